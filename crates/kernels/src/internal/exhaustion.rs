//! Running out of memory, for a program that would rather say so than abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

thread_local! {
    /// Whether this thread is ready for an allocation to fail.
    static IS_READY: Cell<bool> = const { Cell::new(false) };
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

/// The system's allocator, with a function that is told the size of any request that fails outside
/// [`fallibly`]. That function should end the process without allocating.
#[derive(Debug)]
pub struct WatchedAllocator(pub fn(usize));

impl WatchedAllocator {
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
