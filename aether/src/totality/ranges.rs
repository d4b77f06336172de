//! The ranges and the streams that a loop might never come to the end of.

use super::Totality;
use crate::blocks::{ExprId, ExprKind, List};
use crate::core::{LiteralType, Term, TermId};
use crate::names::Name;

impl Totality<'_, '_> {
    /// Whether `site` names a library's stream, or a way to make a range whose ends cannot be seen here.
    pub(super) fn makes_endless_sequence(&mut self, site: ExprId, is_callee: bool) -> bool {
        let Some(meaning) = self.engine.typed().meaning(site) else { return false };
        let (domain, name) = match self.engine.terms.get(meaning) {
            Term::Export { domain, name, .. } => (domain, name),
            _ => (meaning, Name::ANONYMOUS),
        };
        match self.engine.program.names.bytes(name) {
            _ if self.is_library_domain(domain, b"Stream") => true,
            b"new" => self.may_be_range(domain),
            b".." | b"by" => self.may_be_range(domain) && !(is_callee && self.is_range_of_numbers(domain)),
            _ => false,
        }
    }

    /// Whether `domain` is the library's range over one of its own types, whose arithmetic the program has not changed.
    fn is_range_of_numbers(&mut self, domain: TermId) -> bool {
        let domain = self.engine.normal_form(domain);
        let Term::Apply { arguments, .. } = self.engine.terms.get(domain) else { return false };
        self.is_library_domain(domain, b"IntegerSegment")
            && self.engine.terms.list(arguments).iter().all(|&number| {
                let is_extended = self
                    .engine
                    .head(number)
                    .is_some_and(|id| self.engine.program.own_extensions(id).next().is_some());
                self.engine.library_head(number).is_some() && !is_extended
            })
    }

    fn is_library_domain(&self, domain: TermId, name: &[u8]) -> bool {
        self.engine.library_head(domain).is_some_and(|own| self.engine.program.names.bytes(own) == name)
    }

    /// Whether the exports of `domain` may be those of the library's ranges: a parameter or an heir may hide them.
    fn may_be_range(&mut self, domain: TermId) -> bool {
        let domain = self.engine.shape(domain).unwrap_or(domain);
        if self.engine.library_head(domain).is_some() {
            return self.is_library_domain(domain, b"IntegerSegment");
        }
        let add = self.engine.add_of_self(domain).or(self.engine.constructed_by(domain));
        let (program, terms) = (&self.engine.program, &self.engine.terms);
        let is_own = add.is_some_and(|add| {
            program.extended_by(add).is_none()
                && program.with_extensions(add).iter().all(|&level| program.blocks[level].parents.is_empty())
        });
        let mut meanings = program
            .exprs
            .keys()
            .filter(|&site| program.is_own(program.exprs[site].block))
            .filter_map(|site| self.engine.typed().meaning(site));
        !is_own
            && meanings.any(|own| {
                matches!(terms.get(own), Term::Variable(_)) && self.is_library_domain(own, b"IntegerSegment")
            })
    }

    /// Whether the `generator` that a `for` calls on its source is the library's, which takes no more than it is asked for.
    pub(super) fn is_generated_by_library(&self, source: ExprId) -> bool {
        let (program, terms) = (&self.engine.program, &self.engine.terms);
        let typings = self.engine.typed().findings(program.exprs[source].unit).typings();
        typings.get(&source).is_none_or(|own| matches!(terms.get(terms.spine(own.term).0),
        Term::Export { domain, name, .. } if self.is_library_domain(domain, b"IntegerSegment") && !self.engine.is_redefined(domain, name)))
    }

    /// One `for` must end, and no filter may search one that does not.
    pub(super) fn is_bounded(&mut self, steps: List) -> bool {
        let (mut has_end, mut is_endless) = (false, false);
        for step in self.engine.program.list(steps) {
            match self.engine.program.exprs[step].kind {
                ExprKind::Advance { generator, .. } => {
                    let source = self.engine.program.definitions[generator]
                        .value
                        .map(|source| self.engine.program.exprs[source].kind);
                    is_endless = !matches!(source, Some(ExprKind::Source { values, .. }) if !self.may_be_endless(values));
                    has_end |= !is_endless;
                }
                ExprKind::Proceed { is_filter: true, .. } if is_endless => return false,
                _ => {}
            }
        }
        has_end
    }

    /// Whether `range` is `a..`, or has a step that may be zero.
    pub(super) fn may_be_endless(&mut self, range: ExprId) -> bool {
        let program = &self.engine.program;
        let ExprKind::Apply { callee, arguments } = program.exprs[range].kind else { return false };
        let (ExprKind::Name(name) | ExprKind::Qualify { name, .. }) = program.exprs[callee].kind else {
            return false;
        };
        match (program.names.bytes(name), &program.list(arguments)[..]) {
            (b"..", ends) => ends.len() == 1,
            (b"by", &[_, step]) => !self.is_known_step(step),
            (name, _) => name == b"by",
        }
    }

    /// Whether `step` evaluates to a number other than zero.
    fn is_known_step(&mut self, step: ExprId) -> bool {
        let typings = self.engine.typed().findings(self.engine.program.exprs[step].unit).typings();
        let Some(Ok(mut value)) = typings.get(&step).map(|own| self.engine.shape(own.term)) else {
            return false;
        };
        let (program, terms) = (&self.engine.program, &self.engine.terms);
        // A negative number reads back as a negation.
        if let Term::Apply { callee, arguments } = terms.get(value)
            && let (Term::Export { domain, name, .. }, &[only]) = (terms.get(callee), terms.list(arguments))
            && program.names.bytes(name) == b"-"
            && self.engine.library_head(domain).is_some()
            && !self.engine.is_redefined(domain, name)
        {
            value = only;
        }
        matches!(terms.get(value), Term::Literal(LiteralType::Integer | LiteralType::Machine, text) if text != Name::ZERO)
    }
}
