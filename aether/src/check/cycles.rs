//! The pieces of work that are open, each inside the one that asked for it, and which of them a failure waits for.

use super::Attempt;
use crate::engine::Engine;
use crate::reduce::Mode;
use ast_import::with_stack;

/// A larger table costs more to clear than to grow again.
const SPARE_CAPACITY: usize = 128;

/// The open piece of work that a provisional failure waits for.
#[derive(Clone, Copy)]
pub struct Blocker {
    depth: u32,
    serial: u64,
    epoch: u64,
}

/// The pieces of work that are open.
#[derive(Default)]
pub struct Cycles {
    open: Vec<u64>,
    serials: u64,
    /// Advances with each import, which may mend a provisional failure too.
    pub epoch: u64,
    /// The outermost open piece that the current one has run into.
    reached: Option<u32>,
}

impl Cycles {
    pub fn depth(&self) -> u32 {
        self.open.len() as u32
    }

    /// Tells the innermost open piece of work from every other.
    pub fn current(&self) -> u64 {
        self.open.last().copied().unwrap_or_default()
    }

    /// Whether the current piece of work has run into an open one.
    pub fn is_waiting(&self) -> bool {
        self.reached.is_some()
    }

    pub fn reach(&mut self, depth: u32) {
        self.reached = Some(self.reached.map_or(depth, |other| other.min(depth)));
    }

    /// Whether what `blocker` waits for is still as it was. If so, the current work waits for it too.
    pub fn still_blocks(&mut self, blocker: Blocker) -> bool {
        let blocks =
            self.open.get(blocker.depth as usize) == Some(&blocker.serial) && self.epoch == blocker.epoch;
        if blocks {
            self.reach(blocker.depth);
        }
        blocks
    }
}

impl Engine<'_> {
    /// Runs `work` apart from whatever asked for it. Also gives the outer work that it ran into, if any.
    pub(super) fn apart<T>(
        &mut self,
        attempt: Attempt,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Option<Blocker>) {
        let cycles = &mut self.checker.cycles;
        let (depth, outer_reached) = (cycles.depth(), cycles.reached.take());
        cycles.serials += 1;
        cycles.open.push(cycles.serials);
        let spare = self.checker.spare_tables.pop().unwrap_or_default();
        let outer_attempt =
            std::mem::replace(&mut self.checker.attempt, Attempt { inferred: spare, ..attempt });
        let outer_mode = std::mem::replace(&mut self.machine.mode, Mode::IDLE);
        let counts = self.machine.counts();
        let result = with_stack(|| work(self));
        self.machine.restore_counts(counts);
        self.machine.mode = outer_mode;
        let mut used = std::mem::replace(&mut self.checker.attempt, outer_attempt).inferred;
        if used.capacity() <= SPARE_CAPACITY {
            used.clear();
            self.checker.spare_tables.push(used);
        }
        let cycles = &mut self.checker.cycles;
        cycles.open.pop();
        let reached =
            std::mem::replace(&mut cycles.reached, outer_reached).filter(|&reached| reached < depth);
        let blocker = reached.map(|depth| {
            cycles.reach(depth);
            Blocker { depth, serial: cycles.open[depth as usize], epoch: cycles.epoch }
        });
        (result, blocker)
    }
}
