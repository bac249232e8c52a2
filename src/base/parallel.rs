//! Work on several cores, with the results of work on one.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// A thread with fewer jobs than this costs more than it saves.
const JOBS_PER_THREAD: usize = 4;
/// More threads would only wait for the one that takes the results.
const MOST_THREADS: usize = 4;

/// Does each of `jobs`, and gives the results to `take` in their order, as soon as it can.
///
/// Each thread gets a worker of its own. The calling thread works too, and does all if the system has no other for it.
pub(crate) fn map_in_order<J: Sync, R: Send, W: FnMut(&J) -> R>(
    jobs: &[J],
    new_worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(R),
) {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let threads = (jobs.len() / JOBS_PER_THREAD).clamp(1, cores.min(MOST_THREADS));
    let claimed = AtomicUsize::new(0);
    let claim_job = || {
        let index = claimed.fetch_add(1, Ordering::Relaxed);
        Some((index, jobs.get(index)?))
    };

    // A result waits here until all those before it have been taken.
    let mut waiting = BTreeMap::new();
    let mut next = 0;
    let mut deliver = |index: usize, result: R| {
        waiting.insert(index, result);
        while let Some(result) = waiting.remove(&next) {
            take(result);
            next += 1;
        }
    };

    let new_worker = &new_worker;
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 1..threads {
            let sender = sender.clone();
            let help = move || {
                let mut worker = new_worker();
                while let Some((index, job)) = claim_job() {
                    if sender.send((index, worker(job))).is_err() {
                        break;
                    }
                }
            };
            let _best_effort = thread::Builder::new().spawn_scoped(scope, help);
        }
        // The last loop ends when every sender is gone.
        drop(sender);

        let mut worker = new_worker();
        while let Some((own_index, job)) = claim_job() {
            let own_result = worker(job);
            for (index, result) in receiver.try_iter() {
                deliver(index, result);
            }
            deliver(own_index, own_result);
        }
        drop(worker);
        for (index, result) in receiver {
            deliver(index, result);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_result_comes_once_and_in_order() {
        for count in [0, 1, 7, 8, 1000] {
            let jobs = Vec::from_iter(0..count);
            let mut results = Vec::new();
            let uneven =
                |&job: &u64| (0..job % 5 * 1000).fold(job, |same, _| std::hint::black_box(same));
            map_in_order(&jobs, || uneven, |result| results.push(result));
            assert_eq!(results, jobs);
        }
    }
}
