//! The state that checking and reduction share.
//!
//! Checking a type reduces it, and reducing a name checks its definition first, so the two work on one
//! value. Each module adds the methods for its own rules, and keeps its own tables in one field.

use crate::Options;
use crate::blocks::{DefId, Program};
use crate::check::Checker;
use crate::reduce::Machine;
use crate::terms::Terms;

pub struct Engine<'a> {
    pub options: &'a Options,
    pub program: Program,
    pub terms: Terms,
    pub checker: Checker,
    pub machine: Machine<'a>,
    /// The local constants that a substitution is in the middle of replacing.
    pub inlining: Vec<DefId>,
}

impl<'a> Engine<'a> {
    pub fn new(program: Program, options: &'a Options) -> Self {
        Engine {
            options,
            terms: Terms::new(program.exprs.len()),
            checker: Checker::new(&program),
            machine: Machine::new(),
            program,
            inlining: Vec::new(),
        }
    }
}
