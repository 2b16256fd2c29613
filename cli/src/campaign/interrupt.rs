//! Ctrl-C and its kin, which end a campaign in good order.

use std::sync::atomic::{AtomicI32, Ordering};
use std::time::{Duration, Instant};

const SIGNALS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
/// How long a waiting thread goes without a look at whether it should stop.
pub const PATIENCE: Duration = Duration::from_millis(50);

static RECEIVED: AtomicI32 = AtomicI32::new(0);

/// A signal has asked the program to stop.
#[derive(Debug)]
pub struct Interrupted(i32);

extern "C" fn note(signal: i32) {
    RECEIVED.store(signal, Ordering::Relaxed);
}

/// Turns the signals into [`Interrupted`] errors for as long as it lives.
pub struct Watch([libc::sighandler_t; 3]);

impl Watch {
    pub fn start() -> Self {
        // SAFETY: the handler only stores to an atomic.
        Self(SIGNALS.map(|signal| unsafe {
            let before = libc::signal(signal, note as extern "C" fn(i32) as libc::sighandler_t);
            if signal == libc::SIGHUP && before == libc::SIG_IGN {
                // Under nohup.
                libc::signal(signal, before);
            }
            before
        }))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        for (signal, before) in SIGNALS.into_iter().zip(self.0) {
            // SAFETY: this is what was there before.
            unsafe { libc::signal(signal, before) };
        }
    }
}

pub fn check() -> Result<(), Interrupted> {
    match RECEIVED.load(Ordering::Relaxed) {
        0 => Ok(()),
        signal => Err(Interrupted(signal)),
    }
}

pub fn sleep(span: Duration) -> Result<(), Interrupted> {
    let start = Instant::now();
    while start.elapsed() < span {
        check()?;
        std::thread::sleep(PATIENCE);
    }
    check()
}

impl Interrupted {
    /// Exits with the status that a shell gives for the signal.
    pub fn end_process(&self) -> ! {
        std::process::exit(128 + self.0)
    }
}

impl std::fmt::Display for Interrupted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("interrupted; finished runs are kept, and the same command goes on from here")
    }
}

impl std::error::Error for Interrupted {}
