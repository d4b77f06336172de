//! The printer's parentheses, judged by the compiler's own parser.

use crate::Bench;
use crate::forms::nestings;
use ast_import::{Format, read};
use pretend_export::print_expression;

pub fn printed_source_parses_to_the_same_tree(bench: &Bench) {
    let trees: Vec<_> = nestings().iter().map(|dump| read(dump.as_bytes(), Format::Ap).unwrap()).collect();
    let lines: Vec<_> = trees.iter().map(|tree| print_expression(tree, tree.root())).collect();
    bench.write("printed.as", lines.iter().map(|line| format!("f(({line}), end);\n")).collect::<String>());
    let messages = bench.run(&["-Mno-emax", "-Mno-source", "-Fap", "printed.as"]);
    assert!(bench.folder.path().join("printed.ap").exists(), "{messages}");
    let parsed = read(&bench.read("printed.ap"), Format::Ap).unwrap();
    let calls = parsed.children(parsed.root());
    assert_eq!(calls.len(), trees.len());
    let misread: Vec<_> = (trees.iter().zip(calls).zip(&lines))
        .filter(|&((tree, &call), _)| !tree.same_syntax(tree.root(), &parsed, parsed.children(call)[1]))
        .map(|((_, &call), line)| {
            format!("{line}   became   {}", print_expression(&parsed, parsed.children(call)[1]))
        })
        .collect();
    assert!(misread.is_empty(), "{}", misread.join("\n"));
}
