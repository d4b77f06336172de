//! Normalised trees that source can spell, as dumps.

/// Forms that the compiler's normalisation leaves alone, with `_` for each place that takes an expression.
#[rustfmt::skip]
pub const FORMS: &[&str] = &[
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
pub fn nestings() -> Vec<String> {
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

/// Trees whose plainest spelling the compiler would read as another tree.
pub const TRAPS: &[&str] = &[
    "(Sequence () a () () (Sequence () ()) ())",
    "(Sequence (Sequence (Exit (Test a) b)) c)",
    "(If (Test a) () b)",
    "(Apply f (With () ()) (With () (Sequence)) (With C ()) (Add () ()) (Add () (Sequence)) (Add D ()))",
    "(Apply -> (With () ()) (Add D ()))",
    "(Lambda (Comma (Declare x T)) () x)",
    "(Declare x ())",
    "(Define f (Lambda (Comma (Declare x ()) (Declare y T)) () (Label f x)))",
    "(Define (Declare F (Apply -> (Comma) C)) (Lambda (Comma) C (Label F (Add () ()))))",
    "(Define (Declare F (Apply -> (Comma) (With C ()))) (Lambda (Comma) (With C ()) (Label F (Add () ()))))",
    "(Define (Declare D (With C ())) (Add () ()))",
    "(Define (Declare D (With Type ())) (Add () ()))",
    "(Define (Declare D (With C ())) E)",
    "(Local (Define f (Lambda (Comma) () (Where (Define a b) (Label f a)))))",
    "(Define + (Lambda (Comma a b) () (Label + (Sequence (Goto +) (Break by)))))",
    "(Label f (LitFloat \".5\"))",
    "(Apply (Qualify + D) a (LitFloat \".5\"))",
    "(Not (Test (Apply (Qualify f (Qualify D E)) x)))",
    "(Apply (Apply (Qualify f D) x) y)",
    "(Sequence a (Sequence (Import () A) (Import () (Apply + B C))) (Sequence (Inline () A) (Import () B)))",
    "(Import (With () (Sequence (Declare a A) (Declare b B))) D)",
    "(Export (With C ()) D ())",
    "(Sequence (Builtin (Declare a A)) (ForeignImport (Declare f T) C) (ForeignImport (With S ()) C))",
    "(ForeignImport (With () (Sequence (Declare f T) (Declare g T))) C)",
    "(Repeat a (For (Free (Declare i T)) s ()))",
    "(Try a () () b)",
    "(Sequence (Apply |#| a) |#| (Declare x (Hide T)))",
    "(Comma if a_b a-b |2x| ?x |#include| |--| |++| (LitString \"_ \\\"é\t-- ++_\"))",
];
