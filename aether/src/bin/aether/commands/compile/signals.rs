//! What a signal must not leave behind: the temporary folder, and a running compiler.

use std::io;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempDir;

/// What is under way.
pub struct Work {
    folder: Option<TempDir>,
    /// The process that signals are passed on to.
    pub compiler: Option<u32>,
    /// A signal that was passed on, and that ends aether once the compiler has ended.
    received: Option<i32>,
}

static WORK: Mutex<Work> = Mutex::new(Work { folder: None, compiler: None, received: None });

/// Puts off the handling of signals until the result is dropped.
pub fn hold() -> MutexGuard<'static, Work> {
    WORK.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Work {
    /// The temporary folder, made when it is first wanted.
    pub fn temporary_folder(&mut self) -> io::Result<&Path> {
        let folder = match self.folder.take() {
            Some(folder) => folder,
            None => tempfile::Builder::new().prefix("aether-").tempdir()?,
        };
        Ok(self.folder.insert(folder).path())
    }

    /// Notes that the compiler has ended, and obeys a signal that came while it ran.
    pub fn compiler_ended(&mut self) {
        self.compiler = None;
        if let Some(signal) = self.received {
            self.die(signal);
        }
    }

    /// Ends by the signal itself, which is how make and the shell learn of an interruption.
    fn die(&mut self, signal: i32) {
        self.folder = None;
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

/// Removes the temporary folder when it is dropped.
pub struct Cleanup;

impl Drop for Cleanup {
    fn drop(&mut self) {
        hold().folder = None;
    }
}

/// Starts to handle the signals that end a build.
#[cfg(unix)]
pub fn watch() -> io::Result<Cleanup> {
    use nix::sys::signal::{Signal, kill};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let ignored = ignored_signals();
    let wanted =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = signal_hook::iterator::Signals::new(wanted)?;
    std::thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            let mut work = hold();
            match work.compiler.and_then(|id| i32::try_from(id).ok()) {
                Some(id) => {
                    work.received = Some(signal);
                    let _ = kill(nix::unistd::Pid::from_raw(id), Signal::try_from(signal).ok());
                }
                None => work.die(signal),
            }
        }
    })?;
    Ok(Cleanup)
}

#[cfg(not(unix))]
pub fn watch() -> io::Result<Cleanup> {
    Ok(Cleanup)
}

/// The mask of the signals that the caller has turned off, as `nohup` does, where the system tells.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}
