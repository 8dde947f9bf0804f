//! Allocation of grid-sized arrays and of scratch space.
//!
//! Where the standard library would abort for lack of memory, these functions unwind to
//! [`catch_exhaustion`](crate::internal::catch_exhaustion).

use std::cell::Cell;
use std::fmt;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;

use crate::Scalar;
use crate::exhaustion::or_unwind;

pub(crate) const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// A vector of zeros that is cheap to touch for the first time.
///
/// Faulting a fresh array in 4 KiB at a time costs as much as several ADI steps over it, so on
/// Linux a large one asks for huge pages.
///
/// # Panics
///
/// If the memory cannot be had.
pub fn zeros<T: Pod>(length: usize) -> Vec<T> {
    let mut values = or_unwind::<T, _>(length, || bytemuck::try_zeroed_vec(length).ok());
    advise_huge_pages(bytemuck::cast_slice_mut(&mut values));
    values
}

/// Like [`Vec::with_capacity`].
pub fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut values = Vec::new();
    or_unwind::<T, _>(capacity, || values.try_reserve_exact(capacity).ok());
    values
}

/// Like [`Vec::reserve`].
#[inline]
pub fn reserve<T>(values: &mut Vec<T>, additional: usize) {
    #[cold]
    fn grow<T>(values: &mut Vec<T>, additional: usize) {
        let capacity =
            values.len().saturating_add(additional).max(values.capacity().saturating_mul(2));
        or_unwind::<T, _>(capacity, || values.try_reserve(additional).ok());
    }
    if additional > values.capacity() - values.len() {
        grow(values, additional);
    }
}

/// Like [`Vec::push`].
#[inline]
pub fn push<T>(values: &mut Vec<T>, value: T) {
    reserve(values, 1);
    values.push(value);
}

/// Like `vec![value; length]`.
pub fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut values = with_capacity(length);
    values.resize(length, value);
    values
}

/// Like [`slice::to_vec`].
pub fn copied<T: Clone>(values: &[T]) -> Vec<T> {
    let mut copy = with_capacity(values.len());
    copy.extend_from_slice(values);
    copy
}

/// Like [`Iterator::collect`].
pub fn collected<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let items = items.into_iter();
    let (least, most) = items.size_hint();
    let mut values = with_capacity(least);
    if most == Some(least) {
        values.extend(items);
    } else {
        items.for_each(|item| push(&mut values, item));
    }
    values
}

/// The bytes of memory that the machine has, if its system tells.
pub fn physical_memory() -> Option<u64> {
    #[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
    {
        // SAFETY: the call only reads a setting.
        let setting = |name| u64::try_from(unsafe { libc::sysconf(name) }).ok();
        setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
    }
    #[cfg(not(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple")))]
    None
}

#[cfg(target_os = "linux")]
fn advise_huge_pages(bytes: &mut [u8]) {
    let skipped = bytes.as_ptr().align_offset(HUGE_PAGE);
    let Some(aligned) = bytes.get_mut(skipped..).filter(|rest| rest.len() >= HUGE_PAGE) else {
        return;
    };
    let length = aligned.len() / HUGE_PAGE * HUGE_PAGE;
    // SAFETY: the range lies inside `bytes`, and this advice changes no contents. A refusal only
    // leaves the pages small.
    unsafe { libc::madvise(aligned.as_mut_ptr().cast(), length, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages(_: &mut [u8]) {}

/// An array that starts on a cache line, so that no register straddles two; a large one starts on
/// a huge page.
pub struct Aligned<T> {
    storage: Vec<T>,
    used: Range<usize>,
}

impl<T: Pod> Aligned<T> {
    /// An array of `length` zeros. The size of `T` is a power of two, up to that of a cache line.
    pub fn zeros(length: usize) -> Self {
        let alignment = if length >= HUGE_PAGE / size_of::<T>() { HUGE_PAGE } else { CACHE_LINE };
        let slack = alignment / size_of::<T>();
        let storage: Vec<T> = zeros(length.div_ceil(slack).saturating_add(1).saturating_mul(slack));
        let start = storage.as_ptr().addr().wrapping_neg() % alignment / size_of::<T>();
        Self { storage, used: start..start + length }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.storage[self.used.clone()]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.used.clone()]
    }
}

impl<T> fmt::Debug for Aligned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} numbers]", self.used.len())
    }
}

/// Lends `length` numbers of this thread's scratch space, which hold whatever was there before.
pub(crate) fn with_scratch<T: Scalar, R>(length: usize, work: impl FnOnce(&mut [T]) -> R) -> R {
    thread_local!(static SCRATCH: Cell<Option<Aligned<f64>>> = const { Cell::new(None) });
    let doubles = length * size_of::<T>() / size_of::<f64>();
    let kept = SCRATCH.take().filter(|scratch| scratch.len() >= doubles);
    let mut scratch = kept.unwrap_or_else(|| Aligned::zeros(doubles));
    let result = work(bytemuck::cast_slice_mut(&mut scratch[..doubles]));
    SCRATCH.set(Some(scratch));
    result
}

/// Starts moving a value into the second cache. The address need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(CACHE_LINE) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.wrapping_byte_add(offset).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
