//! Loops over threads whose division depends on the size of the input alone.

use std::ops::Range;

use zolotarev_kernels::internal::threads::join;

/// The rows of a matrix, or nodes of a grid, that are worth handing to another thread.
pub const ROWS_PER_TASK: usize = 1 << 15;

/// Combines `leaf(piece)` in order over the pieces of `range`, which are `grain` long.
pub fn reduce<R: Send>(
    range: Range<usize>,
    grain: usize,
    leaf: &(dyn Fn(Range<usize>) -> R + Sync),
    combine: fn(R, R) -> R,
) -> R {
    if range.len() <= grain {
        return leaf(range);
    }
    let middle = range.start + range.len().div_ceil(grain) / 2 * grain;
    let (left, right) = join(
        || reduce(range.start..middle, grain, leaf, combine),
        || reduce(middle..range.end, grain, leaf, combine),
    );
    combine(left, right)
}

/// Whether `holds(piece)` on every piece of `0..length`. The first is tried alone, since what does
/// not hold mostly fails everywhere.
pub fn all(length: usize, grain: usize, holds: &(dyn Fn(Range<usize>) -> bool + Sync)) -> bool {
    holds(0..grain.min(length))
        && (length <= grain || reduce(grain..length, grain, holds, |a, b| a && b))
}

/// Like [`reduce`], with leaves that may change their piece of each of several arrays. Item `i` of
/// `range` starts at `position(i)` in them, and they hold the items of `range` and no others.
pub fn reduce_mut<T: Send, R: Send>(
    range: Range<usize>,
    grain: usize,
    position: &(dyn Fn(usize) -> usize + Sync),
    mut arrays: Vec<&mut [T]>,
    leaf: &(impl Fn(Range<usize>, &mut [&mut [T]]) -> R + Sync),
    combine: fn(R, R) -> R,
) -> R {
    if range.len() <= grain {
        return leaf(range, &mut arrays);
    }
    let middle = range.start + range.len().div_ceil(grain) / 2 * grain;
    let at = position(middle) - position(range.start);
    let (heads, tails) = arrays.into_iter().map(|array| array.split_at_mut(at)).unzip();
    let (left, right) = join(
        || reduce_mut(range.start..middle, grain, position, heads, leaf, combine),
        || reduce_mut(middle..range.end, grain, position, tails, leaf, combine),
    );
    combine(left, right)
}
