//! The words for what proof mode refuses.

use super::{Draft, Wording};
use crate::names::Name;
use crate::problem::{Cycle, Growth, LinkRoute, Partiality};

impl Wording<'_, '_> {
    pub(super) fn partiality(&mut self, partiality: &Partiality) -> Draft {
        let message = match *partiality {
            Partiality::Never => "`never` has every type, so it proves nothing".into(),
            Partiality::Throw => "`throw` has every type, so it proves nothing".into(),
            Partiality::Goto => "a `goto` may loop for ever".into(),
            Partiality::Mixin => "a parent that is given `%` may hide a recursion".into(),
            Partiality::Fluid => "a `fluid` variable may hide a recursion".into(),
            Partiality::Pretend => {
                "a `pretend` may forge evidence; only `rep` and `per` in their own `add` are allowed".into()
            }
            Partiality::UnboundedLoop => "this loop has no `for` that ends".into(),
            Partiality::EndlessRange => "this range may have no end".into(),
            Partiality::Update => "an update in place may make data circular".into(),
            Partiality::EndlessSequence => "this may give a sequence that has no end".into(),
            Partiality::UpdatingOperation(name) => {
                format!("`{}` updates in place, which may make data circular", self.name(name))
            }
            Partiality::GivesAnything(name) => {
                format!("`{}` has every type as its result, so it proves nothing", self.name(name))
            }
            Partiality::SharedVariable(name) => format!(
                "the variable `{}` is shared with an inner function, and may hide a recursion",
                self.name(name)
            ),
            Partiality::NotPositive { name, is_sure } => return self.not_positive(name, is_sure),
            Partiality::Cycle(ref cycle) => return self.cycle(cycle),
        };
        Draft::new("not-total", message)
    }

    fn not_positive(&self, name: Name, is_sure: bool) -> Draft {
        let (name, or_else) =
            (self.name(name), if is_sure { "" } else { ", or under an operator that may put it there" });
        let mut draft = Draft::new(
            "not-positive",
            format!(
                "`{name}` is not strictly positive: it occurs in its own definition to the left of an arrow{or_else}"
            ),
        );
        draft.note("such a type allows a loop with no recursive function".into(), None);
        draft
    }

    fn name_in_cycle(&self, name: Name) -> String {
        if name == Name::ANONYMOUS { "(...)".into() } else { self.name(name) }
    }

    fn cycle(&mut self, cycle: &Cycle) -> Draft {
        let names = cycle.links.iter().map(|link| link.from).chain([cycle.name]);
        let path = names.map(|name| self.name_in_cycle(name)).collect::<Vec<_>>().join(" -> ");
        let fault =
            if cycle.is_function { "may not terminate: no argument shrinks" } else { "needs its own value" };
        let mut draft = Draft::new(
            "not-total",
            format!("`{}` {fault} in the cycle {path}", self.name_in_cycle(cycle.name)),
        );
        for link in &cycle.links {
            let (from, to, term) =
                (self.name_in_cycle(link.from), self.name_in_cycle(link.to), self.show(link.term));
            let how = match link.route {
                LinkRoute::Call => format!("calls `{term}`"),
                LinkRoute::Mention => format!("mentions `{to}`"),
                LinkRoute::Indirect => format!("may reach `{to}` by `{term}`"),
            };
            draft.note(format!("`{from}` {how}"), link.position);
        }
        for &(parameter, growth) in &cycle.parameters {
            let why = match growth {
                Growth::Unbounded => "steps, but no test gives it a fixed bound in that direction",
                Growth::Unchanged => "comes back unchanged",
                Growth::Unrelated => {
                    "comes back as neither a field of itself nor an Integer nearer a tested bound"
                }
            };
            draft.note(format!("`{}` {why}", self.name(parameter)), None);
        }
        if cycle.is_delayed {
            draft.note(
                "a delayed call is productive only if every call in its cycle gives its caller's value"
                    .into(),
                None,
            );
        }
        draft
    }
}
