//! The `console` blocks of the README and the manual.
//!
//! Each block runs in a folder with a copy of the fixtures. A line that starts with `$ ` is a shell command, and the
//! lines below it are what it prints on both streams. `[..]` matches part of a line, and `...` whole lines.

use crate::support::{Sandbox, entries, project};
use crate::{needing_compiler, trial};
use libtest_mimic::Trial;
use snapbox::assert_data_eq;
use std::fs;

struct Step {
    command: String,
    printed: String,
}

/// One test for each block.
pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for page in [project().join("README.md")].into_iter().chain(entries(&project().join("docs"))) {
        if page.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        for (line, steps) in blocks(&fs::read_to_string(&page).unwrap()) {
            let name = format!("{}:{line}", page.strip_prefix(project()).unwrap().display());
            let uses_compiler = steps
                .iter()
                .any(|step| step.command.split(' ').any(|word| ["aldor", "compile", "make"].contains(&word)));
            let test = trial(name, move || follow(&steps));
            trials.push(if uses_compiler { needing_compiler(test) } else { test });
        }
    }
    trials
}

/// The steps of each block, with the line where it opens.
fn blocks(page: &str) -> Vec<(usize, Vec<Step>)> {
    let mut lines = page.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((_, opening)) = lines.find(|(text, _)| *text == "```console") {
        let mut steps: Vec<Step> = Vec::new();
        for (text, _) in lines.by_ref().take_while(|(text, _)| *text != "```") {
            match text.strip_prefix("$ ") {
                Some(command) => steps.push(Step { command: command.into(), printed: String::new() }),
                None => {
                    steps.last_mut().expect("a block opens with a command").printed += &format!("{text}\n")
                }
            }
        }
        blocks.push((opening, steps));
    }
    blocks
}

fn follow(steps: &[Step]) {
    let sandbox = Sandbox::new();
    for Step { command, printed } in steps {
        let command = command.replace("cargo run -q --", "aether");
        assert_data_eq!(sandbox.run(&format!("exec 2>&1; {command}")).stdout, printed.as_str());
    }
}
