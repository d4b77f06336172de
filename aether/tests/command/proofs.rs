//! `--total` and `show axioms`.

use crate::{assert_contains, with_file};

const PROGRAM: &str = "#include \"aldor\"
import from Integer;
Claim: Type;
given: Claim;
unused: Claim;
Holder: with { held: Claim } == add { held: Claim == given }
lemma(): Claim == held$Holder;
theorem: Claim == lemma();
same(T: Type, x: T): T == x;
ping(n: Integer, k: Integer): Integer == if n > 0 then pong(n, k) else 0;
pong(n: Integer, k: Integer): Integer == ping(n, k - 1);
";

#[test]
fn axioms_are_followed_through_definitions_and_exports() {
    let sandbox = with_file("p.as", PROGRAM);
    let listed = sandbox.run("aether show axioms p.as theorem").exits(0).stdout;
    assert_eq!(listed, "theorem rests on\n  axiom Claim: Type\n  axiom given: Claim\n");
    assert_contains(&sandbox.run("aether show axioms p.as").exits(0).stdout, "same rests on nothing\n");
}

#[test]
fn a_name_must_be_defined_and_belongs_to_axioms() {
    let sandbox = with_file("p.as", PROGRAM);
    assert_contains(
        &sandbox.run("aether show axioms p.as absent").exits(2).stderr,
        "no definition of `absent`",
    );
    assert_contains(&sandbox.run("aether show types p.as same").exits(2).stderr, "only `show axioms`");
}

#[test]
fn a_refusal_shows_the_cycle_and_the_arguments() {
    let sandbox = with_file("p.as", PROGRAM);
    sandbox.run("aether check --strict p.as").exits(0);
    let refusal = sandbox.run("aether check --total p.as").exits(1).stderr;
    for part in [
        "ping -> pong -> ping",
        "`pong` calls `ping(n, k - 1)`",
        "`n` comes back unchanged",
        "`k` steps, but no test",
    ] {
        assert_contains(&refusal, part);
    }
}

#[test]
fn an_unmet_requirement_names_the_operation_and_who_asked() {
    let program = "#include \"aldor\"\nsquare(x) == x * x;\nfourth(x) == square square x;\nfourth true;";
    let refusal = with_file("i.as", program).run("aether check i.as").exits(1).stderr;
    assert_contains(&refusal, "`Boolean` has no `*: (Boolean, Boolean) -> Boolean`, which `square` needs");
    assert_contains(&refusal, "i.as:4:1");
}
