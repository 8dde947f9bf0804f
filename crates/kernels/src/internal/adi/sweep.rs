//! One pass over one strip. The names follow [`factors`](super::factors).

use pulp::Simd;

use super::factors::{Node, Segment, StepFactors, X_COEFFICIENTS, ordered};
use super::layout::{BLOCK, Layout};
use crate::memory::{prefetch, with_scratch};
use crate::pack::{Pack, Packed};
use crate::simd::arch;

/// What the state holds when a pass begins.
#[derive(Clone, Copy)]
pub(super) enum Input<'a, T> {
    /// Nothing yet: `η = f`, which is `b` times these inverse weights.
    RightHandSide { x: &'a [f64], y: &'a [f64] },
    /// `ẑ` of the step with these factors.
    Eliminated(&'a StepFactors<T>),
}

/// What a pass produces.
#[derive(Clone, Copy)]
pub(super) enum Output<'a, T> {
    /// `ẑ` of the step with these factors.
    Next(&'a StepFactors<T>),
    /// The iterate, or its sum with `u`.
    Solution { add: bool },
}

pub(super) struct Pass<'a, T> {
    pub(super) layout: Layout,
    /// Whether rows are visited from the last to the first.
    pub(super) reversed: bool,
    pub(super) input: Input<'a, T>,
    pub(super) output: Output<'a, T>,
}

/// One strip's part of every array.
pub(super) struct Strip<'a, T> {
    pub(super) index: usize,
    pub(super) source: &'a mut [T],
    pub(super) state: &'a mut [T],
    /// Per position, `[z_in, y_in]` before a pass and `[last ẑ, Σ reach ẑ]` after it.
    pub(super) seam: &'a mut [T],
    pub(super) b: &'a [T],
    pub(super) u: &'a mut [T],
}

/// One position of all rows of a block.
type Column<T, S> = [Pack<T, S>; BLOCK];
type Pair<T, S> = [Pack<T, S>; 2];

#[inline(always)]
fn grouped<S: Simd, T: Packed, const N: usize>(simd: S, values: &[T]) -> &[[Pack<T, S>; N]] {
    Pack::slice(simd, values).as_chunks().0
}

#[inline(always)]
fn grouped_mut<S: Simd, T: Packed, const N: usize>(
    simd: S,
    values: &mut [T],
) -> &mut [[Pack<T, S>; N]] {
    Pack::slice_mut(simd, values).as_chunks_mut().0
}

#[pulp::with_simd(lanes = arch())]
#[inline(always)]
pub(super) fn lanes_with<S: Simd, T: Packed>(_: S, _: T) -> usize {
    Pack::<T, S>::LANES
}

pub(super) fn strip<T: Packed>(pass: &Pass<'_, T>, strip: &mut Strip<'_, T>) {
    let layout = pass.layout;
    let (row_length, block_size) = (layout.row_length(), BLOCK * layout.row_length());
    with_scratch(3 * row_length, |scratch: &mut [T]| {
        let (incoming, padded) = scratch.split_at_mut(2 * row_length);
        incoming.copy_from_slice(strip.seam);
        strip.seam.fill(T::ZERO);
        for index in ordered(0..strip.state.len() / block_size, pass.reversed) {
            let range = index * block_size..(index + 1) * block_size;
            let first_row = strip.index * layout.strip_rows + index * BLOCK;
            let (lower, rest) = strip.state.split_at_mut(range.start);
            let (state, upper) = rest.split_at_mut(block_size);

            if let Input::RightHandSide { x, y } = pass.input {
                let rows = strip.b.chunks(layout.nx).skip(index * BLOCK).zip(&y[first_row..]);
                padded.fill(T::ZERO);
                for (row, (b, &y)) in rows.take(BLOCK).enumerate() {
                    padded.iter_mut().zip(b).zip(x).for_each(|((f, &b), &x)| *f = b * x * y);
                    layout.pack_row(padded, row, &mut strip.source[range.clone()]);
                }
            }

            // After the last block comes none. Any numbers will do then: they are multiplied by 0.
            let source = &strip.source[range.clone()];
            let ahead = match pass.reversed {
                false => upper.chunks_exact(block_size).next(),
                true => lower.rchunks_exact(block_size).next(),
            };
            let ahead = ahead.unwrap_or(source);
            let block = Block { first_row, state, source, ahead, incoming, outgoing: strip.seam };
            advance(pass, block);

            if let Output::Solution { add } = pass.output {
                let rows = strip.u.chunks_mut(layout.nx).skip(index * BLOCK).take(BLOCK);
                for (row, u) in rows.enumerate() {
                    layout.unpack_row(state, row, padded);
                    if add {
                        u.iter_mut().zip(&*padded).for_each(|(u, &change)| *u += change);
                    } else {
                        u.copy_from_slice(&padded[..layout.nx]);
                    }
                }
            }
        }
    });
}

struct Block<'a, T> {
    first_row: usize,
    state: &'a mut [T],
    source: &'a [T],
    /// The state of the block that is visited next.
    ahead: &'a [T],
    /// Per position, `z_in` and the running `y` of the step that ends.
    incoming: &'a mut [T],
    /// Per position, the running `ẑ` and `Σ reach ẑ` of the step that starts.
    outgoing: &'a mut [T],
}

/// Where the row that is visited in place `r` lies in its block.
#[inline(always)]
const fn slot<const REVERSED: bool>(r: usize) -> usize {
    if REVERSED { BLOCK - 1 - r } else { r }
}

/// Asks for the column that lies `distance` columns further on in the visit. Each of the two sweeps
/// over a block fetches one of the two arrays, which keeps memory busy all the time.
#[inline(always)]
fn fetch<S: Simd, T: Packed, const REVERSED: bool>(column: &Column<T, S>, distance: usize) {
    let here = std::ptr::from_ref(column);
    prefetch(if REVERSED { here.wrapping_sub(distance) } else { here.wrapping_add(distance) });
}

/// One coefficient of a block's rows, in the order of the visit.
#[inline(always)]
fn by_row<S: Simd, T: Packed, const REVERSED: bool>(
    simd: S,
    nodes: &[Node<T>],
    coefficient: impl Fn(&Node<T>) -> T,
) -> Column<T, S> {
    let mut column = [Pack::zero(simd); BLOCK];
    for (r, pack) in column.iter_mut().enumerate() {
        *pack = Pack::splat(simd, coefficient(&nodes[slot::<REVERSED>(r)]));
    }
    column
}

#[pulp::with_simd(advance = arch())]
#[inline(always)]
fn advance_with<S: Simd, T: Packed>(simd: S, pass: &Pass<'_, T>, block: Block<'_, T>) {
    if pass.reversed {
        advance_towards::<S, T, true>(simd, pass, block);
    } else {
        advance_towards::<S, T, false>(simd, pass, block);
    }
}

#[inline(always)]
fn advance_towards<S: Simd, T: Packed, const REVERSED: bool>(
    simd: S,
    pass: &Pass<'_, T>,
    mut block: Block<'_, T>,
) {
    let (factors, open_ends) = match (pass.input, pass.output) {
        (Input::RightHandSide { .. }, Output::Next(next)) => (next, start(simd, next, &mut block)),
        (Input::Eliminated(before), Output::Next(next)) => {
            (next, rightwards::<S, T, REVERSED>(simd, before, next, &mut block))
        }
        (Input::Eliminated(before), Output::Solution { .. }) => {
            return finish::<S, T, REVERSED>(simd, before, &mut block);
        }
        (Input::RightHandSide { .. }, Output::Solution { .. }) => unreachable!("a run has a step"),
    };
    let carries = join_lanes(simd, &factors.x.segments, open_ends);
    leftwards::<S, T, REVERSED>(simd, factors, carries, &mut block);
}

/// Eliminates `η = f` along x. Returns each row's last `ẑ` and `Σ reach ẑ`, by slot.
#[inline(always)]
fn start<S: Simd, T: Packed>(
    simd: S,
    next: &StepFactors<T>,
    block: &mut Block<'_, T>,
) -> [Column<T, S>; 2] {
    let [mut eliminated, mut sums] = [[Pack::zero(simd); BLOCK]; 2];
    let columns = grouped_mut::<S, T, BLOCK>(simd, block.state).iter_mut();
    let columns = columns.zip(grouped::<S, T, BLOCK>(simd, block.source));
    for ((state, f), &[forward, reach, ..]) in
        columns.zip(grouped::<S, T, X_COEFFICIENTS>(simd, &next.packed_x))
    {
        for r in 0..BLOCK {
            eliminated[r] = forward.mul_add(eliminated[r], f[r]);
            sums[r] = reach.mul_add(eliminated[r], sums[r]);
        }
        *state = eliminated;
    }
    [eliminated, sums]
}

/// Substitutes back along y, forms `η` and eliminates it along x. Returns what [`start`] does.
#[inline(always)]
fn rightwards<S: Simd, T: Packed, const REVERSED: bool>(
    simd: S,
    before: &StepFactors<T>,
    next: &StepFactors<T>,
    block: &mut Block<'_, T>,
) -> [Column<T, S>; 2] {
    let nodes = &before.y.nodes[block.first_row..][..BLOCK];
    let shift_sum = before.shifts.1 + next.shifts.0;
    let spike = by_row::<S, T, REVERSED>(simd, nodes, |node| node.spike);
    let backward = by_row::<S, T, REVERSED>(simd, nodes, |node| node.backward);
    let undo = by_row::<S, T, REVERSED>(simd, nodes, |node| node.forward);
    let gain = by_row::<S, T, REVERSED>(simd, nodes, |node| shift_sum * node.inverse_pivot);

    let state: &mut [Column<T, S>] = grouped_mut(simd, block.state);
    let positions = state.len();
    let source: &[Column<T, S>] = &grouped(simd, block.source)[..positions];
    let ahead: &[Column<T, S>] = &grouped(simd, block.ahead)[..positions];
    let incoming: &mut [Pair<T, S>] = &mut grouped_mut(simd, block.incoming)[..positions];
    let along_x = &grouped::<S, T, X_COEFFICIENTS>(simd, &next.packed_x)[..positions];

    let [mut eliminated, mut sums] = [[Pack::zero(simd); BLOCK]; 2];
    for i in 0..positions {
        let [z_in, mut y] = incoming[i];
        let [forward, reach, ..] = along_x[i];
        let (mut z, beyond) = (state[i][slot::<REVERSED>(0)], ahead[i][slot::<REVERSED>(0)]);
        for r in 0..BLOCK {
            let at = slot::<REVERSED>(r);
            let z_next = if r + 1 < BLOCK { state[i][slot::<REVERSED>(r + 1)] } else { beyond };
            y = backward[r].mul_add(y, spike[r].mul_add(z_in, z));
            // η = f - ξ + (q + p') u, where ξ = ẑ[t] - forward[t] ẑ[t-1].
            let eta = gain[r].mul_add(y, source[i][at] + undo[r].mul_add(z_next, -z));
            eliminated[at] = forward.mul_add(eliminated[at], eta);
            sums[at] = reach.mul_add(eliminated[at], sums[at]);
            state[i][at] = eliminated[at];
            z = z_next;
        }
        incoming[i][1] = y;
        fetch::<S, T, REVERSED>(&state[i], 2 * positions);
    }
    [eliminated, sums]
}

/// Runs the recurrence over the segments of each row. Returns their `z_in` and `y_in`.
#[inline(always)]
fn join_lanes<S: Simd, T: Packed>(
    simd: S,
    segments: &[Segment<T>],
    [last, sums]: [Column<T, S>; 2],
) -> [Column<T, S>; 2] {
    let segments = &segments[..Pack::<T, S>::LANES];
    let [mut z_in, mut y_in] = [[Pack::zero(simd); BLOCK]; 2];
    for r in 0..BLOCK {
        let (z_in, y_in) = (z_in[r].lanes_mut(), y_in[r].lanes_mut());
        for k in 1..segments.len() {
            z_in[k] = last[r].lanes()[k - 1] + segments[k - 1].gain * z_in[k - 1];
        }
        for k in (1..segments.len()).rev() {
            let Segment { echo, back_gain, .. } = segments[k];
            y_in[k - 1] = sums[r].lanes()[k] + echo * z_in[k] + back_gain * y_in[k];
        }
    }
    [z_in, y_in]
}

/// Substitutes back along x, forms `ξ` and eliminates it along y.
#[inline(always)]
fn leftwards<S: Simd, T: Packed, const REVERSED: bool>(
    simd: S,
    factors: &StepFactors<T>,
    [z_in, mut y]: [Column<T, S>; 2],
    block: &mut Block<'_, T>,
) {
    let nodes = &factors.y.nodes[block.first_row..][..BLOCK];
    let forward = by_row::<S, T, REVERSED>(simd, nodes, |node| node.forward);
    let reach = by_row::<S, T, REVERSED>(simd, nodes, |node| node.reach);

    let state: &mut [Column<T, S>] = grouped_mut(simd, block.state);
    let positions = state.len();
    let source: &[Column<T, S>] = &grouped(simd, block.source)[..positions];
    let outgoing: &mut [Pair<T, S>] = &mut grouped_mut(simd, block.outgoing)[..positions];
    let along_x = &grouped::<S, T, X_COEFFICIENTS>(simd, &factors.packed_x)[..positions];

    let mut z = state[positions - 1];
    for i in (0..positions).rev() {
        let [undo, _, spike, backward, gain] = along_x[i];
        let [mut eliminated, mut sum] = outgoing[i];
        let z_next = state[i.saturating_sub(1)];
        for r in 0..BLOCK {
            let at = slot::<REVERSED>(r);
            y[at] = backward.mul_add(y[at], spike.mul_add(z_in[at], z[at]));
            let xi = gain.mul_add(y[at], source[i][at] + undo.mul_add(z_next[at], -z[at]));
            eliminated = forward[r].mul_add(eliminated, xi);
            sum = reach[r].mul_add(eliminated, sum);
            state[i][at] = eliminated;
        }
        fetch::<S, T, REVERSED>(&source[positions - 1 - i], positions);
        outgoing[i] = [eliminated, sum];
        z = z_next;
    }
}

/// Substitutes back along y, and leaves `u` in the state.
#[inline(always)]
fn finish<S: Simd, T: Packed, const REVERSED: bool>(
    simd: S,
    before: &StepFactors<T>,
    block: &mut Block<'_, T>,
) {
    let nodes = &before.y.nodes[block.first_row..][..BLOCK];
    let spike = by_row::<S, T, REVERSED>(simd, nodes, |node| node.spike);
    let backward = by_row::<S, T, REVERSED>(simd, nodes, |node| node.backward);
    let inverse_pivot = by_row::<S, T, REVERSED>(simd, nodes, |node| node.inverse_pivot);
    let columns = grouped_mut::<S, T, BLOCK>(simd, block.state).iter_mut();
    for (state, [z_in, y]) in columns.zip(grouped_mut::<S, T, 2>(simd, block.incoming)) {
        for r in 0..BLOCK {
            let z = &mut state[slot::<REVERSED>(r)];
            *y = backward[r].mul_add(*y, spike[r].mul_add(*z_in, *z));
            *z = *y * inverse_pivot[r];
        }
    }
}

/// Runs the recurrence over the strips, turning what each left in its seam into `[z_in, y_in]`.
#[pulp::with_simd(join_strips = arch())]
#[inline(always)]
pub(super) fn join_strips_with<S: Simd, T: Packed>(
    simd: S,
    layout: Layout,
    factors: &StepFactors<T>,
    reversed: bool,
    seams: &mut [T],
) {
    let (seams, strips) = (grouped_mut::<S, T, 2>(simd, seams), &factors.y.segments);
    // A few positions at a time, so that the way back finds them in the first cache.
    const WIDTH: usize = 8;
    for first in (0..layout.positions).step_by(WIDTH) {
        let width = WIDTH.min(layout.positions - first);
        let [mut z, mut y] = [[Pack::zero(simd); WIDTH]; 2];
        for strip in ordered(0..strips.len(), reversed) {
            let gain = Pack::splat(simd, strips[strip].gain);
            let seam = &mut seams[strip * layout.positions + first..][..width];
            for ([last, _], z) in seam.iter_mut().zip(&mut z) {
                (*last, *z) = (*z, gain.mul_add(*z, *last));
            }
        }
        for strip in ordered(0..strips.len(), !reversed) {
            let echo = Pack::splat(simd, strips[strip].echo);
            let back_gain = Pack::splat(simd, strips[strip].back_gain);
            let seam = &mut seams[strip * layout.positions + first..][..width];
            for ([z_in, sum], y) in seam.iter_mut().zip(&mut y) {
                (*sum, *y) = (*y, back_gain.mul_add(*y, echo.mul_add(*z_in, *sum)));
            }
        }
    }
}
