//! Rules Ident and Literal, and qualified names.

use super::Engine;
use super::meanings::Meaning;
use super::readings::{Reading, Readings, Trail};
use super::records::is_constructor;
use super::typed::{Decision, ImportedUse};
use crate::blocks::{BlockId, BlockKind, Construct, DefId, DefKind, ExprId, ExprKind, GuardId, LiteralKind};
use crate::core::{Checked, Failure, LiteralType, Term, TermId, Verdict};
use crate::names::Name;
use crate::problem::{Problem, Unknown};

/// How a name comes to be looked up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Written,
    /// The language calls it for a literal, a test, `::` or an application, so it cannot be qualified.
    Implicit,
}

impl Engine<'_> {
    pub(super) fn identifier(&mut self, site: ExprId, name: Name) -> Checked<Readings> {
        let (readings, skipped) = self.meanings(site, name, Use::Written)?;
        if readings.is_empty() && self.program.qualified.contains_key(&site) {
            return Err(
                skipped.unwrap_or_else(|| self.unchecked(Problem::Unmodelled(Construct::LibraryQualifier)))
            );
        }
        if readings.is_empty() {
            return Err(skipped.unwrap_or_else(|| self.rejected(Problem::UnknownName(name))));
        }
        Ok(readings)
    }

    /// The reading of a name that nothing overloads, and whose one definition is plain and has its type already.
    /// Most names are such, and theirs takes less time to find than to remember.
    #[inline]
    pub(super) fn sole_meaning(&mut self, site: ExprId) -> Option<Reading> {
        let ExprKind::Name(name) = self.program.exprs[site].kind else { return None };
        let id = self.program.sole_target(name, site)?;
        let (ty, term) = (self.known_type(id)?, self.term(Term::Variable(id)));
        Some(self.binding(Reading { term, ty, trail: Trail::default().choosing(site, id) }, site))
    }

    /// Every meaning of `name` at `site`, and why one was left out, if one was.
    pub(super) fn meanings(
        &mut self,
        site: ExprId,
        name: Name,
        usage: Use,
    ) -> Checked<(Readings, Option<Failure>)> {
        self.consult_libraries(name);
        let mut targets = self.program.targets(name, site);
        if self.program.exported_names.contains(&name) {
            targets.definitions.retain(|id| !self.is_default_of_export(*id));
        }
        let (mut readings, mut skipped) = (Readings::new(), None);
        for &id in &targets.definitions {
            if usage == Use::Implicit
                && self.program.definitions[id].kind == DefKind::Unmodelled
                && self.program.is_library(id)
            {
                continue;
            }
            if self.is_announcement(id) {
                continue;
            }
            match self.definition_reading(site, id) {
                Ok(reading) => readings.extend(reading),
                Err(failure) if failure.definite && failure.verdict == Verdict::Rejected => {
                    return Err(failure);
                }
                Err(failure) => {
                    self.note_gap(failure.clone());
                    skipped.get_or_insert(failure);
                }
            }
        }
        let defined = readings.len();
        if self.program.exported_names.contains(&name) && !self.program.qualified.contains_key(&site) {
            let hider = targets.definitions.last().filter(|_| targets.hidden_from.is_some());
            let hider_type = hider.and_then(|&id| self.known_type(id));
            // A parameter or a variable hides only what is further out than its function. Unless it is a function itself, it comes first.
            let level = targets.hidden_from.filter(|_| {
                hider.is_some_and(|&id| self.program.definitions[id].kind != DefKind::SelfDomain)
            });
            let until = level.map_or(targets.hidden_from, |own| self.program.outside_level(own));
            let comes_first = !matches!(hider_type.map(|ty| self.terms.get(ty)), Some(Term::Map { .. }));
            let mut imported = self.imported_meanings(site, name, until);
            let is_innermost = self.drop_outer_twins(&mut imported);
            for mut meaning in imported {
                meaning.hidden |= comes_first
                    && level
                        .zip(meaning.importer)
                        .is_some_and(|(level, importer)| self.program.encloses(importer, level));
                let is_hidden = hider_type.is_some_and(|ty| self.same_written(ty, meaning.ty));
                if !is_hidden && !self.is_overridden(&meaning, &targets.definitions)? {
                    let reading = self.imported_reading(site, name, meaning, usage);
                    readings.push(if is_innermost {
                        self.promising(reading, site, Problem::Twins(name))
                    } else {
                        reading
                    });
                }
            }
        }
        if readings[..defined].iter().filter(|reading| reading.trail.doubtful).count() > 1 {
            let imported: Readings = readings.drain(defined..).collect();
            readings = self.merge_alternatives(site, readings, &imported)?;
            readings.extend(imported);
        }
        Ok((readings, skipped))
    }

    /// Whether a declaration with no body only announces a definition in its block.
    pub fn is_announcement(&mut self, id: DefId) -> bool {
        let declaration = &self.program.definitions[id];
        let namesakes = self.program.table(declaration.block, declaration.name);
        if declaration.kind == DefKind::Foreign {
            // A foreign name is one thing, however often it is declared.
            return self.program.targets_in(declaration.name, declaration.block).into_iter().any(|other| {
                other < id
                    && self.program.definitions[other].kind == DefKind::Foreign
                    && matches!((self.type_of_definition(id), self.type_of_definition(other)), (Ok(a), Ok(b)) if self.same_written(a, b))
            });
        }
        matches!(declaration.kind, DefKind::Axiom | DefKind::Variable) && !declaration.assigned
            && namesakes.len() > 1
            && smallvec::SmallVec::<[DefId; 4]>::from_slice(namesakes).into_iter().any(|other| {
                self.program.definitions[other].kind == DefKind::Constant
                    && matches!((self.type_of_definition(id), self.type_of_definition(other)), (Ok(a), Ok(b)) if self.same_written(a, b))
            })
    }

    /// How many meanings `name` has at `site`, before types narrow them.
    pub fn count_meanings(&mut self, site: ExprId, name: Name) -> usize {
        self.at_site(site, |this| this.meanings(site, name, Use::Implicit)).map_or(0, |found| found.0.len())
    }

    fn definition_reading(&mut self, site: ExprId, id: DefId) -> Checked<Option<Reading>> {
        let definition = &self.program.definitions[id];
        let (name, guard) = (definition.name, definition.guard);
        let term = match (definition.kind, name) {
            (DefKind::Sort, Name::TYPE) => TermId::TYPE,
            (DefKind::Sort, Name::CATEGORY) => TermId::CATEGORY,
            (DefKind::Sort, _) => TermId::EXIT,
            (DefKind::Unmodelled, _) => {
                return Err(self.unknown_definition(id));
            }
            _ if definition.reach.is_some() && definition.assigned && self.stands_in_type(site, id) => {
                return Err(self.unchecked(Problem::Unmodelled(Construct::LoopVariableInType)));
            }
            _ if definition.assigned && self.stands_in_type(site, id) => {
                return Err(self.definite(Problem::AssignedInType(name)));
            }
            _ => self.term(Term::Variable(id)),
        };
        // The type of `%` is wanted only to know that it is a domain, perhaps while its category is checked.
        let is_self = self.program.definitions[id].kind == DefKind::SelfDomain;
        let ty = if is_self { TermId::TYPE } else { self.type_of_definition(id)? };
        let reading = self.binding(Reading { term, ty, trail: Trail::default().choosing(site, id) }, site);
        let definition = &self.program.definitions[id];
        if guard == GuardId::NONE
            || !matches!(definition.kind, DefKind::Constant | DefKind::Axiom)
            || self.program.guard_chain(self.program.exprs[site].guard).any(|own| own == guard)
        {
            return Ok(Some(reading));
        }
        let conditions = self.conditions_of(id)?;
        Ok(match self.all_hold(&conditions)? {
            Some(true) => Some(reading),
            Some(false) if self.program.blocks[self.program.definitions[id].block].kind == BlockKind::Add => {
                None
            }
            _ => Some(self.doubting(reading, site, Problem::DefinedUnderCondition(name))),
        })
    }

    /// Why nothing is known of a library's definition but its name.
    pub(super) fn unknown_definition(&self, id: DefId) -> Failure {
        let name = self.program.definitions[id].name;
        self.unchecked(Problem::Unknown(match self.program.shelf.unlearnt.get(&id) {
            Some(lack) => Unknown::Member(name, lack.clone()),
            None => Unknown::LibraryName(name),
        }))
    }

    /// Whether `site` is in a type that the variable is not local to.
    fn stands_in_type(&self, site: ExprId, variable: DefId) -> bool {
        let definition = &self.program.definitions[variable];
        let is_local = definition.value.is_some_and(|value| self.program.exprs[value].in_type);
        self.program.exprs[site].in_type && !is_local
    }

    /// A definition in an `add` or among defaults takes the place of an import at the same type.
    fn is_overridden(&mut self, meaning: &Meaning, definitions: &[DefId]) -> Checked<bool> {
        for &id in definitions {
            let block = self.program.definitions[id].block;
            let in_domain = matches!(self.program.blocks[block].kind, BlockKind::Add | BlockKind::Defaults);
            let Some(ty) = self.known_type(id).filter(|_| in_domain) else { continue };
            let own_export = self.add_of_self(meaning.domain) == Some(block);
            // A type that the domain exports may have more than its category says.
            let is_own_type = self.holds_types(ty) && self.holds_types(meaning.ty) && {
                let own = self.own_domain(block);
                self.same_written(own, meaning.domain)
            };
            if is_own_type
                || self.same_written(ty, meaning.ty)
                || (own_export && self.same_type(ty, meaning.ty)?)
            {
                let conditions = self.conditions_of(id)?;
                return Ok(self.all_hold(&conditions)? == Some(true));
            }
        }
        Ok(false)
    }

    fn imported_reading(&mut self, site: ExprId, name: Name, meaning: Meaning, usage: Use) -> Reading {
        let Meaning { term, ty, domain, identity: (_, declaration), .. } = meaning;
        let trail = Trail { hidden: meaning.hidden, ..Trail::default() }.choosing(site, meaning.identity);
        let mut reading = Reading { term, ty, trail };
        if let Some(add) = meaning.inferred_from {
            reading = self.deciding(reading, site, Decision::Undeclared(add));
        }
        if let Some(constant) = self.undefined_in(site, domain) {
            reading = self.doubting(
                reading,
                site,
                Problem::DefinedUnderCondition(self.program.definitions[constant].name),
            );
        } else if meaning.is_stray {
            reading = self.doubting(reading, site, Problem::ImportedUnderCondition(name));
        }
        if meaning.unsure {
            reading = self.doubting(reading, site, Problem::ExportedUnderCondition(name));
        }
        let (is_written, is_assumed) = (usage == Use::Written, meaning.assumed);
        let is_qualified = is_assumed || (meaning.spelt_twice && self.host.hooks.qualifies_spellings());
        let is_indirect = meaning.unseen || (is_written && is_qualified);
        let used = ImportedUse {
            term,
            ty,
            domain,
            declaration,
            is_written,
            is_indirect,
            is_assumed,
            is_conditional: meaning.conditional,
        };
        reading = self.deciding(reading, site, Decision::Imported(used));
        match meaning.inherited_by {
            Some(with) => self.deciding(reading, site, Decision::Inherited { with, name }),
            None => reading,
        }
    }

    /// A constant in `domain` whose conditions are not known to hold at `site`. An import outlasts its branch.
    fn undefined_in(&mut self, site: ExprId, domain: TermId) -> Option<DefId> {
        let (program, own) = (&self.program, self.program.exprs[site].guard);
        let is_conditional = |id: DefId| {
            let definition = &program.definitions[id];
            definition.guard != GuardId::NONE
                && definition.kind == DefKind::Constant
                && !program.guard_chain(own).any(|guard| guard == definition.guard)
        };
        let constants = self.terms.gather(domain, |term| {
            if let Term::Variable(id) = term { Some(id).filter(|&id| is_conditional(id)) } else { None }
        });
        constants
            .into_iter()
            .find(|&id| !self.undecided_conditions(id).is_ok_and(|conditions| conditions.is_empty()))
    }

    /// A literal means each domain's `integer`, `float` or `string` at its text.
    pub(super) fn literal(&mut self, site: ExprId, kind: LiteralKind, text: Name) -> Checked<Readings> {
        let reader = kind.reader();
        let literal_type = self.library_type(Name::LITERAL);
        let mut readings = Readings::new();
        for reading in self.meanings(site, reader, Use::Implicit)?.0 {
            let Term::Map { parameters, result } = self.terms.get(reading.ty) else { continue };
            if !matches!(self.terms.telescope(parameters).fields[..], [only] if only.ty == literal_type) {
                continue;
            }
            let from_library = matches!(self.terms.get(reading.term), Term::Export { domain, .. } if domain == result)
                && !self.is_redefined(result, reader);
            let own = [LiteralType::Integer, LiteralType::Machine, LiteralType::Float, LiteralType::String]
                .into_iter()
                .find(|own| {
                    from_library
                        && self.program.computes_library()
                        && self.library_head(result) == Some(own.domain())
                });
            let literal = self.term(Term::Literal(own.unwrap_or(LiteralType::Literal), text));
            let term = if own.is_some() { literal } else { self.apply_term(reading.term, &[literal]) };
            readings.push(self.binding(Reading { term, ty: result, trail: reading.trail }, site));
        }
        if readings.is_empty() { Err(self.rejected(Problem::NoLiteral(reader))) } else { Ok(readings) }
    }

    /// `name$D`: the exports of one domain, whether it is imported or not.
    pub(super) fn qualified(&mut self, site: ExprId, name: Name, domain: ExprId) -> Checked<Readings> {
        let origin = self.only_fit(domain, TermId::TYPE)?;
        let own = self.add_of_self(origin.term).map_or(&[][..], |add| self.program.table(add, name)).to_vec();
        let meanings = match self.is_category(origin.term) {
            true => self.inherited_meanings(site, name, origin.term)?,
            false => self.exported_meanings(origin.term, name)?,
        };
        let mut readings = Readings::new();
        for &id in &own {
            readings.extend(self.definition_reading(site, id)?);
        }
        for meaning in meanings {
            if !self.is_overridden(&meaning, &own)? {
                readings.push(self.imported_reading(site, name, meaning, Use::Written));
            }
        }
        if readings.is_empty() {
            let unmodelled = self
                .program
                .library(name)
                .filter(|&id| self.program.definitions[id].kind == DefKind::Unmodelled);
            let shape = self.shape(origin.term)?;
            let built_in =
                self.library_head(shape).is_some() || matches!(self.terms.get(shape), Term::Compound(..));
            let is_operation = matches!(self.terms.get(shape), Term::Compound(..))
                && (is_constructor(name) || matches!(name, Name::APPLY | Name::SET | Name::CASE));
            return Err(match built_in && (unmodelled.is_some() || is_operation) {
                true => self.unchecked(Problem::Unmodelled(Construct::QualifiedOperation)),
                false => self.rejected(Problem::NoSuchExport { name, domain: origin.term }),
            });
        }
        for reading in &mut readings {
            reading.trail = Trail { hidden: false, ..self.join(origin.trail, reading.trail) };
        }
        Ok(readings)
    }

    /// `name$Parent` inside a category that extends `Parent` is the export of `%`.
    fn inherited_meanings(&mut self, site: ExprId, name: Name, parent: TermId) -> Checked<Vec<Meaning>> {
        let is_with = |block: &BlockId| self.program.blocks[*block].kind == BlockKind::With;
        let Some(with) = self.program.enclosing(self.program.exprs[site].block).find(is_with) else {
            return Ok(Vec::new());
        };
        let own = self.own_domain(with);
        if self.has_category(own, None, parent)? != Some(true) {
            return Ok(Vec::new());
        }
        let members = self.members(parent, own)?;
        let mut meanings = Vec::new();
        self.collect_meanings(own, &members, name, &mut meanings);
        meanings.iter_mut().for_each(|meaning| meaning.inherited_by = Some(with));
        Ok(meanings)
    }
}
