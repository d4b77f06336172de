//! What the text of a type tells of it. Nothing here evaluates, so it holds in every branch and at all arguments.

use crate::blocks::{BlockId, BlockKind, DefKind};
use crate::core::terms::{Term, TermId};
use crate::core::{Core, Host};
use crate::reliance::{Form, Skeleton, Spelling};

/// How many names for one type, or parents of one domain, are followed.
pub const ALIASES: usize = 32;

impl<H: Host> Core<'_, H> {
    /// What a name or a call stands for, with the parameters of its definition left as they are.
    pub(in crate::core) fn behind_aliases(&mut self, mut term: TermId) -> TermId {
        for _ in 0..ALIASES {
            let (head, calls) = self.terms.without_arguments(term);
            term = match self.terms.get(head) {
                _ if self.constructed_by(term).is_some() => break,
                Term::Pretend { value, is_proved: true, .. } | Term::Instance { term: value, .. }
                    if calls == 0 =>
                {
                    value
                }
                Term::Variable(id) if self.program.definitions[id].kind == DefKind::Constant => {
                    let inner = |body, _| {
                        if let Term::Lambda { body, .. } = self.terms.get(body) { Some(body) } else { None }
                    };
                    match self.known_body(id).and_then(|body| (0..calls).try_fold(body, inner)) {
                        Some(body) => body,
                        None => break,
                    }
                }
                _ => break,
            };
        }
        term
    }

    /// The `add` that makes `domain`, whatever the arguments. For an extension's `%` it is the domain's first.
    pub(in crate::core) fn add_of(&mut self, domain: TermId) -> Option<BlockId> {
        let domain = self.behind_aliases(domain);
        let literal = if let Term::Add(add) = self.terms.get(domain) { Some(add) } else { None };
        let add = literal.or(self.add_of_self(domain)).or(self.constructed_by(domain))?;
        let first = self.program.extended_by(add).map_or(Some(add), |base| self.program.add_defining(base));
        first.filter(|&add| self.program.blocks[add].kind == BlockKind::Add)
    }

    pub(super) fn name_of_block(&self, block: BlockId) -> Option<Spelling> {
        Some(
            self.program.names.bytes(self.program.definitions[self.program.blocks[block].owner?].name).into(),
        )
    }

    /// An heir's values pass through its parent's operations, so the two have one form.
    fn form(&mut self, mut ty: TermId) -> Form {
        for _ in 0..ALIASES {
            ty = self.behind_aliases(ty);
            match self.terms.get(ty) {
                Term::Exit => return Form::Any,
                _ if ty == TermId::NO_VALUE => return Form::Nothing,
                Term::Type | Term::Category | Term::With(_) | Term::ExportsOf(_) => return Form::Sort,
                Term::Map { .. } => return Form::Function,
                Term::Compound(..) => return Form::Data,
                _ if self
                    .constructed_by(ty)
                    .is_some_and(|block| self.program.blocks[block].kind == BlockKind::With) =>
                {
                    return Form::Sort;
                }
                _ => {}
            }
            let Some(add) = self.add_of(ty) else { break };
            let has_parent = |&level: &BlockId| {
                !self.program.is_library_block(level) && !self.program.blocks[level].parents.is_empty()
            };
            if self.program.with_extensions(add).iter().skip(1).any(has_parent) {
                break;
            }
            match self.program.blocks[add].parents.first().map(|&parent| self.known_body(parent)) {
                None => return self.name_of_block(add).map_or(Form::Value, Form::Named),
                Some(Some(parent)) => ty = parent,
                Some(None) => break,
            }
        }
        Form::Value
    }

    pub(in crate::core) fn skeleton(&mut self, ty: TermId) -> Skeleton {
        if let Some(known) = self.effects.skeletons.get(&ty) {
            return known.clone();
        }
        let written = self.behind_aliases(ty);
        let skeleton = match self.terms.get(written) {
            Term::Map { parameters, result } => Skeleton::Function {
                parameters: self
                    .terms
                    .telescope(parameters)
                    .fields
                    .iter()
                    .map(|field| self.form(field.ty))
                    .collect(),
                result: self.form(result),
            },
            _ => Skeleton::Plain(self.form(written)),
        };
        self.effects.skeletons.insert(ty, skeleton.clone());
        skeleton
    }

    /// The skeleton of each function that is called, when a value of type `ty` is called so many times in a row.
    pub(super) fn skeletons_called(&mut self, ty: Option<TermId>, calls: u8) -> Vec<Skeleton> {
        let (mut skeletons, mut next) = (Vec::new(), ty);
        for _ in 0..calls {
            // Evaluation looks through `rep`, so a value of any type may turn out to be called.
            skeletons.push(
                next.map(|ty| self.skeleton(ty)).filter(Skeleton::is_function).unwrap_or(Skeleton::ANY),
            );
            let written = next.map(|ty| self.behind_aliases(ty)).map(|ty| self.terms.get(ty));
            next = if let Some(Term::Map { result, .. }) = written { Some(result) } else { None };
        }
        skeletons
    }
}
