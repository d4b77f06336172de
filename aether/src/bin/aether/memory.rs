//! The allocator, and the size of its pages.
//!
//! It asks the system for huge pages. They make a large check a third faster, but triple the memory of a small one, so
//! they are off until a large input is read.

use std::sync::atomic::{AtomicBool, Ordering};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// An input of this size takes some 20 MB to check.
const LARGE_INPUT_BYTES: usize = 64 * 1024;

/// Whether it was aether that turned huge pages off, as opposed to whoever started it.
static IS_OURS_TO_RESTORE: AtomicBool = AtomicBool::new(false);

/// Turns huge pages off.
pub fn start_small() {
    IS_OURS_TO_RESTORE.store(huge_pages::are_allowed(), Ordering::Relaxed);
    huge_pages::allow(false);
}

/// Prepares for an input of this many bytes.
pub fn expect_input(bytes: usize) {
    if bytes >= LARGE_INPUT_BYTES {
        restore();
    }
}

/// Goes back to the setting that the process started with. A program that it starts inherits the setting.
pub fn restore() {
    if IS_OURS_TO_RESTORE.swap(false, Ordering::Relaxed) {
        huge_pages::allow(true);
    }
}

#[cfg(target_os = "linux")]
mod huge_pages {
    use nix::sys::prctl;

    pub fn are_allowed() -> bool {
        prctl::get_thp_disable() == Ok(false)
    }

    pub fn allow(allowed: bool) {
        // A refusal costs only some time or some memory.
        let _ = prctl::set_thp_disable(!allowed);
    }
}

#[cfg(not(target_os = "linux"))]
mod huge_pages {
    pub fn are_allowed() -> bool {
        false
    }

    pub fn allow(_allowed: bool) {}
}
