//! The pieces of work that are open, each inside the one that asked for it, and which of them a failure waits for.

use super::assumptions::Assumption;
use super::failure::{Checked, Failure};
use super::reduce::Mode;
use super::{Core, Host};
use crate::blocks::ExprId;
use ast_import::{Position, with_stack};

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
    epoch: u64,
    /// The outermost open piece that the current one has run into.
    reached: Option<u32>,
}

/// What the innermost piece of work has met.
#[derive(Default)]
pub struct Attempt {
    /// The expression being checked.
    pub site: Option<ExprId>,
    pub position: Option<Position>,
    /// Something that aether does not know and that could have made the attempt succeed.
    pub blind: Option<Failure>,
    /// A definition whose value was wanted while it was still being checked.
    pub circular: Option<Failure>,
    /// Types taken to differ because one could not be evaluated yet.
    pub taken_to_differ: Vec<Assumption>,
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

    /// Notes that something has come into scope.
    pub fn advance(&mut self) {
        self.epoch += 1;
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

impl<H: Host> Core<'_, H> {
    /// Runs `work` apart from whatever asked for it. Also gives the outer work that it ran into, if any.
    pub fn apart<T>(
        &mut self,
        position: Option<Position>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Option<Blocker>) {
        let cycles = &mut self.cycles;
        let (depth, outer_reached) = (cycles.depth(), cycles.reached.take());
        cycles.serials += 1;
        cycles.open.push(cycles.serials);
        let outer_attempt = std::mem::replace(&mut self.attempt, Attempt { position, ..Attempt::default() });
        let outer_mode = std::mem::replace(&mut self.machine.mode, Mode::IDLE);
        // What another definition's check meets is no concern of the work that asked for it.
        let ledger = self.machine.ledger;
        let result = with_stack(|| work(self));
        self.machine.ledger = ledger;
        self.machine.mode = outer_mode;
        self.attempt = outer_attempt;
        let cycles = &mut self.cycles;
        cycles.open.pop();
        let reached =
            std::mem::replace(&mut cycles.reached, outer_reached).filter(|&reached| reached < depth);
        let blocker = reached.map(|depth| {
            cycles.reach(depth);
            Blocker { depth, serial: cycles.open[depth as usize], epoch: cycles.epoch }
        });
        (result, blocker)
    }

    /// Runs `work` at `site`, with what its branch knows.
    pub fn at_site<T>(&mut self, site: ExprId, work: impl FnOnce(&mut Self) -> T) -> T {
        let facts = self.facts_of(self.program.exprs[site].guard);
        let outer_site = self.attempt.site.replace(site);
        let result = self.under(facts, |this| with_stack(|| work(this)));
        self.attempt.site = outer_site;
        result
    }

    /// The work that is open, for one that settles something other than a definition.
    pub fn cycles(&mut self) -> &mut Cycles {
        &mut self.cycles
    }

    /// The expression being checked.
    pub fn site(&self) -> Option<ExprId> {
        self.attempt.site
    }

    /// Something unknown that the current work has met.
    pub fn unknown_met(&self) -> Option<Failure> {
        self.attempt.blind.clone()
    }

    /// A definition in progress that the current work has met.
    pub fn circle_met(&self) -> Option<Failure> {
        self.attempt.circular.clone()
    }

    /// Runs `work`, and fails if that meets a definition in progress.
    pub fn outside_circles<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Checked<T> {
        let earlier = self.attempt.circular.take();
        let result = work(self);
        std::mem::replace(&mut self.attempt.circular, earlier).map_or(Ok(result), Err)
    }
}
