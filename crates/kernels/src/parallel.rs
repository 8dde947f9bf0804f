//! Division of work among threads, by the size of the input alone.

use std::ops::Range;

use crate::threads;

/// Numbers per task: some ten microseconds of work, enough to hide the cost of handing it out.
pub(crate) const TASK: usize = 1 << 14;

/// Inputs with fewer numbers than this stay on the calling thread.
pub(crate) const THRESHOLD: usize = 4 * TASK;

/// Calls `task(start, chunk)` for consecutive chunks of `values`.
pub(crate) fn for_chunks<T: Send>(
    values: &mut [T],
    chunk: usize,
    task: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    let run = |index: usize, values: &mut [T]| task(index * chunk, values);
    if values.len() < THRESHOLD {
        values.chunks_mut(chunk.max(1)).enumerate().for_each(|(index, values)| run(index, values));
    } else {
        threads::for_each_chunk(values, chunk, &run);
    }
}

/// Reduces `range` over a binary tree whose shape depends only on its length.
pub(crate) fn reduce<R: Send>(
    range: Range<usize>,
    leaf: &(dyn Fn(Range<usize>) -> R + Sync),
    combine: fn(R, R) -> R,
) -> R {
    if range.len() <= TASK {
        return leaf(range);
    }
    let middle = range.start + range.len().div_ceil(2 * TASK) * TASK;
    let left = || reduce(range.start..middle, leaf, combine);
    let right = || reduce(middle..range.end, leaf, combine);
    let (left, right) =
        if range.len() < THRESHOLD { (left(), right()) } else { threads::join(left, right) };
    combine(left, right)
}

/// Like [`reduce`], with leaves `leaf(start, chunk)` that may change their chunk of `values`.
pub(crate) fn reduce_chunks<T: Send, R: Send>(
    start: usize,
    values: &mut [T],
    leaf: &(dyn Fn(usize, &mut [T]) -> R + Sync),
    combine: fn(R, R) -> R,
) -> R {
    let length = values.len();
    if length <= TASK {
        return leaf(start, values);
    }
    let middle = length.div_ceil(2 * TASK) * TASK;
    let (head, tail) = values.split_at_mut(middle);
    let mut left = || reduce_chunks(start, head, leaf, combine);
    let mut right = || reduce_chunks(start + middle, tail, leaf, combine);
    let (left, right) =
        if length < THRESHOLD { (left(), right()) } else { threads::join(left, right) };
    combine(left, right)
}
