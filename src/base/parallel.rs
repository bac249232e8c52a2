//! Work on several cores, with the results of work on one.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// With fewer jobs for it, a thread costs more than it saves.
const JOBS_PER_THREAD: usize = 4;
/// More would only wait for the one that takes the results.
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
    let results = || {
        let mut worker = new_worker();
        let indexes = std::iter::repeat_with(|| claimed.fetch_add(1, Ordering::Relaxed));
        indexes.map_while(move |index| Some((index, worker(jobs.get(index)?))))
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads - 1) {
            let help = move || results().try_for_each(|result| sender.send(result)).is_ok();
            let _best_effort = thread::Builder::new().spawn_scoped(scope, help);
        }
        let own_and_others = results().flat_map(|own| receiver.try_iter().chain([own]));
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (index, result) in own_and_others.chain(&receiver) {
            early.insert(index, result);
            while let Some(result) = early.remove(&next) {
                take(result);
                next += 1;
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_result_comes_once_and_in_order() {
        for count in [0, 1, 7, 8, 1000] {
            let (jobs, mut results) = (Vec::from_iter(0..count), Vec::new());
            let uneven =
                |&job: &u64| (0..job % 5 * 1000).fold(job, |same, _| std::hint::black_box(same));
            map_in_order(&jobs, || uneven, |result| results.push(result));
            assert_eq!(results, jobs);
        }
    }
}
