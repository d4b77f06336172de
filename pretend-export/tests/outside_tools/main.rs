//! What the stock compiler and GHC make of our files. Each test is ignored where its tool is not found.
#![cfg(test)]

mod aldor;
#[path = "../common/forms.rs"]
mod forms;
mod ghc;
mod grammar;
mod source;

use libtest_mimic::{Arguments, Trial};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use tempfile::TempDir;
use which::which;

/// A tool, and a folder to run it in.
struct Bench {
    tool: PathBuf,
    folder: TempDir,
}

impl Bench {
    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.folder.path().join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.folder.path().join(name)).unwrap()
    }

    /// All that the tool printed.
    fn run(&self, arguments: &[&str]) -> String {
        let output = Command::new(&self.tool).args(arguments).current_dir(&self.folder).output().unwrap();
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
    }
}

fn trial(name: &str, tool: &Option<PathBuf>, test: fn(&Bench)) -> Trial {
    let found = tool.clone();
    let trial = Trial::test(name, move || {
        test(&Bench { tool: found.ok_or("the tool was not found")?, folder: TempDir::new()? });
        Ok(())
    });
    trial.with_ignored_flag(tool.is_none())
}

fn main() {
    let in_root = env::var_os("ALDORROOT").map(|root| Path::new(&root).join("bin/aldor"));
    let aldor = in_root.filter(|path| path.is_file()).or_else(|| which("aldor").ok());
    let trials = vec![
        trial(
            "errors_name_the_original_file_and_line",
            &aldor,
            aldor::errors_name_the_original_file_and_line,
        ),
        trial("assertions_name_the_original_line", &aldor, aldor::assertions_name_the_original_line),
        trial("awkward_file_names_reach_the_compiler", &aldor, aldor::awkward_file_names_reach_the_compiler),
        trial("a_very_long_line_keeps_its_number", &aldor, aldor::a_very_long_line_keeps_its_number),
        trial("awkward_names_reach_the_compiler", &aldor, aldor::awkward_names_reach_the_compiler),
        trial(
            "printed_source_parses_to_the_same_tree",
            &aldor,
            grammar::printed_source_parses_to_the_same_tree,
        ),
        trial("written_source_dumps_as_the_same_tree", &aldor, source::dumps_as_the_same_tree),
        trial("written_source_keeps_every_byte", &aldor, source::keeps_every_byte),
        trial("written_source_runs_without_includes", &aldor, source::runs_without_includes),
        trial("comments_compile_wherever_they_stand", &aldor, source::comments_compile_wherever_they_stand),
        trial("ghc_loads_a_module_with_every_byte", &which("ghc").ok(), ghc::loads_a_module_with_every_byte),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
