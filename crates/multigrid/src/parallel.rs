//! Loops over the lines of a grid, on as many threads as their size deserves.

use rayon::prelude::*;

/// Arrays with fewer numbers than this stay on the calling thread.
pub(crate) const THRESHOLD: usize = 1 << 14;

/// Calls `work(scratch, index, line)` for each `length` numbers of `values`.
pub(crate) fn for_lines<T: Send, S>(
    values: &mut [T],
    length: usize,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, &mut [T]) + Sync,
) {
    let per_task = (THRESHOLD.max(values.len() / 64)).div_ceil(length);
    let task = |(index, lines): (usize, &mut [T])| {
        let mut scratch = scratch();
        for (line, values) in (index * per_task..).zip(lines.chunks_exact_mut(length)) {
            work(&mut scratch, line, values);
        }
    };
    if values.len() <= per_task * length {
        task((0, values));
    } else {
        values.par_chunks_mut(per_task * length).enumerate().for_each(task);
    }
}

/// Runs both, side by side if the grid has `size` nodes enough.
pub(crate) fn both<A: Send, B: Send>(
    size: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if size < THRESHOLD / 2 { (a(), b()) } else { rayon::join(a, b) }
}
