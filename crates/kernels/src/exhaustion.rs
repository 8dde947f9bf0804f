//! Running out of memory, for a program that would rather say so than abort.
//!
//! An array of the problem's size that cannot be had unwinds to [`catch_exhaustion`] at the entry
//! point, which makes an error of it. So the functions between them need not return one.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The calls of [`catch_exhaustion`] that are under way, on any thread.
static CATCHERS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Whether this thread is ready for an allocation to fail.
    static IS_READY: Cell<bool> = const { Cell::new(false) };
    /// Whether this thread is within [`catch_exhaustion`].
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// What unwinds: the number of bytes that were refused.
struct Exhaustion(usize);

/// The result of `work`, or the number of bytes that [`zeros`](crate::zeros) or one of its kin asked
/// for in vain, on this thread or in the pool. Other panics pass.
///
/// What `work` was changing may be left half done.
pub fn catch_exhaustion<R>(work: impl FnOnce() -> R) -> Result<R, usize> {
    CATCHERS.fetch_add(1, Ordering::Relaxed);
    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    CATCHERS.fetch_sub(1, Ordering::Relaxed);
    result.map_err(|payload| match payload.downcast::<Exhaustion>() {
        Ok(exhaustion) => exhaustion.0,
        Err(other) => panic::resume_unwind(other),
    })
}

/// What `allocate` gets when it asks for `length` values of `T`. If that is nothing, this unwinds:
/// silently to [`catch_exhaustion`], or else as a panic that gives the cause.
pub(crate) fn or_unwind<T, R>(length: usize, allocate: impl FnOnce() -> Option<R>) -> R {
    // A thread of a pool cannot tell whom it works for.
    let may_serve_catcher =
        || rayon::current_thread_index().is_some() && CATCHERS.load(Ordering::Relaxed) > 0;
    let is_caught = cfg!(panic = "unwind") && (IS_CATCHING.get() || may_serve_catcher());
    let bytes = length.saturating_mul(size_of::<T>());
    if is_caught {
        fallibly(allocate).unwrap_or_else(|| panic::resume_unwind(Box::new(Exhaustion(bytes))))
    } else {
        allocate().unwrap_or_else(|| panic!("out of memory, with {bytes} more bytes asked for"))
    }
}

/// Runs `work`, which deals with a failed allocation itself.
pub fn fallibly<R>(work: impl FnOnce() -> R) -> R {
    let was_ready = IS_READY.replace(true);
    let result = work();
    IS_READY.set(was_ready);
    result
}

/// Whether so much address space can be had. It is reserved, and freed untouched.
pub fn can_reserve(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let reserved = fallibly(|| probe.try_reserve_exact(bytes)).is_ok();
    // An allocation that is never looked at may be optimised away, and so always succeed.
    black_box(probe);
    reserved
}

/// The system's allocator, for a program that would rather end in its own way than abort when memory
/// runs out.
///
/// ```
/// use zolotarev_kernels::WatchedAllocator;
///
/// #[global_allocator]
/// static ALLOCATOR: WatchedAllocator = WatchedAllocator::new(|_bytes| std::process::exit(2));
/// # fn main() {}
/// ```
#[derive(Debug)]
pub struct WatchedAllocator(fn(usize));

impl WatchedAllocator {
    /// An allocator that calls `on_failure` with the size in bytes of any request that fails, unless
    /// Zolotarev is about to return that failure as an error.
    ///
    /// The function should end the process without allocating. If it returns, the request fails as
    /// usual; if it panics, the process aborts.
    pub const fn new(on_failure: fn(usize)) -> Self {
        Self(on_failure)
    }

    #[inline]
    fn watch(&self, block: *mut u8, bytes: usize) -> *mut u8 {
        if block.is_null() && !IS_READY.get() {
            self.report(bytes);
        }
        block
    }

    /// An allocator must not unwind, and this calling convention turns that into an abort.
    #[cold]
    extern "C" fn report(&self, bytes: usize) {
        self.0(bytes);
    }
}

// SAFETY: every request goes to `System` unchanged, its answer comes back unchanged, and nothing
// unwinds.
unsafe impl GlobalAlloc for WatchedAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        self.watch(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        self.watch(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and `block` came from `System`.
        self.watch(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
