//! Readings: the ways in which an expression can be typed, and the choice of exactly one.
//!
//! The paper multiplies the readings of the parts out, which is exponential. Here at most a few readings
//! of each type go up the tree. More than one at the top is an ambiguity, however many there are.

use super::typed::{Decision, WrittenPretend};
use super::{Checker, Engine};
use crate::blocks::{BlockId, ExprId, UnitId};
use crate::core::{Checked, Failure, TermId};
use crate::problem::Problem;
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
    /// How many of its decisions are indirect.
    pub cost: u16,
    /// Uses an import that comes only from evaluating a declared type.
    pub hidden: bool,
    pub doubtful: bool,
    /// Other readings of the same type were dropped.
    pub crowded: bool,
    /// The expression has other types too, so a conversion of it must say which one it starts from.
    pub plural: bool,
}

pub enum Step {
    Join(u32),
    Decide(ExprId, Decision),
    /// Aldor-- refuses it, though the stock compiler may not.
    Doubt(ExprId, Failure),
    /// The same, where the stock compiler has a rule of its own. It counts only against an edit.
    Promise(ExprId, Failure),
    AddCategory(BlockId, TermId),
    Pretend(WrittenPretend),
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
        let cost =
            trail.cost.saturating_add(matches!(&step, Step::Decide(_, own) if own.is_indirect()).into());
        let doubtful = trail.doubtful || matches!(step, Step::Doubt(..));
        self.host.trails.push(Trail { cost, doubtful, ..trail }, step)
    }

    #[inline]
    pub(super) fn deciding(&mut self, reading: Reading, site: ExprId, decision: Decision) -> Reading {
        Reading { trail: self.step(reading.trail, Step::Decide(site, decision)), ..reading }
    }

    /// `reading`, as the meaning of the name at `site`.
    #[inline]
    pub(super) fn binding(&mut self, reading: Reading, site: ExprId) -> Reading {
        self.deciding(reading, site, Decision::Bound { term: reading.term, ty: reading.ty })
    }

    pub(super) fn doubting(&mut self, reading: Reading, site: ExprId, problem: Problem) -> Reading {
        let doubt = self.unknown_met().filter(|_| matches!(problem, Problem::Unstable(_)));
        let doubt = doubt.map_or_else(|| self.rejected(problem), |unknown| self.relocated(&unknown));
        Reading { trail: self.step(reading.trail, Step::Doubt(site, doubt)), ..reading }
    }

    pub(super) fn promising(&mut self, reading: Reading, site: ExprId, problem: Problem) -> Reading {
        Reading { trail: self.step(reading.trail, Step::Promise(site, self.rejected(problem))), ..reading }
    }

    /// The decisions of both trails.
    #[inline]
    pub(super) fn join(&mut self, left: Trail, right: Trail) -> Trail {
        let joined = Trail {
            last: left.last.max(right.last),
            sense: left.sense.wrapping_add(right.sense),
            cost: left.cost.saturating_add(right.cost),
            hidden: left.hidden || right.hidden,
            doubtful: left.doubtful || right.doubtful,
            crowded: left.crowded || right.crowded,
            plural: false,
        };
        if left.last == 0 || right.last == 0 {
            return joined;
        }
        self.host.trails.push(Trail { last: left.last, ..joined }, Step::Join(right.last))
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

    /// The spelling that is nearest to what is written.
    fn best_variant(&mut self, site: ExprId, variants: &[Reading]) -> Reading {
        let cost = |reading: &Reading| (reading.trail.doubtful, reading.trail.cost);
        let best = variants.iter().copied().min_by_key(cost).unwrap_or(variants[0]);
        let rival = variants.iter().find(|other| cost(other) == (false, 0) && other.term != best.term);
        if rival.is_some_and(|rival| !self.same_written(rival.term, best.term)) {
            return self.deciding(best, site, Decision::Tied);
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
            ([only], _) if !only.trail.crowded => return Ok(self.pin(*only, &hidden, true)),
            ([], [only]) if !only.trail.crowded => return Ok(*only),
            _ => {}
        }
        let rivals = if plain.is_empty() { hidden } else { plain };
        self.at_site(site, |this| {
            let problem = this.ambiguity(&rivals);
            let unedited: Vec<_> = rivals.iter().filter(|reading| reading.trail.cost == 0).collect();
            // The stock compiler does not see every test that is known here.
            let unconditional: Vec<_> =
                unedited.iter().filter(|reading| !this.rests_on_condition(reading)).collect();
            if let [only] = unconditional[..]
                && !only.trail.crowded
            {
                return Ok(this.doubting(**only, site, problem));
            }
            match unedited[..] {
                [only] if !only.trail.crowded => Ok(this.doubting(*only, site, problem)),
                [first, ..] if this.stock_may_conflate(&problem) => Ok(this.doubting(*first, site, problem)),
                _ => Err(this.rejected(problem)),
            }
        })
    }

    fn rests_on_condition(&self, reading: &Reading) -> bool {
        self.host
            .trails
            .steps(reading.trail)
            .any(|step| matches!(step, Step::Decide(_, Decision::Imported(used)) if used.is_conditional))
    }

    fn meanings_in(&self, reading: &Reading) -> impl Iterator<Item = (ExprId, TermId)> {
        self.host.trails.steps(reading.trail).filter_map(|step| match *step {
            Step::Decide(site, decision) => Some((site, decision.meaning()?)),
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

    /// `reading`, with a note on each name that could also be read as in `others`.
    pub(super) fn pin(
        &mut self,
        mut reading: Reading,
        others: &[Reading],
        are_rivals_hidden: bool,
    ) -> Reading {
        for (site, meaning) in self.disputed(&reading, others) {
            let Ok(ty) = self.type_of(meaning) else { continue };
            // It goes first, since the choice comes before any conversion of the same name.
            let pin =
                self.step(Trail::default(), Step::Decide(site, Decision::Chosen { ty, are_rivals_hidden }));
            reading.trail = self.join(pin, reading.trail);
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
        let (Checker { trails, typed, .. }, mut categories) = (&mut self.host, Vec::new());
        let unit_of = |site: ExprId| self.program.exprs[site].unit;
        for step in trails.steps(reading.trail) {
            match *step {
                Step::Decide(site, decision) => {
                    if let Some(meaning) = decision.meaning() {
                        typed.bindings[site] = meaning.into();
                    }
                    if unit_of(site) > UnitId::FRESH {
                        typed.findings[unit_of(site)].decisions.push((site, decision));
                    }
                }
                Step::Doubt(site, ref doubt) if unit_of(site) != UnitId::LIBRARY => {
                    typed.findings[unit_of(site)].doubts.push(doubt.clone())
                }
                Step::Promise(site, ref promise) if unit_of(site) > UnitId::FRESH => {
                    typed.findings[unit_of(site)].promises.push(promise.clone())
                }
                Step::Pretend(pretend) if unit_of(pretend.operand) > UnitId::FRESH => {
                    typed.findings[unit_of(pretend.operand)].pretends.push(pretend)
                }
                Step::AddCategory(add, category) => categories.push((add, category)),

                Step::Doubt(..) | Step::Promise(..) | Step::Pretend(_) | Step::Join(_) => {}
            }
        }
        categories.into_iter().for_each(|(add, category)| self.declare_category(add, category));
        reading.term
    }
}
