//! The set-up of the incomplete line factorisation.
//!
//! Take the x-lines as blocks, so that `Aⱼₖ` holds the couplings from line `j` to line `k`, and let `L`
//! and `U` be the couplings to earlier and to later lines. Then `M = (L + T) T⁻¹ (T + U)`, with
//!
//! ```text
//! Tⱼ = Aⱼⱼ - θ Σₖ tridiag(Aⱼₖ Gₖ Aₖⱼ) + diag(max(eⱼ, 0) + δ fⱼ),   Gₖ = Tₖ⁻¹,
//! eⱼ = Σₖ (θ tridiag(Aⱼₖ Gₖ Aₖⱼ) 1 - Aⱼₖ vₖ),                      vₖ = Gₖ (U 1)ₖ,
//! ```
//!
//! where `k` runs over the earlier lines, and `f` is the flow from them, the positive part of `Aₖⱼᵀ - Aⱼₖ`
//! summed along each row. Seven diagonals of `Gₖ` are enough. With `θ = 1` and without
//! `e` and `f` this is INV(1) of Concus, Golub and Meurant (1985), which Kettler (1982) uses as a smoother under
//! the name ILLU; with all of `e` it is their MINV(1), for which `M 1 = A 1`.
//!
//! `e` is the row sum of the fill that is dropped. For diffusion it is negative, and losing it only
//! makes `T` safer. Where convection outweighs diffusion it is positive, and without it a sweep grows
//! from line to line without bound. Keeping its positive part makes central differences stable at grid
//! Reynolds numbers far above 1, with no change to the operator. On coarse grids, where that number
//! doubles with each level, links between lines also get diffusion.
//!
//! For an M-matrix this is a regular splitting, so a sweep converges. Where coefficients jump, coarse
//! operators have large positive couplings instead, `T` can lose its definiteness, and a sweep can grow
//! without bound. Such links are left out, which only adds to the energy `uᵀ A u`. Those of anisotropy
//! are needed, and stay: they are known by having their like before and behind them.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::{Aligned, vectorized};

use super::bands::Bands;
use super::order::{Neighbour, Order, Part};
use super::tridiagonal::{CANCELLED, DIAGONAL, Factors, LOWER, UPPER};
use crate::coarsen::{COARSE_UPWINDING, added_diffusion};
use crate::lanes::{Lanes, Real, fetch, registers};
use crate::parallel::both;
use crate::rows::{Rows, SUMS};

/// `θ` for a 27-point stencil; for the others it is 1. Its fill between lines is dropped although it
/// is large, and keeping all of the rest would then overcorrect.
const SOLID_THETA: f64 = 0.7;

/// A link around a periodic axis is cut. This share of it goes onto the diagonal, which damps the
/// error that alternates across the cut.
const SEAM_SHARE: f64 = 0.25;

/// `δ`. Where a flow comes in through a wall with no value of its own, the row sums of `T` start out on
/// the unstable root of their recurrence, and a sweep grows from line to line for as long as they stay.
const NUDGE: f64 = 0.003;

/// A positive link may be this many times the lesser of the two that continue it.
const CONTINUED: f64 = 1.5;

/// The diffusion that is added to an operator before it is factorised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Damping {
    /// See [`added_diffusion`].
    pub(crate) upwinding: f64,
    /// Whether positive links are cut down to what [`CONTINUED`] allows.
    pub(crate) trims: bool,
    /// Whether there is a flow. Otherwise `f` is rounding, which would hide a singular pivot.
    pub(crate) nudges: bool,
}

impl Damping {
    pub(super) fn changes_couplings(self) -> bool {
        self.upwinding > 0.0 || self.trims
    }
}

/// Writes the three planes of each line's [`Factors`]. If `damping` changes the couplings between
/// lines, they follow, as planes like the operator's.
///
/// The pivots of a nearly singular line come of cancellation, so this works in double precision.
pub(super) fn factorise<F: Real>(
    rows: &Rows<F>,
    neighbours: &[Neighbour],
    damping: Damping,
    factors: &mut [F],
) {
    let (order, length) = (Order::new(rows.layout.shape), factors.len() / rows.layout.lines);
    let [first, middle, second] = order.parts();
    let [first_factors, middle_factors, second_factors] = order.split(factors, length);
    let run = |part: &Part, halves: &[Inverses], factors: &mut [F]| {
        let mut elimination = Elimination::new(rows, neighbours, damping, order, part);
        for position in 0..part.lines.len() {
            let j = part.line(position);
            elimination.onwards = part.line(position + 2).wrapping_sub(j);
            let factors = &mut factors[(j - part.lines.start) * length..][..length];
            vectorized(
                #[inline(always)]
                || elimination.block(j, halves, factors),
            );
        }
        elimination.inverses
    };
    let halves = both(
        rows.layout.shape.size(),
        || run(&first, &[], first_factors),
        || run(&second, &[], second_factors),
    );
    run(&middle, &[halves.0, halves.1], middle_factors);
}

/// The central diagonals of `Gₖ`, and `vₖ`, for the lines of the last two layers.
struct Inverses {
    /// How far from the main diagonal they reach.
    reach: usize,
    /// Which line each slot holds.
    held: Vec<Option<usize>>,
    bands: Bands,
}

impl Inverses {
    /// The band that holds the main diagonal of `Gₖ`. The others lie around it, and `vₖ` after them.
    #[inline(always)]
    fn main(&self, k: usize) -> usize {
        k % self.held.len() * (2 * self.reach + 2) + self.reach
    }

    #[inline(always)]
    fn holds(&self, k: usize) -> bool {
        self.held[k % self.held.len()] == Some(k)
    }
}

struct Elimination<'a, F> {
    rows: &'a Rows<F>,
    neighbours: &'a [Neighbour],
    damping: Damping,
    theta: f64,
    order: Order,
    /// From line `j` to the line that is fetched meanwhile, as a wrapped difference.
    onwards: usize,
    inverses: Inverses,
    t: Bands,
    factors: Factors,
    /// Band `dx + 1` holds, for each node `i` of line `j`, the coupling to node `i + dx` of line `k`,
    /// and the coupling from it.
    a_jk: Bands,
    a_kj: Bands,
    e: Aligned<f64>,
    /// `(U 1)ⱼ`.
    u_sums: Aligned<f64>,
    buffers: Aligned<F>,
}

impl<'a, F: Real> Elimination<'a, F> {
    fn new(
        rows: &'a Rows<F>,
        neighbours: &'a [Neighbour],
        damping: Damping,
        order: Order,
        part: &Part,
    ) -> Self {
        let is_slanted = neighbours.iter().any(|neighbour| neighbour.slanted.is_some());
        let (reach, width) = (if is_slanted { 3 } else { 1 }, rows.layout.width());
        let slots = part.lines.len().clamp(1, 2 * order.layer);
        let bands = Bands::new(slots * (2 * reach + 2), width);
        Self {
            rows,
            neighbours,
            damping,
            theta: if neighbours.len() > 4 { SOLID_THETA } else { 1.0 },
            order,
            onwards: 0,
            inverses: Inverses { reach, held: vec![None; slots], bands },
            t: Bands::new(4, width),
            factors: Factors::new(rows.layout),
            a_jk: Bands::new(3, width),
            a_kj: Bands::new(3, width),
            e: Aligned::zeros(width),
            u_sums: Aligned::zeros(width),
            buffers: Aligned::zeros(2 * width),
        }
    }

    /// Forms, factorises and inverts `Tⱼ`. Earlier lines of other parts are found in `halves`.
    #[inline(always)]
    fn block(&mut self, j: usize, halves: &[Inverses], factors: &mut [F]) {
        let width = self.rows.layout.width();
        let onwards = self.onwards.wrapping_mul(factors.len());
        let (factors, couplings) = factors.split_at_mut(3 * width);
        self.start_from_a_jj(j);
        let around = self.rows.layout.around(j);
        for neighbour in self.neighbours {
            let [dy, dz] = neighbour.offset;
            let Some(k) = around.line(neighbour.offset) else { continue };
            let is_earlier =
                self.order.beside(self.order.place(j), neighbour.offset).map(|found| found.1);
            for &dx in neighbour.steps() {
                let plane = self.read_link(j, k, [dx, dy, dz], is_earlier == Some(true));
                for at in registers(width) {
                    let a = self.a_jk.load((dx + 1) as usize, at, 0);
                    if !couplings.is_empty() {
                        a.cast().store(couplings, plane * width + at);
                        fetch(couplings, onwards.wrapping_add(plane * width + at));
                    }
                    match is_earlier {
                        Some(true) => {}
                        Some(false) => a.add_to(&mut self.u_sums, at),
                        None => {
                            let cut = Lanes::from_fn(|i| SEAM_SHARE * a.0[i].abs());
                            self.t.add(DIAGONAL, at, cut);
                        }
                    }
                }
            }
            match (is_earlier, neighbour.slanted) {
                (Some(true), None) => self.eliminate::<0>(k, halves),
                (Some(true), Some(_)) => self.eliminate::<1>(k, halves),
                _ => {}
            }
        }
        for at in registers(width) {
            self.t.add(DIAGONAL, at, Lanes::load(&self.e, at).positive_part());
            if self.damping.upwinding > 0.0 {
                // On a coarse grid that root is negative, and takes more than a nudge to leave.
                let t = &mut self.t;
                let sum = t.load(LOWER, at, 0) + t.load(DIAGONAL, at, 0) + t.load(UPPER, at, 0);
                t.add(DIAGONAL, at, sum.abs() - sum);
            }
            (0..3).for_each(|plane| fetch(factors, onwards.wrapping_add(plane * width + at)));
        }
        self.factors.factorise(&mut self.t, factors);

        let (main, Inverses { reach, held, bands }) = (self.inverses.main(j), &mut self.inverses);
        let slot = j % held.len();
        held[slot] = Some(j);
        self.factors.invert(*reach, main, bands);
        let v = bands.band(main + *reach + 1);
        v.copy_from_slice(&self.u_sums);
        self.factors.solve(v);
    }

    /// Sets `T` to `Aⱼⱼ`, but for what the links to other lines add to its diagonal.
    #[inline(always)]
    fn start_from_a_jj(&mut self, j: usize) {
        let (width, sums) = (self.rows.layout.width(), self.rows.line(SUMS, j));
        let onwards = self.onwards.wrapping_mul(self.rows.planes(j).len());
        for at in registers(width) {
            // A negative row sum is a link to a wall downstream, which needs diffusion like any other.
            let sums = Lanes::load(sums, at).cast::<f64>();
            let lack = Lanes::splat(-COARSE_UPWINDING) * sums;
            self.t.store(DIAGONAL, at, sums + lack.positive_part());
            fetch(self.rows.planes(j), onwards.wrapping_add(at));
            self.t.store(CANCELLED, at, Lanes::zero());
            Lanes::zero().store(&mut self.e, at);
            Lanes::zero().store(&mut self.u_sums, at);
        }
        for (dx, band) in [(-1, LOWER), (1, UPPER)] {
            self.read_link(j, j, [dx, 0, 0], false);
            self.t.band(band).copy_from_slice(self.a_jk.band(band));
        }
    }

    /// Reads one band of `Aⱼₖ`, and of `Aₖⱼ` if `k` is earlier, with the diffusion that it lacks, and takes
    /// it into the diagonal of `T`. A link around the x axis is cut. Returns the plane of `offset`.
    #[inline(always)]
    fn read_link(
        &mut self,
        j: usize,
        k: usize,
        offset @ [dx, dy, dz]: [i8; 3],
        is_earlier: bool,
    ) -> usize {
        let (rows, band) = (self.rows, (dx + 1) as usize);
        let (Some(plane), Some(mirror)) = (rows.plane(offset), rows.plane([-dx, -dy, -dz])) else {
            unreachable!("stencils are symmetric in shape")
        };
        let (given, trims) = (rows.line(plane, j), self.damping.trims);
        // Along the line the solve is exact, whatever the flow.
        let upwinding = if [dy, dz] == [0, 0] { 0.0 } else { self.damping.upwinding };
        let needs_a_kj = is_earlier || upwinding > 0.0 || trims;
        let (buffer, other_buffer) = self.buffers.split_at_mut(given.len());
        let mirrored = if needs_a_kj { rows.beside(mirror, k, dx, buffer) } else { given };
        let ahead = if trims { rows.beside(plane, k, dx, other_buffer) } else { given };
        let (behind, onwards) =
            (rows.line(mirror, j), self.onwards.wrapping_mul(rows.planes(j).len()));
        for at in registers(given.len()) {
            let mut a_jk = Lanes::load(given, at).cast();
            if needs_a_kj {
                let (a_kj, mut added) = (Lanes::load(mirrored, at).cast(), Lanes::zero());
                if upwinding > 0.0 {
                    added = Lanes::from_fn(|i| added_diffusion(a_jk.0[i], a_kj.0[i], upwinding));
                }
                if trims {
                    let lesser = Lanes::load(behind, at).min(Lanes::load(ahead, at)).cast();
                    let allowed = Lanes::splat(CONTINUED) * lesser.positive_part();
                    added = added
                        + (Lanes::splat(0.5) * (a_jk + a_kj) - added - allowed).positive_part();
                }
                if is_earlier && self.damping.nudges {
                    self.t.add(DIAGONAL, at, Lanes::splat(NUDGE) * (a_kj - a_jk).positive_part());
                }
                self.a_kj.store(band, at, a_kj - added);
                a_jk = a_jk - added;
            }
            self.a_jk.store(band, at, a_jk);
            self.t.add(DIAGONAL, at, Lanes::zero() - a_jk);
            fetch(given, onwards.wrapping_add(at));
        }
        if dx != 0 && rows.layout.shape.is_periodic(Axis::X) {
            let end = if dx < 0 { 0 } else { rows.layout.nx - 1 };
            self.t.band(DIAGONAL)[end] += SEAM_SHARE * self.a_jk.band(band)[end].abs();
            (self.a_jk.band(band)[end], self.a_kj.band(band)[end]) = (0.0, 0.0);
        }
        plane
    }

    /// Takes the terms of line `k` into `T` and `e`. `Aⱼₖ` has `SPREAD` bands beside its diagonal.
    #[inline(always)]
    fn eliminate<const SPREAD: isize>(&mut self, k: usize, halves: &[Inverses]) {
        let inverses = halves.iter().find(|half| half.holds(k)).unwrap_or(&self.inverses);
        let (g, main) = (&inverses.bands, inverses.main(k));
        let (v, theta) = (main + inverses.reach + 1, Lanes::splat(self.theta));
        for at in registers(self.e.len()) {
            // Diagonal `n` of `Aⱼₖ Gₖ` is `a_g[n + 2]`.
            let (mut a_g, mut e) = ([Lanes::zero(); 5], Lanes::load(&self.e, at));
            for dx in -SPREAD..SPREAD + 1 {
                let a = self.a_jk.load((dx + 1) as usize, at, 0);
                e = e - a * g.load(v, at, dx);
                for n in -1 - SPREAD..2 + SPREAD {
                    let sum = &mut a_g[(n + 2) as usize];
                    *sum = *sum + a * g.load(main.wrapping_add_signed(n - dx), at, dx);
                }
            }
            for n in -1..2 {
                // Node `i + n` of line `j` is reached from node `i + n + dx` of line `k`.
                let mut fill = Lanes::zero();
                for dx in -SPREAD..SPREAD + 1 {
                    let a = self.a_kj.load((dx + 1) as usize, at, n);
                    fill = fill + a_g[(n + dx + 2) as usize] * a;
                }
                self.t.add((n + 1) as usize, at, Lanes::zero() - theta * fill);
                e = e + theta * fill;
                if n == 0 {
                    self.t.add(CANCELLED, at, fill.abs());
                }
            }
            e.store(&mut self.e, at);
        }
    }
}
