//! Compares types, and the values that they take as arguments.

use super::Oracle;
use super::frames::{Env, Frame, frame_of};
use super::value::Value;
use crate::blocks::{BlockId, BlockKind};
use crate::core::{Compound, TelescopeId, Term, TermId};
use std::rc::Rc;

/// How deeply a comparison looks. A recursive type has no bottom.
const DEPTH: u32 = 40;

/// The outcome of a comparison. That of a whole is the greatest among its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Identical,
    /// Equal now, but one may be changed without the other.
    Alike,
    Unknown,
    Different,
}

/// What a comparison overlooks.
#[derive(Clone, Copy)]
pub enum View<'v> {
    Exact,
    /// A domain shares its values with those that it inherits from.
    Kindred,
    /// In the signatures of `parent`, it stands for `heir`. An exported type may have more than is asked of it.
    Signatures {
        parent: &'v Rc<Frame>,
        heir: &'v Rc<Frame>,
        is_hashed: bool,
    },
    /// As the compiled `has` sees types: without labels, and with all dependent parameters alike. It ignores values
    /// too, but the export makes up for that.
    Hashed,
}

impl View<'_> {
    fn is_hashed(self) -> bool {
        matches!(self, View::Hashed | View::Signatures { is_hashed: true, .. })
    }
}

fn same_if(is_same: bool) -> Likeness {
    if is_same { Likeness::Identical } else { Likeness::Different }
}

impl Oracle<'_, '_> {
    pub(super) fn compare(&mut self, left: &Value, right: &Value, view: View) -> Likeness {
        if matches!((left, right), (Value::Domain(left), Value::Domain(right)) if Rc::ptr_eq(left, right)) {
            return Likeness::Identical;
        }
        if self.comparisons >= DEPTH {
            return Likeness::Unknown;
        }
        self.comparisons += 1;
        let likeness = self.quietly(|this| {
            this.spend()?;
            let (left, right) = (this.force(left.clone())?, this.force(right.clone())?);
            Ok(ast_import::with_stack(|| this.compare_forms(left.plain(), right.plain(), view)))
        });
        self.comparisons -= 1;
        likeness.unwrap_or(Likeness::Unknown)
    }

    fn compare_all(&mut self, left: &[Value], right: &[Value], view: View) -> Likeness {
        let mut likeness = same_if(left.len() == right.len());
        for (left, right) in left.iter().zip(right) {
            if likeness != Likeness::Different {
                likeness = likeness.max(self.compare(left, right, view));
            }
        }
        likeness
    }

    fn compare_forms(&mut self, left: &Value, right: &Value, view: View) -> Likeness {
        use Value::*;
        match (left, right) {
            (Fresh(..), Fresh(..)) if view.is_hashed() => Likeness::Alike,
            (Unknown, _) | (_, Unknown) => Likeness::Unknown,
            (Nothing, Nothing) => Likeness::Identical,
            (Boolean(a), Boolean(b)) => same_if(a == b),
            (Integer(a), Integer(b)) => same_if(a == b),
            (Machine(a), Machine(b)) => same_if(a == b),
            (Character(a), Character(b)) => same_if(a == b),
            (Literal(a), Literal(b)) => same_if(a == b),
            (Float(a), Float(b)) if a.to_bits() == b.to_bits() => Likeness::Identical,
            (Float(a), Float(b)) if a == b || (a.is_nan() && b.is_nan()) => Likeness::Unknown,
            (Float(_), Float(_)) => Likeness::Different,
            (Text(a), Text(b)) if Rc::ptr_eq(a, b) => Likeness::Identical,
            (Text(a), Text(b)) => same_if(a.visible() == b.visible()).max(Likeness::Alike),
            (Object(a), Object(b)) | (Segment(a), Segment(b)) if Rc::ptr_eq(a, b) => Likeness::Identical,
            (Object(a), Object(b)) | (Segment(a), Segment(b)) if a.tag != b.tag => Likeness::Different,
            (Object(a), Object(b)) | (Segment(a), Segment(b)) => {
                self.compare_all(&a.fields.to_vec(), &b.fields.to_vec(), view).max(Likeness::Alike)
            }
            (Several(a), Several(b)) => self.compare_all(&a.to_vec(), &b.to_vec(), view),
            (Fresh(a, i), Fresh(b, j)) => same_if((a, i) == (b, j)),
            (Axiom(a, ours, _), Axiom(b, theirs, _)) if a == b => {
                self.compare_all(&ours.to_vec(), &theirs.to_vec(), view)
            }
            (Closure(a, ours), Closure(b, theirs)) | (Structure(a, ours), Structure(b, theirs))
                if a == b && self.is_same_closure(*a, ours, theirs) =>
            {
                Likeness::Identical
            }
            (Primitive(a, ours), Primitive(b, theirs)) if a == b => {
                self.compare(ours, theirs, view).min(Likeness::Unknown)
            }
            (Structure(a, ours), Structure(b, theirs)) => {
                self.compare_structures((*a, ours), (*b, theirs), view)
            }
            (Sort(_) | Category(..), Sort(_) | Category(..)) => {
                match self.compare_categories(left, right, view) {
                    Likeness::Different if matches!(view, View::Signatures { .. }) => Likeness::Unknown,
                    likeness => likeness,
                }
            }
            _ if matches!(view, View::Kindred) && (self.is_abstract(left) || self.is_abstract(right)) => {
                match self.compare_domains(left, right, view) {
                    Likeness::Different if self.are_kin(left, right) => Likeness::Unknown,
                    likeness => likeness,
                }
            }
            _ => self.compare_domains(left, right, view),
        }
    }

    fn compare_domains(&mut self, left: &Value, right: &Value, view: View) -> Likeness {
        if let View::Signatures { parent, heir, .. } = view
            && !Rc::ptr_eq(parent, heir)
            && matches!(left, Value::Domain(own) if Rc::ptr_eq(own, parent))
            && self.compare(&Value::Domain(Rc::clone(heir)), right, View::Exact) <= Likeness::Alike
        {
            return Likeness::Alike;
        }
        let is_type = |own: &Value| own.is_type() || matches!(own, Value::Axiom(..) | Value::Fresh(..));
        match (left, right) {
            (Value::Domain(a), Value::Domain(b)) if a.block == b.block => {
                self.compare_arguments(a.block, &a.parent, &b.parent, view)
            }
            (Value::Fresh(..), _) | (_, Value::Fresh(..)) => Likeness::Unknown,
            _ if is_type(left) && is_type(right) => Likeness::Different,
            _ => Likeness::Unknown,
        }
    }

    /// Whether one inherits from the other, or two different `add`s from one ancestor.
    fn are_kin(&mut self, left: &Value, right: &Value) -> bool {
        let (ours, theirs) = (self.ancestry(left), self.ancestry(right));
        let are_twins = matches!((left, right), (Value::Domain(a), Value::Domain(b)) if a.block == b.block);
        let pairs = ours.iter().enumerate().flat_map(|a| theirs.iter().enumerate().map(move |b| (a, b)));
        pairs
            .filter(|((i, _), (j, _))| i + j > 0 && (*i == 0 || *j == 0 || !are_twins))
            .any(|((_, a), (_, b))| self.compare(a, b, View::Exact) != Likeness::Different)
    }

    /// Only a named category can differ from another by its definition.
    fn compare_categories(&mut self, left: &Value, right: &Value, view: View) -> Likeness {
        match (left, right) {
            (Value::Sort(a), Value::Sort(b)) => same_if(a == b),
            (Value::Category(a, ours), Value::Category(b, theirs)) => {
                match (self.named_category(*a), self.named_category(*b)) {
                    (Some(a), Some(b)) if a == b => self.compare_arguments(a, ours, theirs, view),
                    (Some(_), Some(_)) => Likeness::Different,
                    _ if a == b && self.is_same_closure(*a, ours, theirs) => Likeness::Identical,
                    _ => Likeness::Unknown,
                }
            }
            _ => Likeness::Unknown,
        }
    }

    /// Compares the parameters around `block` in two environments.
    pub(super) fn compare_arguments(
        &mut self,
        block: BlockId,
        left: &Env,
        right: &Env,
        view: View,
    ) -> Likeness {
        let around: Vec<BlockId> = self.engine.program.enclosing(block).skip(1).collect();
        let mut likeness = Likeness::Identical;
        for block in around {
            let pair = frame_of(left, block).zip(frame_of(right, block));
            if pair.is_some_and(|(left, right)| Rc::ptr_eq(left, right)) || likeness == Likeness::Different {
                break;
            }
            if self.engine.program.blocks[block].kind.binds_parameters() {
                likeness =
                    likeness.max(pair.map_or(Likeness::Unknown, |(a, b)| self.compare_frames(a, b, view)));
            }
        }
        likeness
    }

    fn compare_frames(&mut self, left: &Frame, right: &Frame, view: View) -> Likeness {
        let program = &self.engine.program;
        let slots = &program.blocks[left.block].slots;
        let count = if self.kind_of(left) == BlockKind::With { 1 } else { slots.len() };
        let [left, right] = [left, right].map(|frame| {
            let fixed =
                |index: usize| frame.value(index).filter(|_| !program.definitions[slots[index]].assigned);
            (0..count).map(|index| fixed(index).unwrap_or(Value::Unknown)).collect::<Vec<_>>()
        });
        self.compare_all(&left, &right, view)
    }

    /// Whether `term` certainly means the same in both environments.
    pub(super) fn is_same_closure(&mut self, term: TermId, mut left: &Env, mut right: &Env) -> bool {
        if self.engine.terms.is_closed(term) {
            return true;
        }
        while let (Some(a), Some(b)) = (left, right) {
            if Rc::ptr_eq(a, b) {
                return true;
            }
            let binds = a.block == b.block && self.kind_of(a).binds_parameters();
            if !binds || self.compare_frames(a, b, View::Exact) != Likeness::Identical {
                return false;
            }
            (left, right) = (&a.parent, &b.parent);
        }
        left.is_none() && right.is_none()
    }

    fn compare_structures(&mut self, left: (TermId, &Env), right: (TermId, &Env), view: View) -> Likeness {
        let is_several = |kind| matches!(kind, Compound::Cross | Compound::Multiple);
        match (self.term(left.0), self.term(right.0)) {
            (Term::Map { parameters: ours, result: a }, Term::Map { parameters: theirs, result: b }) => {
                self.compare_fields([(ours, Some(a), left.1), (theirs, Some(b), right.1)], false, view)
            }
            (Term::Compound(a, ours), Term::Compound(b, theirs))
                if a == b || (is_several(a) && is_several(b)) =>
            {
                let has_labels = a == Compound::Enumeration || (a.is_labelled() && !view.is_hashed());
                self.compare_fields([(ours, None, left.1), (theirs, None, right.1)], has_labels, view)
            }
            _ => Likeness::Different,
        }
    }

    /// Compares two lists of fields, each with the result type that may follow it.
    fn compare_fields(
        &mut self,
        sides: [(TelescopeId, Option<TermId>, &Env); 2],
        has_labels: bool,
        view: View,
    ) -> Likeness {
        let [ours, theirs] = sides.map(|side| self.engine.terms.telescope(side.0));
        let is_relabelled =
            has_labels && ours.fields.iter().zip(&theirs.fields).any(|(a, b)| a.name != b.name);
        if ours.fields.len() != theirs.fields.len() || is_relabelled {
            return Likeness::Different;
        }
        let fresh: Vec<Value> =
            (0..ours.fields.len() as u32).map(|index| Value::Fresh(self.comparisons, index)).collect();
        let [left, right] = [(&ours, sides[0]), (&theirs, sides[1])].map(|(fields, (_, result, env))| {
            let env = self.binding(fields.binder, env, &fresh);
            let types = fields.fields.iter().map(|field| field.ty).chain(result);
            types.map(|ty| self.postpone(ty, &env)).collect::<Vec<_>>()
        });
        self.compare_all(&left, &right, view)
    }
}
