//! Writing to standard output, and noticing that its reader has gone.

use crate::failure::Failure;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{self, AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

/// A quick command is left to finish, so that what it says of a bad program does not depend on a race with the reader.
const GRACE: Duration = Duration::from_millis(250);

static READER_HAS_GONE: AtomicBool = AtomicBool::new(false);

/// Writes all of `bytes` to standard output.
pub fn print(bytes: &[u8]) -> io::Result<()> {
    let mut stream = io::stdout().lock();
    stream.write_all(bytes)?;
    stream.flush()
}

/// If standard output is a pipe, sets `cancel` once nobody reads it. A write would tell only when the work is done.
pub fn watch(cancel: &Arc<AtomicBool>) {
    if !pipe::is_standard_output() {
        return;
    }
    let cancel = Arc::clone(cancel);
    // With no thread to be had, the next write still tells.
    let _ = thread::Builder::new().name("pipe watcher".into()).spawn(move || {
        thread::sleep(GRACE);
        if pipe::wait_until_closed() {
            READER_HAS_GONE.store(true, Ordering::Relaxed);
            cancel.store(true, Ordering::Release);
        }
    });
}

/// Fails as a write would, if [`watch`] has cancelled the work. Its result is then not to be reported.
pub fn ensure_reader() -> Result<(), Failure> {
    // The checker reads `cancel` with no ordering.
    atomic::fence(Ordering::Acquire);
    if READER_HAS_GONE.load(Ordering::Relaxed) { Err(Failure::closed_pipe()) } else { Ok(()) }
}

#[cfg(unix)]
mod pipe {
    use nix::errno::Errno;
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::FileTypeExt;

    pub fn is_standard_output() -> bool {
        let metadata = io::stdout().as_fd().try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
        metadata.is_ok_and(|found| found.file_type().is_fifo())
    }

    /// Gives `false` if the system cannot tell.
    pub fn wait_until_closed() -> bool {
        let stream = io::stdout();
        // These two events are reported without being asked for.
        let closed = PollFlags::POLLERR | PollFlags::POLLHUP;
        let mut watched = [PollFd::new(stream.as_fd(), PollFlags::empty())];
        while poll(&mut watched, PollTimeout::NONE) == Err(Errno::EINTR) {}
        watched[0].revents().is_some_and(|events| events.intersects(closed))
    }
}

#[cfg(not(unix))]
mod pipe {
    pub fn is_standard_output() -> bool {
        false
    }

    pub fn wait_until_closed() -> bool {
        false
    }
}
