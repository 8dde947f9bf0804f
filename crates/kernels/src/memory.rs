//! Allocation of grid-sized arrays.

use crate::Scalar;

/// A vector of zeros that is cheap to touch for the first time.
///
/// Faulting a fresh array in 4 KiB at a time costs as much as several ADI steps over it, so on
/// Linux a large one asks for huge pages.
pub fn zeros<T: Scalar>(length: usize) -> Vec<T> {
    let mut values = bytemuck::zeroed_vec(length);
    advise_huge_pages(bytemuck::cast_slice_mut(&mut values));
    values
}

#[cfg(target_os = "linux")]
fn advise_huge_pages(bytes: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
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
