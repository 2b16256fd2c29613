//! Locks, hashes and free space.

use anyhow::Context;
use sha2::{Digest, Sha256};
use std::fs::{File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::Path;

/// With less room than this, a simulator that fails is taken to have run out of it.
const LITTLE_ROOM: u128 = 64 << 10;
/// How the C library words the errors of [`is_full`].
const FULL_IN_A_LOG: [&str; 3] = ["No space left on device", "quota exceeded", "File too large"];

pub fn hash(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

pub fn hash_file(path: &Path) -> anyhow::Result<String> {
    let mut hasher = Sha256::new();
    File::open(path)
        .and_then(|mut file| io::copy(&mut file, &mut hasher))
        .with_context(|| format!("cannot read {}", path.display()))?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// A name that no other process on any machine is using.
pub fn unique_name(stem: &str) -> String {
    format!("{stem}.{:016x}", RandomState::new().hash_one(std::process::id()))
}

/// Holds a lock until the file is dropped or the process dies. Calls `waiting` if another has it.
pub fn lock(path: &Path, waiting: impl FnOnce()) -> io::Result<File> {
    let file = OpenOptions::new().create(true).truncate(false).write(true).open(path)?;
    // SAFETY: the descriptor is open.
    let take = |flags| match unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX | flags) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    };
    match take(libc::LOCK_NB) {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::WouldBlock => {
            waiting();
            take(0)?;
        }
        // Some cluster file systems have no locks.
        Err(error) => eprintln!(
            "warning: cannot lock {} ({error}); start one command at a time on this folder",
            path.display()
        ),
    }
    Ok(file)
}

/// Makes a limit on the size of files an error of writing, not a signal that kills.
pub fn survive_size_limits() {
    // SAFETY: no handler is involved.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

pub fn has_little_room(path: &Path) -> bool {
    let Ok(folder) = File::open(path) else { return false };
    // SAFETY: the descriptor is open, and the structure is plain numbers.
    let (failed, state) = unsafe {
        let mut state: libc::statvfs = std::mem::zeroed();
        (libc::fstatvfs(folder.as_raw_fd(), &raw mut state) != 0, state)
    };
    let room = u128::from(state.f_bavail) * u128::from(state.f_frsize);
    !failed && state.f_blocks > 0 && room < LITTLE_ROOM
}

/// Whether an error, of ours or in the simulator's log, comes of a full disk or quota.
pub fn is_full(error: &anyhow::Error) -> bool {
    let text = format!("{error:#}");
    FULL_IN_A_LOG.iter().any(|words| text.contains(words))
}

/// The error that ends a campaign for want of room.
pub fn full(folder: &Path) -> anyhow::Error {
    anyhow::anyhow!(
        "the disk is full: no space is left for {}\n  Finished runs are kept. Free some space or \
         raise the quota, and the same command goes on from here.",
        folder.display()
    )
}
