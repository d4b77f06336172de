//! The words for each change that an export makes, and its reason.

use super::Wording;
use crate::core::TermId;
use crate::rewrite::{Change, Clash};
use ast_import::Tree;

impl Wording<'_, '_> {
    /// What `change` does to the program, of which `tree` is the rewritten form, and why.
    pub fn change(&mut self, change: Change, tree: &Tree) -> (String, String) {
        let (text, reason) = match change {
            Change::Pretend { from, to, is_add } => return self.pretend(from, to, is_add),
            Change::ReadByApply(label) => {
                let label = self.name(label);
                return (
                    format!("read {label} by apply"),
                    format!("a type reads `{label}`, and no import can stand in a type"),
                );
            }
            Change::Choose(ty) => {
                (format!("@ {}", self.show(ty)), "the stock compiler cannot tell which meaning fits")
            }
            Change::Widen(ty) => (
                format!("@ {}", self.show(ty)),
                "the stock compiler finds no common category for the branches",
            ),
            Change::Qualify { name, domain, is_assumed } => (
                format!("write {}${}", self.name(name), self.show(domain)),
                match is_assumed {
                    true => "the domain has this export only by evaluation",
                    false => "the stock compiler does not see which domain this is from",
                },
            ),
            Change::Unqualify(name) => {
                (format!("write {}", self.name(name)), "a category cannot qualify a name")
            }
            Change::Import(domain) => (
                format!("import from {}", self.show(domain)),
                "its operations are used, and the program names it only indirectly",
            ),
            Change::ImportOnTheSpot(domain) => (
                format!("where import from {}", self.show(domain)),
                "the stock compiler does not find this union's fields by an import further out",
            ),
            Change::ImportSelf => ("import from %".into(), "a signature uses an export of a parent category"),
            Change::WriteType(ty) => {
                (format!("write {}", self.show(ty)), "the compiled program needs this type as it evaluates")
            }
            Change::WriteExports(exports) => (
                format!("write {}", self.show(exports)),
                "the exports of this `add` are used, and `Type` declares none",
            ),
            Change::Rename { old, new, cause } => {
                (format!("rename {} to {}", self.name(old), self.name(new)), clash(cause))
            }
            Change::Undeclare(name) => (
                format!("write {} == (...) +-> ...", self.name(name)),
                "the stock compiler takes two copies of a parameter's `with` for two categories",
            ),
            Change::Erase => ("pretend Pointer".into(), "the field that takes it is erased"),
            Change::EraseType => {
                ("write Pointer".into(), "the stock compiler crashes on a type that depends on a field")
            }
            Change::Delay => (
                IN_FUNCTION.into(),
                "the optimiser fails on a domain's constant that calls an outer function",
            ),
            Change::Alias(name) => (
                format!("return {} under a local name", self.name(name)),
                "the optimiser may crash on a function that returns a top-level constant",
            ),
            Change::Relay => (IN_FUNCTION.into(), "the optimiser warns of a record that has two formats"),
            Change::EncloseKeyword => {
                (IN_FUNCTION.into(), "the stock compiler crashes on a definition in a keyword argument")
            }
            Change::Copy => (
                "copy the string".into(),
                "the optimiser aborts if it follows a literal into a union's other field",
            ),
            Change::Guard(name) => (
                format!("write the value of {} in types, under its tests", self.name(name)),
                "the stock compiler would make a domain outside the branch that this constant needs",
            ),
            Change::Imply(name, value) => (
                format!("pass {} as {}", self.show(value), self.name(name)),
                "the types of the other arguments imply it",
            ),
            Change::Round(name) => (
                format!("make the loop's body a function of {}", self.name(name)),
                "only a constant can stand in a type",
            ),
            Change::Enclose => (
                IN_FUNCTION.into(),
                "the stock compiler miscompiles the constants of a `where` in an expression",
            ),
            Change::Exit => (
                "write the `if` as an exit".into(),
                "the stock compiler would type its test before the types that it needs",
            ),
            Change::Scope(name) => (
                format!("start a function at {}", self.name(name)),
                "the stock compiler would make a domain before this constant has its value",
            ),
            Change::Inline(name) => (
                format!("write the value of {} in types", self.name(name)),
                "the stock compiler would make a domain before this constant has its value",
            ),
            Change::NameArgument(value, name) => (
                format!("define {} as {}", self.name(name), self.show(value)),
                "the stock compiler would read this in a type before the test that it needs",
            ),
            Change::DeclareType(name) => (
                format!("declare the type of {}", self.name(name)),
                "the stock compiler would type it before the exports of its `add`",
            ),
            Change::WriteDefaults => (
                "write the default arguments".into(),
                "the stock compiler computes a default without the arguments that it names",
            ),
            Change::Inherit(name, signature) => (
                format!("pretend the parent has {}: {}", self.name(name), self.show(signature)),
                "it has that signature only after evaluation",
            ),
            Change::Refute => ("and false".into(), "the compiled `has` ignores the values in a category"),
            Change::Bridge(name, signature) => (
                format!("define {}: {}", self.name(name), self.show(signature)),
                "the stock compiler finds an export by its signature as written",
            ),
            Change::Implied(condition) => (
                format!("or {}", self.show(condition)),
                "the category's condition implies this one only by evaluation",
            ),
            Change::Stub(name) => (
                format!("define {} where it is never wanted", self.name(name)),
                "the stock compiler cannot see that its condition is false",
            ),
            Change::DefineAxiom(name) => {
                (format!("give {} a body", self.name(name)), "the stock compiler has no axioms")
            }
            Change::EmptyTypeFunction(name) => (
                format!("give {} an empty add", self.name(name)),
                "the optimiser fails on a signature that calls any other type function",
            ),
            Change::MoveUp(name) => {
                (format!("move {} up", self.name(name)), "it is used above its definition")
            }
            Change::DeclareInferred(ty) => (
                format!("declare {}", pretend_export::print_expression(tree, ty)),
                "the stock compiler infers no types",
            ),
            Change::PassDomains(call) => (
                format!("write {}", pretend_export::print_expression(tree, call)),
                "the function's domains are inferred",
            ),
        };
        (text, reason.into())
    }

    fn pretend(&mut self, from: TermId, to: TermId, is_add: bool) -> (String, String) {
        let [from, to] = [from, to].map(|ty| self.show(ty));
        let reason = match from == to {
            true if is_add => {
                "the stock compiler takes the exports of an `add` in a branch to be conditional".into()
            }
            true => "the stock compiler confuses a name in this type with another".into(),
            false => format!("`{from}` is `{to}` only after evaluation"),
        };
        (format!("pretend {to}"), reason)
    }
}

const IN_FUNCTION: &str = "compute it in a function";

fn clash(cause: Clash) -> &'static str {
    match cause {
        Clash::Namesake => "the stock compiler would find its name twice",
        Clash::OuterName => "the stock compiler would take it for the outer one in the function's type",
        Clash::Label => "it hides the label of a field",
        Clash::InsertedType => "it hides a name that an inserted type needs",
        Clash::Bridge => "its signature meets its category only after evaluation",
    }
}
