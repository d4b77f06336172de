//! The words for what stands in aether's way although the program may be right.

use super::{Draft, Wording};
use crate::blocks::{ExprId, LibraryLack, Oddity};
use crate::problem::{Miscompilation, Obstacle, Unknown};
use crate::report::Diagnostic;

impl Wording<'_, '_> {
    pub(super) fn unknown(&self, unknown: &Unknown) -> String {
        match unknown {
            Unknown::LibraryName(name) => format!(
                "`{}` needs the Aldor libraries: install Aldor, and put `aldor` on PATH or set ALDORROOT",
                self.name(*name)
            ),
            Unknown::Library(name, lack) => format!("`{}` {}", self.name(*name), library_lack(lack.as_ref())),
            Unknown::Member(name, lack) => {
                format!("`{}` is from a library that {}", self.name(*name), library_lack(Some(lack)))
            }
            Unknown::CompiledCode(name) => {
                format!("the value of `{}` needs compiled library code", self.name(*name))
            }
            Unknown::CompiledStatement => {
                "`ref`, and a `goto` into an operand or past a `yield`, need the compiler".into()
            }
            Unknown::Effects => {
                "a type may call code that is unchecked, and whose effects are not known".into()
            }
            Unknown::YieldInExpression => "a `yield` inside an expression needs the compiler".into(),
        }
    }

    /// The warning for a fault of the stock compiler at `site`, with its remedy.
    pub fn miscompilation(&mut self, site: ExprId, fault: Miscompilation) -> Diagnostic {
        let (message, remedy) = match fault {
Miscompilation::EarlyDomain { domain, constant } => {
let name = self.name(self.engine.program.definitions[constant].name);
(format!("the Aldor compiler makes `{}` before `{name}` has its value", self.show(domain)), format!("write the value of `{name}` in the type, or move this code into a function that takes `{name}` as a parameter"))
}
Miscompilation::TestByHash(test) => (format!("the compiled program takes `{}` to be true, although the domain has that category only at other arguments", self.show(test)), "the compiled `has` ignores the values in a category; test for one that has only types as arguments".into()),
Miscompilation::Odd(Oddity::Delay) => ("the Aldor compiler cannot generate code for `delay`".into(), "leave it out, or use a function with no parameters".into()),
Miscompilation::Odd(Oddity::OuterJump) => ("the Aldor compiler ignores this label, and takes the innermost loop".into(), "use `goto`, or put the loops in a function and use `return`".into()),
Miscompilation::UnboundDefault(name) => (format!("the Aldor compiler computes the default of `{}` without the other arguments that it names", self.name(name)), format!("give `{}` in this call", self.name(name))),
};
        let mut draft = Draft::new("miscompiled", message);
        draft.note(remedy, None);
        draft.at(self.engine.program.exprs[site].position)
    }

    pub(super) fn obstacle(&mut self, obstacle: &Obstacle) -> String {
        match *obstacle {
            Obstacle::SameHash(name, types) => {
                let ([ours, theirs], name) = (types.map(|ty| self.show(ty)), self.name(name));
                format!("the compiled program cannot tell `{name}: {ours}` from `{name}: {theirs}`; give one another name")
            }
            Obstacle::TestOnValue(category) => format!("the compiled program cannot test for `{}`, which depends on a value", self.show(category)),
            Obstacle::MixedSorts => "the compiled program cannot find an operation of one exported type on another; export it from their domain".into(),
            Obstacle::Unwritable { term, is_imported } => {
                let advice = match is_imported {
                    true => "import the unit that defines it, declare its category there, and give its name no other meaning here",
                    false => "give it a name",
                };
                format!("the export needs `{}` written out here, and that cannot be done; {advice}", self.show(term))
            }
            Obstacle::EarlyDomain(domain) => format!("the compiled program would make `{}` before its arguments can be computed; move the code that uses it into a function that takes them as parameters", self.show(domain)),
Obstacle::ImplicitExport(name, domain) => {
let (name, domain) = (self.name(name), self.show(domain));
format!("the Aldor compiler does not import `{name}` from `{domain}` here; call it by name, or from a function of its own that takes the domain")
}
Obstacle::RepeatedEffect(value) => format!("a default would compute `{}` a second time; give that argument too", self.show(value)),
Obstacle::Layout(types) => {
let [from, to] = types.map(|ty| self.show(ty));
format!("the compiled program holds a `{from}` and a `{to}` in different ways; use a boxed type, such as `DoubleFloat` for `DFlo`")
}
Obstacle::TestOfEmptied(function) => format!("the compiled program cannot test a type that `{}` gives, because an export's signature calls that function; test its arguments instead", self.name(self.engine.program.definitions[function].name)),
Obstacle::LostUnit => "this is verified as it is written, but not with its types as the export must write them".into(),
        }
    }
}

fn library_lack(lack: Option<&LibraryLack>) -> String {
    match lack {
        None => "may be a library, which aether cannot read".into(),
        Some(LibraryLack::NotFound) => "is a library that aether cannot find: give its folder with -Y, or install Aldor with it, and put `aldor` on PATH or set ALDORROOT".into(),
        Some(LibraryLack::Stale { unit, changed_import: Some(import) }) => format!("has no up-to-date interface for `{unit}.ao`, because `{import}`, which that imports, has changed or is gone: build `{unit}.ao` again with `aether compile`"),
        Some(LibraryLack::Stale { unit, changed_import: None }) => format!("has no up-to-date interface for `{unit}.ao`: build that, and what it imports, with `aether compile`"),
    }
}
