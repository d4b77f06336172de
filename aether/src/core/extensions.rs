//! The categories that a domain has beyond its declared one: from `extend`, and from the language itself.

use super::categories::{Member, Members};
use super::failure::Checked;
use super::terms::{Compound, Term, TermId, TermVec};
use super::{Core, Host};
use crate::blocks::{BlockId, DefId};
use crate::names::Name;
use std::rc::Rc;

impl<H: Host> Core<'_, H> {
    /// `category`, which is the type of `domain`, and then the types of the extensions that apply to it.
    pub(super) fn with_extensions(&mut self, domain: TermId, category: TermId) -> Checked<TermVec> {
        let (mut categories, mut named) = (TermVec::from_slice(&[category]), domain);
        if let Some(constructed) = self.as_library_call(domain) {
            categories.push(self.type_of(constructed)?);
            named = constructed;
        }
        for extended in self.extended_forms(named, None)? {
            categories.push(self.type_of(extended)?);
        }
        Ok(categories)
    }

    /// The exports that `domain`, of type `category`, had when the code in `block` was compiled.
    pub fn members_seen_from(
        &mut self,
        block: BlockId,
        domain: TermId,
        category: TermId,
    ) -> Checked<Rc<Members>> {
        let unseen = self.head(domain).and_then(|base| self.program.first_unseen_extension(base, block));
        let Some(unseen) = unseen.filter(|_| self.program.is_library_code(block)) else {
            return self.members_of_domain(domain, category);
        };
        let mut categories = vec![category];
        for extended in self.extended_forms(domain, Some(unseen))? {
            categories.push(self.type_of(extended)?);
        }
        self.members_of_all(&categories, domain)
    }

    /// A record, a union or an enumeration as a call of the library's definition, whose exports it has too.
    pub(super) fn as_library_call(&mut self, domain: TermId) -> Option<TermId> {
        let Term::Compound(kind, fields) = self.terms.get(domain) else { return None };
        let constructor = self.library_type(match kind {
            Compound::Record => Name::RECORD,
            Compound::Union => Name::UNION,
            Compound::Enumeration => Name::ENUMERATION,
            Compound::Cross | Compound::Multiple => return None,
        });
        let all = self.term(Term::Compound(Compound::Multiple, fields));
        (constructor != TermId::EXIT).then(|| self.apply_term(constructor, &[all]))
    }

    /// Each extension of `domain` at its arguments, earliest first, as far as the one called `until`.
    pub(super) fn extended_forms(&mut self, domain: TermId, until: Option<DefId>) -> Checked<TermVec> {
        let mut forms = TermVec::new();
        let Some(base) = self.head(domain).filter(|_| !self.program.extensions.is_empty()) else {
            return Ok(forms);
        };
        for extension in
            self.program.extensions_of(base).to_vec().into_iter().take_while(|&id| Some(id) != until)
        {
            forms.extend(self.at_extension(domain, extension, &mut |this, argument, wanted| {
                Ok(this.has_category(argument, None, wanted)? == Some(true))
            })?);
        }
        Ok(forms)
    }

    /// The `add` of each extension that is not known to apply to `domain`, nor known not to.
    pub(super) fn undecided_extensions(&mut self, domain: TermId) -> Checked<Vec<BlockId>> {
        let Some(base) = self.head(domain) else { return Ok(Vec::new()) };
        let mut undecided = Vec::new();
        for extension in self.program.extensions_of(base).to_vec() {
            let mut is_sure = true;
            let possible = self.at_extension(domain, extension, &mut |this, domain, category| {
                if this.has_category(domain, None, category)? == Some(true) {
                    return Ok(true);
                }
                // A compiled program applies it even to an argument that lacks the category.
                is_sure = false;
                Ok(true)
            })?;
            undecided.extend(self.program.add_defining(extension).filter(|_| possible.is_some() && !is_sure));
        }
        Ok(undecided)
    }

    /// `domain` with `extension` at its head. An extension may ask more of an argument than the domain does.
    fn at_extension(
        &mut self,
        domain: TermId,
        extension: DefId,
        admits: &mut dyn FnMut(&mut Self, TermId, TermId) -> Checked<bool>,
    ) -> Checked<Option<TermId>> {
        let Term::Apply { callee, arguments } = self.terms.get(domain) else {
            return Ok(Some(self.term(Term::Variable(extension))));
        };
        let Some(extended) = self.at_extension(callee, extension, admits)? else { return Ok(None) };
        let (arguments, ty) = (self.terms.list_vec(arguments), self.type_of(extended)?);
        let Some((parameters, ..)) = self.map_shape(ty)? else { return Ok(None) };
        for (field, &argument) in parameters.fields.iter().zip(&arguments) {
            let wanted = self.instantiate(field.ty, parameters.binder, &arguments);
            if self.is_category(wanted) && !admits(self, argument, wanted)? {
                return Ok(None);
            }
        }
        Ok(Some(self.apply_term(extended, &arguments)))
    }

    /// The categories that a domain has before the extension whose `add` is given. Any other `add` has none.
    pub(super) fn earlier_categories(&mut self, add: BlockId) -> Checked<TermVec> {
        let Some(origin) = self.program.extended_by(add).and_then(|_| self.origin(add)) else {
            return Ok(TermVec::new());
        };
        // A library's code sees its own outline, and none of the extensions after that.
        let (owner, program) = (self.program.blocks[add].owner, &self.program);
        let until = match (owner.and_then(|own| program.outline_of(own)), program.extended_by(add)) {
            (Some(outline), Some(base)) => {
                let all = program.extensions_of(base);
                all.get(all.iter().position(|&own| own == outline).map_or(0, |place| place + 1)).copied()
            }
            _ => owner,
        };
        let earlier = self.extended_forms(origin, until)?;
        [origin].into_iter().chain(earlier).map(|form| self.type_of(form)).collect()
    }

    /// The categories of what an `add` builds on: its parent, and for an extension the domain so far.
    pub fn inherited_categories(&mut self, add: BlockId) -> Checked<TermVec> {
        let mut categories = self.earlier_categories(add)?;
        categories.extend(self.parent_categories(add)?);
        Ok(categories)
    }

    pub(super) fn parent_categories(&mut self, add: BlockId) -> Checked<TermVec> {
        let mut categories = TermVec::new();
        for parent in self.program.blocks[add].parents.clone() {
            let parent = self.body(parent)?;
            categories.extend(self.categories_of_domain(parent)?);
        }
        Ok(categories)
    }

    /// The exports that the language gives a record, a union or an enumeration, beside its fields.
    pub(super) fn add_language_exports(&mut self, domain: TermId, members: &mut Members) {
        let Term::Compound(kind, fields) = self.terms.get(domain) else { return };
        let mut exports = Vec::new();
        match kind {
            Compound::Enumeration => {
                exports.extend(self.terms.telescope(fields).fields.iter().map(|label| (label.name, domain)))
            }
            Compound::Record | Compound::Union => {
                exports.push((Name::DISPOSE, self.function_type(&[domain], TermId::NO_VALUE)))
            }
            Compound::Cross | Compound::Multiple => {}
        }
        if kind == Compound::Enumeration {
            let boolean = self.boolean_type();
            let test = self.function_type(&[domain, domain], boolean);
            let names = [&b"="[..], b"~="].map(|name| self.program.names.intern(name));
            exports
                .extend(names.into_iter().filter(|&name| !members.declares(name)).map(|name| (name, test)));
        }
        if kind == Compound::Record {
            let values = match self.terms.telescope(fields).fields[..] {
                [only] => only.ty,
                _ => self.term(Term::Compound(Compound::Multiple, fields)),
            };
            exports.push((Name::EXPLODE, self.function_type(&[domain], values)));
        }
        exports.into_iter().for_each(|(name, ty)| members.export(Member::of_language(name, ty)));
    }
}
