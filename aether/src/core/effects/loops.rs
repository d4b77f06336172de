//! A `for` takes its generator to the end, which is an effect unless the loop has made that generator for itself.

use super::Purity;
use super::premises::Premise;
use super::search::{Place, Search};
use crate::blocks::{DefId, ExprKind};
use crate::core::terms::{Term, TermId, TermVec};
use crate::core::{Core, Host};
use crate::names::Name;
use crate::problem::Effect;
use crate::reliance::Reliance;

impl<H: Host> Core<'_, H> {
    /// Whether `variable` holds the generator of a `for`. Only that loop can name it.
    pub(super) fn is_source_of_loop(&self, variable: DefId) -> bool {
        let own = &self.program.definitions[variable];
        own.name == Name::ANONYMOUS
            && own
                .value
                .is_some_and(|value| matches!(self.program.exprs[value].kind, ExprKind::Source { .. }))
    }

    /// The domain, the name and the arguments of a call of an export.
    fn export_call(&self, term: TermId) -> Option<(TermId, &[u8], &[TermId])> {
        let Term::Apply { callee, arguments } = self.terms.get(term) else { return None };
        let Term::Export { domain, name, .. } = self.terms.get(callee) else { return None };
        Some((domain, self.program.names.bytes(name), self.terms.list(arguments)))
    }

    /// The effects of making the generator `source` and taking values from it, which nothing else can do.
    pub(super) fn search_source(&mut self, source: TermId, place: Place, search: &mut Search) -> Purity {
        if let Term::Generate { body, .. } = self.terms.get(source) {
            return self.search_term(body, 0, place, search);
        }
        match self.export_call(source) {
            Some((domain, b"generator", &[list])) if self.is_plain_list(domain) => {
                self.rely_on(Premise::Shared(Reliance::Lists))?;
                [domain, list].into_iter().try_for_each(|part| self.search_term(part, 0, place, search))
            }
            Some((domain, b"generator", &[text])) if self.is_plain(domain, &[b"String"]) => {
                self.rely_on(Premise::Shared(Reliance::Text))?;
                self.search_term(text, 0, place, search)
            }
            Some((domain, b"generator", &[range])) if self.is_plain_range(domain) => {
                self.search_range(range, place, search)
            }
            _ => Err(Effect::Generator.into()),
        }
    }

    /// Whether `domain` is the library's, has one of these `names`, and is not extended by the program.
    fn is_plain(&self, domain: TermId, names: &[&[u8]]) -> bool {
        self.program.computes_library()
            && self.library_head(domain).is_some_and(|own| names.contains(&self.program.names.bytes(own)))
            && self.head(domain).is_some_and(|own| self.program.own_extensions(own).next().is_none())
    }

    /// Whether `domain` is the library's range of its own integers.
    fn is_plain_range(&self, domain: TermId) -> bool {
        self.is_plain(domain, &[b"IntegerSegment"])
            && self
                .terms
                .children(domain)
                .last()
                .is_some_and(|&own| self.is_plain(own, &[b"AldorInteger", b"MachineInteger"]))
    }

    /// The effects of a range that is made on the spot. Any other may be changed by `by`.
    fn search_range(&mut self, range: TermId, place: Place, search: &mut Search) -> Purity {
        match self.export_call(range).filter(|own| self.is_plain_range(own.0)) {
            Some((_, b"..", bounds)) => {
                let bounds = TermVec::from_slice(bounds);
                bounds.into_iter().try_for_each(|own| self.search_term(own, 0, place, search))
            }
            Some((_, b"by", &[inner, step])) => {
                self.search_term(step, 0, place, search)?;
                ast_import::with_stack(|| self.search_range(inner, place, search))
            }
            _ => Err(Effect::Generator.into()),
        }
    }

    /// The domain and the generator of `[x for ...]`, if that makes a list.
    pub(super) fn collected_by(&self, term: TermId) -> Option<(TermId, TermId)> {
        let (domain, b"bracket", &[source]) = self.export_call(term)? else { return None };
        (self.is_plain_list(domain) && matches!(self.terms.get(source), Term::Generate { .. }))
            .then_some((domain, source))
    }

    pub(super) fn search_collection(&mut self, term: TermId, place: Place, search: &mut Search) -> Purity {
        let Some((domain, source)) = self.collected_by(term) else { return Err(Effect::Generator.into()) };
        self.rely_on(Premise::Shared(Reliance::Lists))?;
        self.search_term(domain, 0, place, search)?;
        self.search_source(source, place, search)
    }
}
