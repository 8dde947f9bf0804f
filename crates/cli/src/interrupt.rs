//! Ctrl-C and other requests to terminate.
//!
//! A signal ends the process at once, except within [`deferred`] work: an iteration then stops at
//! its next check, and a file is finished, so that no temporary one is left. A second signal never
//! waits. Either way the process dies of the signal, which tells a calling script to stop too.
//! A signal that the parent set to be ignored, as a shell does for a job in the background, stays so.

use std::io;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

static IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
/// The signal that is waiting, or zero.
static WAITING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

pub(crate) fn install() -> io::Result<()> {
    let ignored = ignored_signals().unwrap_or(0);
    for signal in [SIGINT, SIGTERM].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0) {
        // The actions run in this order, so the last arms the first for the next signal.
        flag::register_conditional_default(signal, Arc::clone(&IS_FATAL))?;
        flag::register_usize(signal, Arc::clone(&WAITING), signal as usize)?;
        flag::register(signal, Arc::clone(&IS_FATAL))?;
    }
    Ok(())
}

/// A bit for each signal that is ignored, the lowest for signal 1. Only Linux tells safe code.
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Runs `work` to its end even if a signal comes. Long work should watch [`is_requested`].
pub(crate) fn deferred<R>(work: impl FnOnce() -> R) -> R {
    let _deferral = Deferral::start();
    work()
}

/// Makes a signal wait for as long as it lives.
pub(crate) struct Deferral {
    was_fatal: bool,
}

impl Deferral {
    pub(crate) fn start() -> Self {
        Self { was_fatal: IS_FATAL.swap(is_requested(), SeqCst) }
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        IS_FATAL.fetch_or(self.was_fatal, SeqCst);
    }
}

pub(crate) fn is_requested() -> bool {
    WAITING.load(SeqCst) != 0
}

/// Dies of the signal that is waiting, if there is one.
pub(crate) fn obey() {
    if is_requested() {
        // This fails only for an unknown signal.
        let _ = low_level::emulate_default_handler(WAITING.load(SeqCst) as i32);
    }
}
