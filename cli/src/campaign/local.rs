//! Runs on this machine's cores.

use super::{Work, interrupt};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Carries out the runs, `jobs` at a time.
pub fn execute(work: &Work<'_>, jobs: usize) -> anyhow::Result<()> {
    let (folder, total) = (work.folder, work.runs.len());
    folder.tidy()?;
    let _watch = interrupt::Watch::start();
    let bar = work.progress_bar();
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let show = |done: usize| bar.set_message(format!("{done} of {total} runs done"));
    show(0);
    let worker = || -> anyhow::Result<()> {
        loop {
            interrupt::check()?;
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= total {
                return Ok(());
            }
            let left = Cell::new(100_u64);
            let progress = || bar.inc(left.replace(left.get().saturating_sub(1)).min(1));
            work.order(index)
                .carry_out(folder.path(), work.runner, &folder.manifest.build, progress)
                .inspect_err(|_| next.store(total, Ordering::Relaxed))?;
            bar.inc(left.get());
            show(done.fetch_add(1, Ordering::Relaxed) + 1);
        }
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.min(total)).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().try_for_each(|each| each.join().expect("a worker does not panic"))
    })
}
