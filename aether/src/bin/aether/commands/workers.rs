//! Doing one piece of work for each item on several threads, and taking the results in the items' order.

use crossbeam_channel::{Sender, bounded, unbounded};
use std::collections::VecDeque;
use std::thread;

/// What a main thread usually has. Deeper recursion moves to new segments, on any thread.
const STACK_BYTES: usize = 8 * 1024 * 1024;

/// How many results for each worker may wait behind a slow item.
const LEAD_PER_WORKER: usize = 64;

/// Gives `consume` the results of `work` on `items`, in order and as they become ready, on the calling thread.
///
/// Once `consume` returns, no further item is begun, and those under way are waited for. With one job or one
/// item, or if the system has no thread to give, the calling thread does the work as each result is asked for.
pub fn in_order<Item: Sync, Done: Send, Outcome>(
    items: &[Item],
    jobs: usize,
    work: impl Fn(&Item) -> Done + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = Done>) -> Outcome,
) -> Outcome {
    let wanted = jobs.min(items.len());
    if wanted <= 1 {
        return consume(&mut items.iter().map(work));
    }
    thread::scope(|scope| {
        let (queue, tasks) = unbounded::<(&Item, Sender<Done>)>();
        let start_worker = |number| {
            let (tasks, work) = (tasks.clone(), &work);
            let builder = thread::Builder::new().name(format!("worker {number}")).stack_size(STACK_BYTES);
            builder.spawn_scoped(scope, move || {
                for (item, reply) in tasks {
                    // Nobody listens once the consumer has stopped.
                    let _ = reply.send(work(item));
                }
            })
        };
        let workers = (1..=wanted).map(start_worker).take_while(Result::is_ok).count();
        if workers == 0 {
            return consume(&mut items.iter().map(&work));
        }
        let (mut unqueued, mut replies) = (items.iter(), VecDeque::new());
        let outcome = consume(&mut std::iter::from_fn(|| {
            for item in unqueued.by_ref().take(workers * LEAD_PER_WORKER - replies.len()) {
                let (reply, awaited) = bounded(1);
                queue.send((item, reply)).ok()?;
                replies.push_back(awaited);
            }
            // A worker that panics sends no reply, and the scope passes its panic on.
            replies.pop_front()?.recv().ok()
        }));
        tasks.try_iter().for_each(drop);
        outcome
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering};

    #[test]
    fn one_job_or_one_item_stays_on_the_calling_thread() {
        for (items, jobs) in [(5, 1), (1, 8)] {
            let threads: Vec<_> =
                in_order(&vec![(); items], jobs, |()| thread::current().id(), |done| done.collect());
            assert_eq!(threads, vec![thread::current().id(); items]);
        }
    }

    #[test]
    fn workers_run_only_a_bounded_way_ahead() {
        let (items, begun) = (Vec::from_iter(0..1000), AtomicUsize::new(0));
        let work = |&item: &usize| {
            begun.fetch_add(1, Ordering::SeqCst);
            item
        };
        let taken: Vec<_> = in_order(&items, 2, work, |done| done.take(300).collect());
        assert_eq!(taken, items[..300]);
        assert!(begun.into_inner() < 300 + 2 * LEAD_PER_WORKER);
    }

    #[test]
    #[should_panic(expected = "a scoped thread panicked")]
    fn a_workers_panic_is_not_taken_for_the_end_of_the_items() {
        in_order(&[1, 2, 3], 2, |&item| assert_ne!(item, 2), |done| done.count());
    }
}
