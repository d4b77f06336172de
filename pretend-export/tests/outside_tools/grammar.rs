//! The printer's parentheses, judged by the compiler's own parser.

use crate::Bench;
use ast_import::{Format, read};
use pretend_export::print_expression;

/// Forms that the compiler's normalisation leaves alone, with `_` for each place that takes an expression.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "(Apply + _ _)", "(Apply - _)", "(Apply * _ _)", "(Apply ^ _ _)", "(Apply quo _ _)", "(Apply = _ _)",
    "(Apply < _)", "(Apply |..| _ _)", "(Apply |..| _)", "(Apply -> _ _)", "(Apply |/\\\\| _ _)",
    "(Apply (Qualify + _) _ _)", "(Apply _ _ _)", "(Apply f _)", "(Apply bracket _)", "(Apply bracket _ _)",
    "(Comma _ _)", "(Sequence _ _)", "(Declare x _)", "(Assign _ _)", "(Define x _)",
    "(Lambda (Comma (Declare x _)) _ _)", "(And (Test _) (Test _))", "(Or (Test _) (Test _))",
    "(Not (Test _))", "(Has _ _)", "(PretendTo _ _)", "(RestrictTo _ _)", "(CoerceTo _ _)", "(Qualify x _)",
    "(Add _ (Sequence _ _))", "(With () (Declare x _))", "(Except _ _)", "(If (Test _) _ ())",
    "(If (Test _) _ _)", "(Sequence (Exit (Test _) _) a)", "(Repeat _ (For x _ (Test _)) (While (Test _)))",
    "(Collect _ (For x _ ()))", "(Generate _ _)", "(Try _ E (Sequence _ _) _)", "(Try _ E (Sequence _ _) ())",
    "(Select _ (Sequence _ _))", "(Where _ _)", "(Label x _)", "(Return _)", "(Return ())", "(Yield _)",
    "(Raise _)", "(Break ())", "(Never)", "(Local (Assign x _))", "(Import () _)", "(LitInteger \"2\")",
    "(LitString \"s\")", "+", "if",
];

/// Every form in every place of every form.
fn nestings() -> Vec<String> {
    let mut dumps = Vec::new();
    for outer in FORMS {
        for (place, _) in outer.match_indices('_') {
            let (before, after) = (&outer[..place], &outer[place + 1..]);
            dumps.extend(FORMS.iter().map(|inner| format!("{before}{inner}{after}").replace('_', "a")));
        }
    }
    // The compiler splits an import from several origins into several imports.
    dumps.retain(|dump| !dump.starts_with("(Import () (Sequence") && !dump.starts_with("(Import () (Comma"));
    // It spreads a lone tuple argument, in a dump as in source, so no source gives these.
    dumps.retain(|dump| !(dump.starts_with("(Apply") && dump.split(' ').skip(2).eq(["(Comma", "a", "a))"])));
    dumps
}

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
