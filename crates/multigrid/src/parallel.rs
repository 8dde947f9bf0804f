//! Loops over the lines of a grid, on as many threads as their size deserves.

use zolotarev_kernels::internal::{threads, vectorized};

use crate::field::Layout;

/// Arrays with fewer numbers than this stay on the calling thread.
const THRESHOLD: usize = 1 << 14;

/// A task that needs scratch space takes at least this many lines, to pay for making it.
const LINES_PER_SCRATCH: usize = 32;

/// Runs `body` for each `length` numbers of `values`, compiled for the widest instruction set.
/// What it calls must be `#[inline(always)]`. Each task evaluates the `with` expression anew.
macro_rules! for_lines {
    ($values:expr, $length:expr, |$line:pat_param, $target:pat_param| $body:expr) => {
        for_lines!($values, $length, with(), |(), $line, $target| $body)
    };
    ($values:expr, $length:expr, with $scratch:expr, |$own:pat_param, $line:pat_param, $target:pat_param| $body:expr) => {
        $crate::parallel::each_line(
            $values,
            $length,
            || $scratch,
            #[inline(always)]
            |$own, $line, $target| $body,
        )
    };
}

pub(crate) use for_lines;

pub(crate) fn each_line<T: Send, S>(
    values: &mut [T],
    length: usize,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, &mut [T]) + Sync,
) {
    let fewest = if size_of::<S>() == 0 { 1 } else { LINES_PER_SCRATCH };
    let per_task = THRESHOLD.max(values.len() / 64).div_ceil(length).max(fewest);
    let task = |index: usize, lines: &mut [T]| {
        let mut scratch = scratch();
        vectorized(
            #[inline(always)]
            || {
                for (line, values) in (index * per_task..).zip(lines.chunks_exact_mut(length)) {
                    work(&mut scratch, line, values);
                }
            },
        );
    };
    threads::for_each_chunk(values, per_task * length, &task);
}

/// The sum of `term(line)`, in an order that the grid alone decides.
pub(crate) fn sum_over_lines(layout: Layout, term: impl Fn(usize) -> f64 + Sync) -> f64 {
    let per_task = THRESHOLD.div_ceil(layout.nx).max(layout.lines.div_ceil(64));
    let mut sums = vec![0.0; layout.lines.div_ceil(per_task)];
    threads::for_each_chunk(&mut sums, 1, &|task, sum| {
        vectorized(
            #[inline(always)]
            || {
                for line in (task * per_task..layout.lines).take(per_task) {
                    sum[0] += term(line);
                }
            },
        );
    });
    sums.iter().sum()
}

/// Runs both, side by side if the grid has `size` nodes enough.
pub(crate) fn both<A: Send, B: Send>(
    size: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if size < THRESHOLD / 2 { (a(), b()) } else { threads::join(a, b) }
}
