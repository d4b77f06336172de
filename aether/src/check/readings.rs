//! Readings: the ways in which an expression can be typed, and the choice of exactly one.
//!
//! The paper multiplies the readings of the parts out, which is exponential. Here at most a few readings
//! of each type go up the tree. More than one at the top is an ambiguity, however many there are.

use super::effects::Passed;
use super::{Checked, Failure, Problem};
use crate::blocks::{BlockId, DefId, ExprId, UnitId};
use crate::engine::Engine;
use crate::names::Name;
use crate::terms::{Term, TermId};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash};

/// How many readings of one type are kept. A type or a body may yet tell that many apart.
pub const READINGS_PER_TYPE: usize = 16;

pub type Readings = SmallVec<[Reading; 2]>;

/// One way to type an expression.
#[derive(Clone, Copy)]
pub struct Reading {
    pub term: TermId,
    pub ty: TermId,
    pub trail: Trail,
}

/// The many readings of one expression, sorted so that a target which names a domain finds its own at once.
#[derive(Default)]
pub struct ByDomain {
    /// Those whose types are such names.
    pub named: FxHashMap<TermId, Readings>,
    pub others: Readings,
    /// The first few types, for a message.
    pub types: Vec<TermId>,
}

/// The decisions that a reading rests on.
#[derive(Clone, Copy, Default)]
pub struct Trail {
    /// One more than the index of the last step, or zero.
    pub last: u32,
    /// A digest of the meanings chosen. Readings with one sense differ only in how a domain is spelt.
    pub sense: u64,
    pub needs: u16,
    /// Uses an import that comes only from evaluating a declared type.
    pub hidden: bool,
    pub doubtful: bool,
    /// Other readings of the same type were dropped.
    pub crowded: bool,
    /// The expression has other types too, so a `pretend` on it must say which one it starts from.
    pub plural: bool,
}

/// A rewriting that the stock compiler needs, and that the checker has justified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Need {
    Pretend {
        from: TermId,
        to: TermId,
        restrict: bool,
    },
    /// `@T` on a name or a literal, to choose its meaning.
    Choose(TermId),
    /// `@T` on a branch that is a domain.
    Widen(TermId),
    /// `name$domain`. With `assume`, the domain is first told that it has that export.
    Qualify {
        name: Name,
        domain: TermId,
        assume: Option<TermId>,
    },
    Import(TermId),
    /// `import from %` in a `with`, and the bare name in place of `name$Parent`.
    Inherited {
        with: BlockId,
        name: Name,
    },
    /// Write this equal type.
    Replace(TermId),
    /// Read the field by a call of the record's `apply`.
    ExplicitField {
        record: TermId,
        label: Name,
    },
    /// Give a parameter or a variable another name, because it hides a label.
    Rename(DefId),
    /// Leave out the declared type of a function, which only restates its header.
    Undeclare(DefId),
    /// `pretend Pointer`, for the value of an erased field.
    Erase {
        from: TermId,
    },
    /// `Pointer` in place of a written type.
    EraseType,
    /// Compute a domain's constant, of this type, in a function of its own.
    Delay(TermId),
    /// Make a `where`, of this type, the body of a function of its own.
    Enclose(TermId),
    /// Make an `if`, of this type, the body of a function in which its test is a constant.
    NameTest(TermId),
    /// Give a record, at this type, from a function of its own.
    Relay(TermId),
    /// `and false` on a `has` test that the compiled program would get wrong.
    Refute,
    /// Declare the exports of an `add` whose type is `Type`.
    Synthesize(BlockId),
    /// Export a definition once more, at the signature that its category has.
    Bridge {
        definition: DefId,
        signature: TermId,
    },
    /// `or condition` on a test in an `add`, which the category's `condition` implies.
    Implied {
        test: DefId,
        condition: TermId,
    },
    /// Define an export whose condition is false, under that condition.
    Stub {
        name: Name,
        signature: TermId,
        condition: TermId,
    },
    /// The stock compiler would refuse this as it stands. The pass for export knows the remedy.
    Rewrite,
}

pub enum Step {
    Join(u32),
    Bind(ExprId, TermId),
    Need(ExprId, Need),
    /// Aldor-- refuses it, though the stock compiler may not.
    Doubt(ExprId, Failure),
    AddCategory(BlockId, TermId),
    /// A function passed for a parameter.
    Pass(Passed),
    Pretend(WrittenPretend),
}

/// A `pretend` in the program's text, as it was typed.
#[derive(Clone, Copy)]
pub struct WrittenPretend {
    pub operand: ExprId,
    pub value: TermId,
    pub from: TermId,
    pub to: TermId,
}

/// Every step of every reading, each with a link to the one before.
#[derive(Default)]
pub struct Trails(Vec<(u32, Step)>);

impl Trails {
    /// Forgets every step, once no reading is left that refers to one.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn push(&mut self, trail: Trail, step: Step) -> Trail {
        self.0.push((trail.last, step));
        Trail { last: self.0.len() as u32, ..trail }
    }

    /// The steps of a trail, earliest first.
    fn steps(&self, trail: Trail) -> impl Iterator<Item = &Step> {
        let (mut steps, mut pending) =
            (SmallVec::<[&Step; 32]>::new(), SmallVec::<[u32; 16]>::from_slice(&[trail.last]));
        while let Some(at) = pending.pop() {
            let Some((earlier, step)) = at.checked_sub(1).map(|index| &self.0[index as usize]) else {
                continue;
            };
            pending.push(*earlier);
            match step {
                Step::Join(other) => pending.push(*other),
                _ => steps.push(step),
            }
        }
        steps.into_iter().rev()
    }
}

impl Reading {
    pub fn new(term: TermId, ty: TermId) -> Reading {
        Reading { term, ty, trail: Trail::default() }
    }
}

impl Trail {
    /// Records that `site` was given one of its several meanings.
    pub fn choosing(self, site: ExprId, meaning: impl Hash) -> Trail {
        // The hash is linear, so it is mixed once more: sums of digests must not cancel.
        let digest = FxBuildHasher.hash_one((site, meaning));
        let digest = (digest ^ digest >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        Trail { sense: self.sense.wrapping_add(digest ^ digest >> 32), ..self }
    }
}

impl Engine<'_> {
    #[inline]
    pub(super) fn step(&mut self, trail: Trail, step: Step) -> Trail {
        let needs = trail.needs.saturating_add(matches!(step, Step::Need(..)).into());
        let doubtful = trail.doubtful || matches!(step, Step::Doubt(..));
        self.checker.trails.push(Trail { needs, doubtful, ..trail }, step)
    }

    pub(super) fn needing(&mut self, reading: Reading, site: ExprId, need: Need) -> Reading {
        Reading { trail: self.step(reading.trail, Step::Need(site, need)), ..reading }
    }

    pub(super) fn doubting(&mut self, reading: Reading, site: ExprId, problem: Problem) -> Reading {
        let doubt = self.checker.attempt.blind.clone().filter(|_| matches!(problem, Problem::Unstable(_)));
        let doubt = doubt.map_or_else(|| self.rejected(problem), |unknown| self.relocated(&unknown));
        Reading { trail: self.step(reading.trail, Step::Doubt(site, doubt)), ..reading }
    }

    /// The decisions of both trails.
    #[inline]
    pub(super) fn join(&mut self, left: Trail, right: Trail) -> Trail {
        let joined = Trail {
            last: left.last.max(right.last),
            sense: left.sense.wrapping_add(right.sense),
            needs: left.needs.saturating_add(right.needs),
            hidden: left.hidden || right.hidden,
            doubtful: left.doubtful || right.doubtful,
            crowded: left.crowded || right.crowded,
            plural: false,
        };
        if left.last == 0 || right.last == 0 {
            return joined;
        }
        self.checker.trails.push(Trail { last: left.last, ..joined }, Step::Join(right.last))
    }

    /// Every way to take one reading from each side, made into one by `build`.
    pub(super) fn pairs(
        &mut self,
        left: &[Reading],
        right: &[Reading],
        mut build: impl FnMut(&mut Self, Reading, Reading) -> Checked<Reading>,
    ) -> Checked<Readings> {
        let mut readings = Readings::new();
        for (&one, &other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other))) {
            let (built, both) = (build(self, one, other)?, self.join(one.trail, other.trail));
            readings.push(Reading { trail: self.join(both, built.trail), ..built });
        }
        Ok(readings)
    }

    /// Merges the readings that differ only in spelling, and bounds the number of each type.
    pub(super) fn tidy(&mut self, site: ExprId, mut readings: Readings) -> Readings {
        if readings.len() < 2 {
            return readings;
        }
        readings.sort_by_key(|reading| (reading.ty, reading.trail.sense));
        let mut kept = Readings::new();
        for of_type in readings.chunk_by(|a, b| a.ty == b.ty) {
            let senses: Vec<&[Reading]> = of_type.chunk_by(|a, b| a.trail.sense == b.trail.sense).collect();
            for variants in senses.iter().take(READINGS_PER_TYPE) {
                let mut best = self.best_variant(site, variants);
                best.trail.crowded |= senses.len() > READINGS_PER_TYPE;
                kept.push(best);
            }
        }
        kept
    }

    /// The spelling that needs least. If two need nothing, the stock compiler sees an ambiguity.
    fn best_variant(&mut self, site: ExprId, variants: &[Reading]) -> Reading {
        let cost = |reading: &Reading| (reading.trail.doubtful, reading.trail.needs);
        let best = variants.iter().copied().min_by_key(cost).unwrap_or(variants[0]);
        let rival = variants.iter().find(|other| cost(other) == (false, 0) && other.term != best.term);
        if rival.is_some_and(|rival| !self.same_written(rival.term, best.term)) {
            return self.needing(best, site, Need::Rewrite);
        }
        best
    }

    /// Narrows the readings of `site` to exactly one.
    pub(super) fn choose(&mut self, site: ExprId, mut readings: Readings) -> Checked<Reading> {
        if let [only] = readings[..]
            && !only.trail.crowded
        {
            return Ok(only);
        }
        readings.sort_by_key(|reading| reading.trail.sense);
        let senses = readings.chunk_by(|a, b| a.trail.sense == b.trail.sense);
        let mut readings: Vec<Reading> = senses.map(|variants| self.best_variant(site, variants)).collect();
        if readings.iter().any(|reading| !reading.trail.doubtful) {
            readings.retain(|reading| !reading.trail.doubtful);
        }
        let (hidden, plain): (Vec<Reading>, Vec<Reading>) =
            readings.iter().partition(|reading| reading.trail.hidden);
        match (&plain[..], &hidden[..]) {
            ([only], _) if !only.trail.crowded => {
                // The export may import what was hidden.
                return Ok(if self.checker.plan.is_some() { self.pin(*only, &hidden) } else { *only });
            }
            ([], [only]) if !only.trail.crowded => return Ok(*only),
            _ => {}
        }
        let rivals = if plain.is_empty() { hidden } else { plain };
        self.at_site(site, |this| {
            let problem = this.ambiguity(&rivals);
            let unedited: Vec<_> = rivals.iter().filter(|reading| reading.trail.needs == 0).collect();
            match unedited[..] {
                [only] if !only.trail.crowded => Ok(this.doubting(*only, site, problem)),
                [first, ..] if this.stock_may_conflate(&problem) => Ok(this.doubting(*first, site, problem)),
                _ => Err(this.rejected(problem)),
            }
        })
    }

    /// The stock compiler does not always tell an export of `%` from the same export of another domain.
    fn stock_may_conflate(&self, problem: &Problem) -> bool {
        let Problem::Ambiguous { meanings, .. } = problem else { return false };
        let domain = |&meaning: &TermId| match self.terms.get(meaning) {
            Term::Export { domain, .. } => self.head(domain),
            _ => None,
        };
        let domains: Option<Vec<DefId>> = meanings.iter().map(domain).collect();
        let own = domains.iter().flatten().filter(|&&id| self.program.definitions[id].name == Name::SELF);
        own.count() == 1
    }

    fn meanings_in(&self, reading: &Reading) -> impl Iterator<Item = (ExprId, TermId)> {
        self.checker.trails.steps(reading.trail).filter_map(|step| match *step {
            Step::Bind(site, meaning) => Some((site, meaning)),
            _ => None,
        })
    }

    /// The names that `reading` and some other reading disagree on, with their meanings in `reading`.
    fn disputed(&self, reading: &Reading, others: &[Reading]) -> Vec<(ExprId, TermId)> {
        let ours: FxHashMap<ExprId, TermId> = self.meanings_in(reading).collect();
        // A literal is bound twice, and only the last counts.
        let theirs = others.iter().flat_map(|other| self.meanings_in(other).collect::<FxHashMap<_, _>>());
        let mut disputed: Vec<_> = theirs
            .filter_map(|(site, other)| ours.get(&site).filter(|&&own| own != other).map(|&own| (site, own)))
            .collect();
        disputed.sort_unstable();
        disputed.dedup();
        disputed
    }

    /// `reading`, with `@` on the names that the stock compiler could also read as in `others`.
    pub(super) fn pin(&mut self, mut reading: Reading, others: &[Reading]) -> Reading {
        for (site, meaning) in self.disputed(&reading, others) {
            let Ok(ty) = self.type_of(meaning) else { continue };
            if self.can_be_restricted(site) {
                // It goes first, so that it lies inside any `pretend` on the same name.
                let pin = self.step(Trail::default(), Step::Need(site, Need::Choose(ty)));
                reading.trail = self.join(pin, reading.trail);
            }
        }
        reading
    }

    fn ambiguity(&self, readings: &[Reading]) -> Problem {
        let first =
            readings.split_first().and_then(|(first, rest)| self.disputed(first, rest).first().copied());
        let mut meanings: Vec<TermId> = match first {
            Some((site, _)) => {
                let at_site = |reading| self.meanings_in(reading).filter(|binding| binding.0 == site).last();
                readings.iter().filter_map(at_site).map(|binding| binding.1).collect()
            }
            None => readings.iter().map(|reading| reading.term).collect(),
        };
        meanings.sort_unstable();
        meanings.dedup();
        Problem::Ambiguous { name: first.map(|binding| binding.0), meanings }
    }

    /// Records the decisions of the reading that was chosen.
    pub(super) fn commit(&mut self, reading: Reading) -> TermId {
        let checker = &mut self.checker;
        for step in checker.trails.steps(reading.trail) {
            let unit =
                |site: &ExprId| Some(self.program.exprs[*site].unit).filter(|&unit| unit != UnitId::LIBRARY);
            match step {
                Step::Bind(site, meaning) => checker.bindings[*site] = Some(*meaning),
                Step::Need(site, need) => {
                    tracing::debug!(?need, line = self.program.exprs[*site].position.map(|at| at.line));
                    unit(site).into_iter().for_each(|unit| checker.findings[unit].needs.push((*site, *need)));
                }
                Step::Doubt(site, doubt) => {
                    unit(site).into_iter().for_each(|unit| checker.findings[unit].doubts.push(doubt.clone()));
                }
                Step::AddCategory(add, category) => {
                    checker.add_categories.insert(*add, *category);
                }
                Step::Pass(passed) => checker.effects.passed.push(*passed),
                Step::Pretend(pretend) => {
                    if let Some(unit) = unit(&pretend.operand) {
                        checker.findings[unit].pretends.push(*pretend);
                    }
                }
                Step::Join(_) => {}
            }
        }
        reading.term
    }
}
