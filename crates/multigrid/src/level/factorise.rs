//! The set-up of the incomplete line factorisation.
//!
//! With the x-lines as blocks, `M = (L + T) T⁻¹ (T + U)`, where `L` and `U` are the couplings to
//! earlier and later lines. Exact elimination would make `Tⱼ = Aⱼⱼ - Σ Aⱼₖ Tₖ⁻¹ Aₖⱼ` full; only its
//! tridiagonal part is kept, for which seven diagonals of `Tₖ⁻¹` are enough.
//!
//! For diffusion the dropped fill is negative, and losing it only makes `T` safer. Where convection
//! outweighs diffusion it is positive, and without it a sweep grows from line to line without
//! bound. So wherever its row sum is positive, that sum goes onto the diagonal. This keeps central
//! differences stable at grid Reynolds numbers far above 1, with no change to the operator. On
//! coarse grids, where that number doubles with each level, links between lines also get diffusion.

use zolotarev_kernels::internal::{Aligned, vectorized};

use super::order::{Neighbour, Order, Part};
use crate::coarsen::{COARSE_UPWINDING, added_diffusion};
use crate::lanes::Real;
use crate::parallel::both;
use crate::rows::{Rows, SUMS};

/// A pivot below this share of its diagonal is that of a singular line, and is replaced.
const LEAST_PIVOT: f64 = 1e-11;

/// The share of the fill that is kept on the diagonal blocks of a 27-point stencil. Its fill between
/// lines is dropped although it is large, and keeping all of the rest would then overcorrect.
const SOLID_SHARE: f64 = 0.7;

/// A link around a periodic axis is cut. This share of it goes onto the diagonal, which damps the
/// error that alternates across the cut.
const SEAM_SHARE: f64 = 0.25;

/// Zeros on either side of a scratch line, so that it can be read three nodes off.
const MARGIN: usize = 3;

/// The recurrences of a line solve, `z[i] = g[i] + forward[i] z[i-1]` and
/// `x[i] = z[i] / pivot[i] + backward[i] x[i+1]`, in the order of their planes.
const FORWARD: usize = 0;
const INVERSE_PIVOT: usize = 1;
const BACKWARD: usize = 2;

/// For each line, the three planes of its solve. If `upwinding` changes the couplings between lines,
/// they follow, each at the number of its plane in the operator plus three.
///
/// The pivots of a nearly singular line come of cancellation, so this works in double precision.
pub(super) fn factorise<F: Real>(
    rows: &Rows<F>,
    neighbours: &[Neighbour],
    upwinding: f64,
) -> Aligned<F> {
    let (layout, order) = (rows.layout, Order::new(rows.layout.shape));
    let length = layout.width() * if upwinding > 0.0 { 3 + rows.offsets.len() } else { 3 };
    let mut factors = Aligned::zeros(layout.lines * length);
    let [first, middle, second] = order.parts();
    let [first_factors, middle_factors, second_factors] = order.split(&mut factors, length);
    let run = |part: &Part, outer: &[Inverses], factors: &mut [F]| {
        let mut elimination = Elimination::new(rows, neighbours, upwinding, order);
        for line in (0..part.lines.len()).map(|position| part.line(position)) {
            let factors = &mut factors[(line - part.lines.start) * length..][..length];
            vectorized(
                #[inline(always)]
                || elimination.line(line, outer, factors),
            );
        }
        elimination.inverses
    };
    let halves = both(
        layout.shape.size(),
        || run(&first, &[], first_factors),
        || run(&second, &[], second_factors),
    );
    run(&middle, &[halves.0, halves.1], middle_factors);
    factors
}

/// Lines of numbers with a margin of zeros.
struct Lines {
    values: Vec<f64>,
    nx: usize,
}

impl Lines {
    fn new(count: usize, nx: usize) -> Self {
        Self { values: vec![0.0; count * (nx + 2 * MARGIN)], nx }
    }

    /// Entry `i` of the result is entry `i + step` of the line.
    #[inline(always)]
    fn at(&self, index: usize, step: isize) -> &[f64] {
        &self.values[(index * (self.nx + 2 * MARGIN) + MARGIN).wrapping_add_signed(step)..]
            [..self.nx]
    }

    #[inline(always)]
    fn line(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * (self.nx + 2 * MARGIN) + MARGIN..][..self.nx]
    }

    /// A line to write, and [`at`](Self::at) of another.
    #[inline(always)]
    fn line_and(&mut self, index: usize, other: usize, step: isize) -> (&mut [f64], &[f64]) {
        let start = |index| index * (self.nx + 2 * MARGIN) + MARGIN;
        let ranges = [start(index), start(other).wrapping_add_signed(step)]
            .map(|start| start..start + self.nx);
        let [line, other] = self.values.get_disjoint_mut(ranges).expect("two different lines");
        (line, other)
    }
}

/// The central diagonals of `T⁻¹` for the lines of the last two layers.
struct Inverses {
    /// How far from the main diagonal they reach.
    reach: isize,
    lines: Vec<Option<usize>>,
    diagonals: Lines,
}

impl Inverses {
    /// Where diagonal number `diagonal` of `line` is kept: `T⁻¹[i, i + diagonal]` for each `i`.
    #[inline(always)]
    fn index(&self, line: usize, diagonal: isize) -> usize {
        line % self.lines.len() * (2 * self.reach as usize + 2) + (diagonal + self.reach) as usize
    }

    /// Where `T⁻¹ U 1` of `line` is kept.
    #[inline(always)]
    fn spill(&self, line: usize) -> usize {
        self.index(line, self.reach + 1)
    }

    #[inline(always)]
    fn holds(&self, line: usize) -> bool {
        self.lines[line % self.lines.len()] == Some(line)
    }
}

struct Elimination<'a, F> {
    rows: &'a Rows<F>,
    neighbours: &'a [Neighbour],
    /// See [`added_diffusion`].
    upwinding: f64,
    order: Order,
    inverses: Inverses,
    /// `T`'s lower band, diagonal and upper band.
    bands: Lines,
    /// The couplings to one neighbour by `dx`, and each one's mirror image: the coupling back.
    there: Lines,
    back: Lines,
    /// Five diagonals of `Aⱼₖ Tₖ⁻¹`; later the planes of the solve.
    product: Lines,
    /// The row sums of the fill that is dropped, and of the couplings to later lines.
    dropped: Vec<f64>,
    later: Vec<f64>,
    shifted: Vec<F>,
}

impl<'a, F: Real> Elimination<'a, F> {
    fn new(rows: &'a Rows<F>, neighbours: &'a [Neighbour], upwinding: f64, order: Order) -> Self {
        let reach =
            if neighbours.iter().any(|neighbour| neighbour.slanted.is_some()) { 3 } else { 1 };
        let lines = |count| Lines::new(count, rows.layout.nx);
        let kept = 2 * order.layer;
        let inverses = Inverses {
            reach,
            lines: vec![None; kept],
            diagonals: lines(kept * (2 * reach as usize + 2)),
        };
        Self {
            rows,
            neighbours,
            order,
            shifted: vec![F::zero(); rows.layout.width()],
            inverses,
            bands: lines(3),
            there: lines(3),
            back: lines(3),
            product: lines(5),
            dropped: vec![0.0; rows.layout.nx],
            later: vec![0.0; rows.layout.nx],
            upwinding,
        }
    }

    #[inline(always)]
    fn line(&mut self, line: usize, outer: &[Inverses], factors: &mut [F]) {
        let (rows, nx, width) = (self.rows, self.rows.layout.nx, self.rows.layout.width());
        let (solve, copies) = factors.split_at_mut(3 * width);

        // The diagonal starts as the row sum, and each link adds to it. A negative sum is a link to
        // a wall downstream, which needs diffusion like any other.
        for (entry, sum) in self.bands.line(1).iter_mut().zip(rows.line(SUMS, line)) {
            *entry = sum.as_() * if sum.as_() < 0.0 { 1.0 - COARSE_UPWINDING } else { 1.0 };
        }
        self.dropped.fill(0.0);
        self.later.fill(0.0);
        for dx in [-1, 1] {
            self.read_link(line, line, [dx, 0, 0]);
            self.bands.line((dx + 1) as usize).copy_from_slice(self.there.at((dx + 1) as usize, 0));
        }
        let around = rows.layout.around(line);
        for neighbour in self.neighbours {
            let ([dy, dz], steps) = (neighbour.offset, neighbour.steps());
            let Some(other) = around.line(neighbour.offset) else { continue };
            let is_earlier = self.order.beside(line, neighbour.offset).map(|found| found.1);
            for &dx in steps {
                let plane = self.read_link(line, other, [dx, dy, dz]);
                let there = self.there.at((dx + 1) as usize, 0);
                if let Some(copy) = copies.get_mut(plane * width..) {
                    round(there, copy);
                }
                match is_earlier {
                    Some(true) => {}
                    Some(false) => self.later.iter_mut().zip(there).for_each(|(sum, a)| *sum += a),
                    None => self
                        .bands
                        .line(1)
                        .iter_mut()
                        .zip(there)
                        .for_each(|(diagonal, cut)| *diagonal += SEAM_SHARE * cut.abs()),
                }
            }
            if is_earlier == Some(true) {
                self.eliminate(other, steps, outer);
            }
        }
        for (diagonal, &dropped) in self.bands.line(1).iter_mut().zip(&self.dropped) {
            *diagonal += if dropped > 0.0 { dropped } else { 0.0 };
        }

        let (lower, diagonal, upper) =
            (self.bands.at(0, 0), self.bands.at(1, 0), self.bands.at(2, -1));
        let (sizes, inverse_pivots) = (rows.line(SUMS, line), self.product.line(INVERSE_PIVOT));
        let mut inverse = 0.0;
        for i in 0..nx {
            let pivot = diagonal[i] - lower[i] * upper[i] * inverse;
            inverse = pivot.recip();
            let size = diagonal[i].abs() + lower[i].abs() + sizes[i].as_().abs();
            if pivot <= LEAST_PIVOT * size {
                inverse = replacement(size);
            }
            inverse_pivots[i] = inverse;
        }
        for (plane, band, step) in [(FORWARD, 0, -1), (BACKWARD, 2, 0)] {
            let (ratios, inverse_pivots) = self.product.line_and(plane, INVERSE_PIVOT, step);
            for ((ratio, inverse), coupling) in
                ratios.iter_mut().zip(inverse_pivots).zip(self.bands.at(band, 0))
            {
                *ratio = -coupling * inverse;
            }
        }
        self.product.line(BACKWARD)[nx - 1] = 0.0;
        for (plane, target) in solve.chunks_exact_mut(width).enumerate() {
            round(self.product.at(plane, 0), target);
        }
        self.invert(line);
    }

    /// Fills `there` and `back` for the link at `offset`, to the line `other`, with the diffusion that
    /// it lacks, and takes it into the diagonal. A link around the x axis is cut. Returns its plane.
    #[inline(always)]
    fn read_link(&mut self, line: usize, other: usize, offset: [i8; 3]) -> usize {
        let (rows, slot, nx) = (self.rows, (offset[0] + 1) as usize, self.rows.layout.nx);
        let (there, back, diagonal) =
            (self.there.line(slot), self.back.line(slot), self.bands.line(1));
        let (Some(plane), Some(mirror)) =
            (rows.plane(offset), rows.plane(offset.map(|step| -step)))
        else {
            unreachable!("stencils are symmetric in shape")
        };
        let mut mirrored = rows.line(mirror, other);
        if offset[0] != 0 {
            rows.layout.shift(mirrored, offset[0], &mut self.shifted);
            mirrored = &self.shifted;
        }
        let (given, mirrored) = (&rows.line(plane, line)[..nx], &mirrored[..nx]);
        // Along the line the solve is exact, whatever the flow.
        let upwinding = if offset[1..] == [0, 0] { 0.0 } else { self.upwinding };
        for i in 0..nx {
            let (out, home) = (given[i].as_(), mirrored[i].as_());
            let added = added_diffusion(out, home, upwinding);
            (there[i], back[i]) = (out - added, home - added);
            diagonal[i] -= out - added;
        }
        if offset[0] != 0 {
            let end = if offset[0] < 0 { 0 } else { nx - 1 };
            diagonal[end] += SEAM_SHARE * there[end].abs();
            (there[end], back[end]) = (0.0, 0.0);
        }
        plane
    }

    /// `T -= tridiagonal part of (there · T⁻¹ · back)` for the earlier line `other`.
    #[inline(always)]
    fn eliminate(&mut self, other: usize, steps: &[i8], outer: &[Inverses]) {
        let inverses =
            outer.iter().find(|inverses| inverses.holds(other)).unwrap_or(&self.inverses);
        let spread = steps.len() as isize / 2;
        for diagonal in -1 - spread..=1 + spread {
            let product = self.product.line((diagonal + 2) as usize);
            product.fill(0.0);
            for dx in -spread..=spread {
                let inverse = inverses.diagonals.at(inverses.index(other, diagonal - dx), dx);
                multiply_add(1.0, self.there.at((dx + 1) as usize, 0), inverse, product);
            }
        }
        let share = if self.neighbours.len() > 4 { SOLID_SHARE } else { 1.0 };
        // Node i + band hears from node i + band + dx of the other line.
        for band in -1..=1 {
            for dx in -spread..=spread {
                let (product, back) = (
                    self.product.at((band + dx + 2) as usize, 0),
                    self.back.at((dx + 1) as usize, band),
                );
                multiply_add(-share, product, back, self.bands.line((band + 1) as usize));
                multiply_add(share, product, back, &mut self.dropped);
            }
        }
        for dx in -spread..=spread {
            let spill = inverses.diagonals.at(inverses.spill(other), dx);
            multiply_add(-1.0, self.there.at((dx + 1) as usize, 0), spill, &mut self.dropped);
        }
    }

    /// Keeps the central diagonals of `T⁻¹`, which follow from its factors.
    #[inline(always)]
    fn invert(&mut self, line: usize) {
        let (inverses, solve) = (&mut self.inverses, &self.product);
        let slot = line % inverses.lines.len();
        inverses.lines[slot] = Some(line);
        let main = inverses.index(line, 0);
        let nx = self.later.len();
        let (forward, inverse_pivot, backward) =
            (solve.at(FORWARD, 0), solve.at(INVERSE_PIVOT, 0), solve.at(BACKWARD, 0));
        let (next_forward, spill) = (solve.at(FORWARD, 1), &mut self.later[..nx]);
        let mut eliminated = 0.0;
        for i in 0..nx {
            eliminated = spill[i] + forward[i] * eliminated;
            spill[i] = eliminated * inverse_pivot[i];
        }
        let (diagonal, mut next, mut next_spill) = (inverses.diagonals.line(main), 0.0, 0.0);
        for i in (0..nx).rev() {
            next = inverse_pivot[i] + backward[i] * next_forward[i] * next;
            next_spill = spill[i] + backward[i] * next_spill;
            (diagonal[i], spill[i]) = (next, next_spill);
        }
        let index = inverses.spill(line);
        inverses.diagonals.line(index).copy_from_slice(spill);
        for distance in 1..=inverses.reach {
            let (above, below) = (main + distance as usize, main - distance as usize);
            for (target, inner, step, ratios) in [
                (above, above - 1, 1, solve.at(BACKWARD, 0)),
                (below, below + 1, 0, solve.at(FORWARD, 1 - distance)),
            ] {
                let (target, inner) = inverses.diagonals.line_and(target, inner, step);
                target
                    .iter_mut()
                    .zip(inner)
                    .zip(ratios)
                    .for_each(|((entry, inner), ratio)| *entry = inner * ratio);
            }
        }
    }
}

#[inline(always)]
fn multiply_add(sign: f64, a: &[f64], b: &[f64], sum: &mut [f64]) {
    sum.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += sign * a * b);
}

/// The inverse of the pivot that stands in for one that is not positive.
#[cold]
fn replacement(size: f64) -> f64 {
    if size > 0.0 { size.recip() } else { 0.0 }
}

#[inline(always)]
fn round<F: Real>(from: &[f64], to: &mut [F]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to = F::rounded(from));
}
