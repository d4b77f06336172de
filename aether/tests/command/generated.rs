//! The shell completions and the manual page.

use crate::output::closed_pipe;
use crate::support::{Outcome, Sandbox};
use crate::{assert_contains, sandbox};

/// Each command that `--help` lists, with the long options of its own help.
fn commands(sandbox: &Sandbox) -> Vec<(String, Vec<String>)> {
    let help = |command: &str| sandbox.run(&format!("aether {command} --help")).exits(0).stdout;
    let whole = help("");
    let listing = whole.split_once("Commands:\n").unwrap().1.split_once("\n\n").unwrap().0;
    let names = listing.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let options = |name| {
        let help = help(name);
        help.split([' ', '\n', '=']).filter_map(|word| word.strip_prefix("--")).map(str::to_owned).collect()
    };
    let commands: Vec<_> =
        names.filter(|name| !["", "help"].contains(name)).map(|name| (name.into(), options(name))).collect();
    assert!(commands.len() >= 10, "{listing}");
    commands
}

#[test]
fn each_shells_script_names_every_command_and_option() {
    let sandbox = sandbox();
    let commands = commands(&sandbox);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&format!("aether completions {shell}")).exits(0).stdout;
        for (name, options) in &commands {
            assert_contains(&script, name);
            options.iter().for_each(|option| assert_contains(&script, option));
        }
    }
}

#[test]
fn bash_completes_commands_options_and_values() {
    let sandbox = sandbox();
    sandbox.run("aether completions bash > script").exits(0);
    for (before, word, expected) in
        [("", "aud", "audit"), ("check", "--jo", "--jobs"), ("show", "bi", "bindings")]
    {
        let line = format!(
            ". ./script; COMP_WORDS=(aether {before} {word}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _aether aether {word} ${{COMP_WORDS[COMP_CWORD - 1]}}; echo ${{COMPREPLY[@]}}"
        );
        let outcome = Outcome::of(sandbox.command("bash").args(["-c", &line])).exits(0);
        assert_eq!(outcome.stdout.trim_end(), expected);
    }
}

#[test]
fn an_unknown_shell_is_refused_with_the_known_ones() {
    assert_contains(&sandbox().run("aether completions csh").exits(2).stderr, "bash, elvish, fish");
}

#[test]
fn the_page_has_every_command_and_option_and_the_exit_status() {
    let sandbox = sandbox();
    let page = sandbox.run("aether manual").exits(0).stdout.replace("\\-", "-");
    for (name, options) in commands(&sandbox) {
        assert_contains(&page, &format!(".SS \"aether {name}\""));
        options.iter().for_each(|option| assert_contains(&page, &format!("--{option}")));
    }
    assert_contains(page.split_once(".SH \"EXIT STATUS\"").unwrap().1, "2  bad usage");
    assert_contains(&page, "1  some pretend is unproved");
}

#[test]
fn a_closed_pipe_ends_both_quietly() {
    let sandbox = sandbox();
    for arguments in ["completions zsh", "manual"] {
        let outcome = Outcome::of(sandbox.command("aether").args(arguments.split(' ')).stdout(closed_pipe()));
        assert_eq!(outcome.exits(2).stderr, "");
    }
}
