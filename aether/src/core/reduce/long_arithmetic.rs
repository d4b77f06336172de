//! Operations on integers so large that one of them takes longer than a cancellation may wait.

use super::Reduced;
use super::arithmetic::quadratic_steps;
use super::primitives::Operation;
use crate::core::{Core, Host};
use num_bigint::BigInt;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

/// An operation that is charged this many steps may take some milliseconds.
const LONG_STEPS: u64 = 20_000;
const POLLING: Duration = Duration::from_millis(5);

impl<H: Host> Core<'_, H> {
    /// The result of `work`, which is charged as `steps`.
    pub(super) fn long_arithmetic<T: Send + 'static>(
        &self,
        steps: u64,
        work: impl Fn() -> T + Send + Sync + 'static,
    ) -> Reduced<T> {
        if steps < LONG_STEPS { Ok(work()) } else { self.in_background(work) }
    }

    /// The big-integer crate cannot be interrupted, so a cancelled check leaves this thread to end by itself.
    fn in_background<T: Send + 'static>(&self, work: impl Fn() -> T + Send + Sync + 'static) -> Reduced<T> {
        let (work, (sender, receiver)) = (Arc::new(work), channel());
        let shared = Arc::clone(&work);
        // If no thread can be had, the sender is dropped and the work is done here.
        drop(thread::Builder::new().spawn(move || drop(sender.send(shared()))));
        loop {
            match receiver.recv_timeout(POLLING) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.heed_cancellation()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(work()),
            }
        }
    }

    /// `work`, which is `operation` on two integers.
    pub(super) fn on_pair<T: Send + 'static>(
        &self,
        operation: Operation,
        a: &BigInt,
        b: &BigInt,
        work: fn(&BigInt, &BigInt) -> T,
    ) -> Reduced<T> {
        if quadratic_steps(operation, a, b) < LONG_STEPS {
            return Ok(work(a, b));
        }
        let (a, b) = (a.clone(), b.clone());
        self.in_background(move || work(&a, &b))
    }
}
