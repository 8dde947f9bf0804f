//! The connected parts of a matrix's graph, by union and find.
//!
//! Unknown `i` is vertex `i + 1`. Vertex 0 is the ground, to which every row that leaks is linked.

use zolotarev_core::Scalar;
use zolotarev_core::internal::parallel::ROWS_PER_TASK;
use zolotarev_core::internal::size_of;
use zolotarev_kernels::internal::threads::for_each_chunk;

use crate::forest::Forest;
use crate::rows::{Grid, Rows, reset, vanishes};

/// Labels each vertex with 0 if its part is held, and otherwise with the number of its part,
/// counted from 1. Returns the number of those parts.
pub(super) fn label<T: Scalar>(
    rows: &Rows<'_, T>,
    has_one_way: bool,
    parents: &mut Vec<u32>,
) -> usize {
    reset(parents, rows.order() + 1);
    for_each_chunk(&mut parents[1..], ROWS_PER_TASK, &|chunk, parents| {
        let first = chunk * ROWS_PER_TASK;
        match rows.grid() {
            Some(_) => start_runs(rows, first, parents),
            None => (first..).zip(parents).for_each(|(i, parent)| {
                *parent = if rows.leaks(i) { 0 } else { i as u32 + 1 };
            }),
        }
    });
    match rows.grid() {
        Some(grid) => link_runs(grid, rows.values, has_one_way, parents),
        None => (0..rows.order()).for_each(|i| {
            rows.couplings(i, |j, _| {
                if (j < i || has_one_way) && parents[i + 1] != parents[j + 1] {
                    Forest(parents).unite(i as u32 + 1, j as u32 + 1);
                }
            });
        }),
    }
    Forest(parents).number() - 1
}

/// Gives one parent to each run of nodes that are coupled along x, from node `first` on: the ground
/// if one of them leaks.
fn start_runs<T: Scalar>(rows: &Rows<'_, T>, first: usize, parents: &mut [u32]) {
    const BLOCK: usize = 256;
    let plane = |number: usize| &rows.values[number * rows.order()..][first..];
    let (length, planes) = (parents.len(), rows.values.len() / rows.order());
    for (start, parents) in (0..).step_by(BLOCK).zip(parents.chunks_mut(BLOCK)) {
        let (mut sums, mut sizes) = ([T::ZERO; BLOCK], [0.0; BLOCK]);
        for entries in (0..planes).map(|number| &plane(number)[start..][..parents.len()]) {
            for ((sum, size), &entry) in sums.iter_mut().zip(&mut sizes).zip(entries) {
                (*sum, *size) = (*sum + entry, *size + size_of(entry));
            }
        }
        for ((parent, sum), size) in parents.iter_mut().zip(sums).zip(sizes) {
            *parent = vanishes(sum, size).into();
        }
    }
    // On a ring, the first node of a line is coupled to the last, and not to the node before it.
    let nx = rows.grid().map_or(1, |grid| grid.shape.extents()[0]);
    let (before, mut start, mut line_end) = (&plane(1)[..length], 0, 0);
    while start < length {
        if start == line_end {
            line_end = length.min(start + nx - (first + start) % nx);
        }
        let end = (start + 1..line_end).find(|&i| before[i] == T::ZERO).unwrap_or(line_end);
        let run = &mut parents[start..end];
        run.fill(if run.contains(&0) { 0 } else { (first + start) as u32 + 1 });
        start = end;
    }
}

/// Unites the runs that are coupled. Most links repeat the pair of parents before them.
fn link_runs<T: Scalar>(grid: &Grid, planes: &[T], has_one_way: bool, parents: &mut [u32]) {
    let size = grid.shape.size();
    for stretch in grid.stretches(0..size) {
        for (plane, &step) in grid.steps(stretch.start, &mut None).iter().enumerate().skip(1) {
            if has_one_way || plane < grid.opposite[plane] {
                let mut last = (0, 0);
                for (vertex, &entry) in
                    (stretch.start + 1..).zip(&planes[plane * size..][stretch.clone()])
                {
                    let pair = (parents[vertex], parents[vertex.wrapping_add_signed(step)]);
                    if (entry != T::ZERO) & (pair != last) & (pair.0 != pair.1) {
                        Forest(parents).unite(pair.0, pair.1);
                        last = pair;
                    }
                }
            }
        }
    }
}
