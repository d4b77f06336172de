//! The programs that the stock compiler gets wrong, as they are or in any rewriting.

use crate::support::{Sandbox, entries, project};
use crate::{needing_compiler, trial};
use libtest_mimic::Trial;
use serde_json::Value;

pub fn trials() -> Vec<Trial> {
    let files = |folder: &str| -> Vec<String> {
        let paths = entries(&project().join("fixtures").join(folder));
        paths
            .iter()
            .map(|path| format!("fixtures/{folder}/{}", path.file_name().unwrap().display()))
            .collect()
    };
    let test = |file: &String, name: &str, body: fn(&str, &Sandbox)| {
        let file = file.clone();
        trial(format!("{file}::{name}"), move || body(&file, &Sandbox::new()))
    };
    let mut trials = Vec::new();
    for file in &files("miscompiled") {
        trials.push(test(file, "warned", is_warned_of_and_left_alone));
        trials.push(needing_compiler(test(file, "warning_is_true", compiler_differs)));
    }
    trials.extend(files("unexportable").iter().map(|file| test(file, "refused", is_verified_and_refused)));
    trials
}

/// The line and the code of each mark in `file`.
fn marks(file: &str, sandbox: &Sandbox) -> Vec<(u64, String)> {
    let text = sandbox.read(file);
    (1..).zip(text.lines()).filter_map(|(line, own)| Some((line, own.split_once("--! ")?.1.into()))).collect()
}

/// The line and the code of each JSON object of the type `kind`.
fn reported(printed: &str, kind: &str) -> Vec<(u64, String)> {
    let objects = printed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let place = |own: Value| (own["line"].as_u64().unwrap(), own["code"].as_str().unwrap().into());
    objects.filter(|own| own["type"] == kind).map(place).collect()
}

fn is_warned_of_and_left_alone(file: &str, sandbox: &Sandbox) {
    for command in ["check", "export -o exported.as"] {
        let printed =
            sandbox.run(&format!("aether {command} --strict --message-format=json {file}")).exits(0).stdout;
        assert_eq!(reported(&printed, "warning"), marks(file, sandbox));
    }
    assert_eq!(sandbox.run(&format!("aether show edits {file}")).exits(0).stdout, "");
}

fn compiler_differs(file: &str, sandbox: &Sandbox) {
    // The compiler itself may crash on it.
    let built = sandbox.run(&format!("aether compile -Mno-warnings -Fao {file}"));
    assert!(built.stderr.contains("warning[miscompiled]"), "{built:?}");
    let meant = sandbox.run(&format!("aether run {file}")).exits(0).stdout;
    assert_ne!(sandbox.run(&format!("ulimit -t 20; aldor -Mno-warnings -Ginterp {file}")).stdout, meant);
}

fn is_verified_and_refused(file: &str, sandbox: &Sandbox) {
    sandbox.run(&format!("aether check --strict {file}")).exits(0);
    let printed =
        sandbox.run(&format!("aether export --message-format=json {file} -o exported.as")).exits(1).stdout;
    assert_eq!(reported(&printed, "error"), marks(file, sandbox));
    assert!(!sandbox.path("exported.as").exists());
}
