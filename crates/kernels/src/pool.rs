//! Finding a pool whose threads exist.
//!
//! `fork` copies one thread, so the child inherits `rayon`'s pools without their threads, and work
//! that is handed to them waits for ever. A child therefore gets a pool of its own.

use std::cell::Cell;
use std::panic::resume_unwind;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::{ptr, thread};

use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

/// Whether this process came from a `fork`.
static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// What [`own_pool`] keeps for this process, or null. It is replaced rather than locked, since a
/// lock may be held at the moment of a `fork`.
static OWN_POOL: AtomicPtr<OnceLock<Option<ThreadPool>>> = AtomicPtr::new(ptr::null_mut());

thread_local! {
    /// Whether this thread belongs to a pool whose other threads stayed in the parent.
    static IS_STRANDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs when the program is loaded, since the host may start `rayon` and fork before it calls us.
#[cfg(unix)]
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static WATCH_FORKS: extern "C" fn() = {
    extern "C" fn in_child() {
        IS_CHILD.store(true, Ordering::Relaxed);
        OWN_POOL.store(ptr::null_mut(), Ordering::Relaxed);
        IS_STRANDED.set(rayon::current_thread_index().is_some());
    }
    extern "C" fn watch() {
        // SAFETY: the handler only stores to variables, which is allowed after any `fork`.
        unsafe { libc::pthread_atfork(None, None, Some(in_child)) };
    }
    watch
};

/// The pool that stands in for the global one, and is as large, if that may have lost its threads.
fn own_pool() -> Option<&'static ThreadPool> {
    if !IS_CHILD.load(Ordering::Relaxed) {
        return None;
    }
    let fill = |slot: *mut OnceLock<_>| slot.is_null().then(|| Box::into_raw(Box::default()));
    let _ = OWN_POOL.fetch_update(Ordering::AcqRel, Ordering::Acquire, fill);
    // SAFETY: the pointer has just been filled with a box that is never freed, and only a `fork`,
    // which leaves this thread behind, resets it.
    let slot = unsafe { &*OWN_POOL.load(Ordering::Acquire) };
    let start = || {
        // The global pool can be started only once, so success shows that it is not inherited.
        ThreadPoolBuilder::new().build_global().err()?;
        let builder = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
        Some(builder.build().expect("the threads of a forked process should start"))
    };
    slot.get_or_init(start).as_ref()
}

/// Whether the caller is a thread of a live pool.
#[inline]
pub fn is_in_pool() -> bool {
    rayon::current_thread_index().is_some() && !IS_STRANDED.get()
}

/// Runs `work` on a thread of a live pool: in place if the caller is one, or else in the global
/// pool, or in the one that stands in for it after a `fork`.
pub fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if is_in_pool() {
        return work();
    }
    let (mut work, mut result) = (Some(work), None);
    hand_over(&mut || result = work.take().map(|work| work()), &mut || ());
    result.expect("the work has run")
}

/// Runs `work`, whose parallel iterators then reach a live pool. Unlike [`in_pool`] it changes
/// threads only after a `fork`, so a loop that is too short to be shared costs nothing more.
#[inline]
pub fn fork_safe<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if IS_CHILD.load(Ordering::Relaxed) { in_pool(work) } else { work() }
}

/// Runs `work` in a live pool while `here` runs on the calling thread. It returns when both have
/// ended, and passes on a panic of either.
///
/// If the caller [is in the pool](is_in_pool), `work` may have to wait for the end of `here`, which
/// must then not wait for it.
pub fn beside<R>(work: impl FnOnce() + Send, here: impl FnOnce() -> R) -> R {
    let (mut work, mut here, mut result) = (Some(work), Some(here), None);
    let mut run_work = || work.take().map_or((), |work| work());
    hand_over(&mut run_work, &mut || result = here.take().map(|here| here()));
    result.expect("both have run")
}

/// [`beside`], compiled once.
fn hand_over<'a>(work: &'a mut (dyn FnMut() + Send), here: &mut dyn FnMut()) {
    if IS_STRANDED.get() {
        // Waiting in `rayon`, this thread would take up the parent's tasks, so another one waits.
        return thread::scope(|scope| {
            let deputy = scope.spawn(|| hand_over(work, &mut || ()));
            here();
            deputy.join().unwrap_or_else(|panic| resume_unwind(panic));
        });
    }
    let both = |scope: &Scope<'a>| {
        scope.spawn(move |_| work());
        here();
    };
    match if is_in_pool() { None } else { own_pool() } {
        Some(pool) => pool.in_place_scope(both),
        None => rayon::in_place_scope(both),
    }
}

/// The number of threads that share the caller's work: those of its `rayon` pool, or else of the
/// global one.
pub fn thread_count() -> usize {
    fork_safe(rayon::current_num_threads)
}
