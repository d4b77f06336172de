//! Recursion whose depth the input decides.

const RED_ZONE: usize = 256 * 1024;
const SEGMENT: usize = 64 * 1024 * 1024;

/// Runs one level of a recursion, moving to a new stack segment when the current one is nearly full.
#[inline]
pub fn with_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
