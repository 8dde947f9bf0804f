//! Block ADI: the iteration ADI(k, l) of Ma and Saad (algorithm 3.1), for any stencil.
//!
//! `H` is `A` restricted to stripes of `k` lines along x, and `V` the same along y. With a cycle of
//! `l` shifts and a positive diagonal weight `W`, which in the paper is the identity, a step is
//!
//! ```text
//! u += (H + ρ W)⁻¹ (b - A u)
//! u += (V + ρ W)⁻¹ (b - A u)
//! ```
//!
//! The paper puts Neumann conditions between the stripes. Here they come from the matrix alone, by
//! a [`Cut`], and the outer walls keep their conditions. In three dimensions there are three such
//! corrections, on pencils of `k × k` lines or on [slabs](BlockAdiOptions::with_slabs) of `k` planes.
//!
//! Nothing guarantees convergence, so the method belongs inside a flexible Krylov method. Pencils,
//! and stripes of one line on a finite-element matrix, diverge when the shift is small. [`Coarsened`]
//! gives a small problem on which to try shifts.
//!
//! Each distinct shift stores `2 w + 1` numbers per node and direction, and a step reads them once.
//! The half-bandwidth `w` is `k` for stripes, `k²` for pencils and `k n` for slabs of side `n`. It is
//! a little more with diagonal couplings, and twice as much along a periodic axis.
//!
//! ```
//! use zolotarev_core::{Pattern, Preconditioner, Shape, Stencil};
//! use zolotarev_stationary::StepPreconditioner;
//! use zolotarev_stationary::block_adi::{BlockAdi, BlockAdiOptions};
//!
//! let laplacian = |_, offset| if offset == [0; 3] { 4.0 } else { -1.0 };
//! let a = Stencil::from_fn(Shape::new(&[30, 30])?, Pattern::Star, laplacian)?;
//!
//! // ADI(4, 6) with one shift, which is factored once.
//! let step = BlockAdi::new(&a, [0.2; 6], &BlockAdiOptions::new(4))?;
//! let mut z = vec![0.0; 900];
//! StepPreconditioner::new(&a, step)?.precondition(&[1.0; 900], &mut z);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coarsened;
mod cut;

pub use coarsened::Coarsened;
pub use cut::Cut;
use zolotarev_core::internal::{check_vector, check_weights};
use zolotarev_core::{Axis, Operator, Scalar, Shape, Stencil};
use zolotarev_kernels::internal::blocks::{BandFactors, Blocks};
use zolotarev_kernels::zeros;

use crate::{Error, Step};

/// How [`BlockAdi`] divides a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockAdiOptions<'a> {
    stripe_width: usize,
    slabs: bool,
    cut: Cut,
    weight: Option<&'a [f64]>,
    memory_limit: usize,
}

impl<'a> BlockAdiOptions<'a> {
    /// Stripes of `stripe_width` lines, the paper's `k`. It need not divide the grid, nor fit in it.
    pub fn new(stripe_width: usize) -> Self {
        Self {
            stripe_width,
            slabs: false,
            cut: Cut::default(),
            weight: None,
            memory_limit: u32::MAX as usize,
        }
    }

    /// In three dimensions, slabs in place of pencils. They bear small shifts, but each is a
    /// two-dimensional band solve. Other grids are not affected.
    #[must_use]
    pub fn with_slabs(self, slabs: bool) -> Self {
        Self { slabs, ..self }
    }

    /// What becomes of the couplings between blocks.
    #[must_use]
    pub fn with_cut(self, cut: Cut) -> Self {
        Self { cut, ..self }
    }

    /// The diagonal of `W`, one positive number for each node.
    #[must_use]
    pub fn with_weight(self, weight: &'a [f64]) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// The most bytes that the factors may take. The default is 4 GiB.
    #[must_use]
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// The blocks of each correction: along x first, or for slabs across z first.
    fn directions(&self, shape: Shape) -> Vec<Blocks> {
        let blocks = |axis: &Axis| {
            let (mut size, index) = ([self.stripe_width; 3], axis.index());
            if self.slabs && shape.dimensions() == 3 {
                size = [usize::MAX; 3];
                size[2 - index] = self.stripe_width;
            } else {
                size[index] = usize::MAX;
            }
            Blocks::new(shape.extents(), Axis::ALL.map(|axis| shape.is_periodic(axis)), size)
        };
        shape.axes().iter().map(blocks).collect()
    }
}

/// The distinct shifts, and for each step of the cycle which of them it takes.
fn distinct<T: Scalar>(shifts: Vec<T>) -> Result<(Vec<T>, Vec<usize>), Error> {
    if shifts.is_empty() {
        return Err(Error::NoShifts);
    }
    check_vector("list of shifts", &shifts, shifts.len())?;
    let (mut distinct, mut cycle) = (Vec::new(), Vec::new());
    for shift in shifts {
        let index = distinct.iter().position(|&known| known == shift).unwrap_or(distinct.len());
        if index == distinct.len() {
            distinct.push(shift);
        }
        cycle.push(index);
    }
    Ok((distinct, cycle))
}

/// The step of ADI(k, l). It keeps a copy of the stencil, for the residual between its corrections.
#[derive(Debug)]
pub struct BlockAdi<T> {
    stencil: Stencil<T>,
    /// By distinct shift, then by direction.
    factors: Vec<Vec<BandFactors<T>>>,
    cycle: Vec<usize>,
    next: usize,
}

impl<T: Scalar> BlockAdi<T> {
    /// Factorises the blocks of `stencil` for each distinct member of a cycle of shifts.
    ///
    /// # Errors
    /// If the width is zero, the shifts or weights are faulty, the factors would exceed the
    /// memory limit, or a pivot is lost in rounding.
    pub fn new(
        stencil: &Stencil<T>,
        shifts: impl IntoIterator<Item = T>,
        options: &BlockAdiOptions<'_>,
    ) -> Result<Self, Error> {
        let _span =
            tracing::debug_span!("block_adi", stripe_width = options.stripe_width).entered();
        if options.stripe_width == 0 {
            return Err(Error::ZeroStripeWidth);
        }
        options.weight.map_or(Ok(()), |weight| check_weights(weight, stencil.order()))?;
        let (shifts, cycle) = distinct(shifts.into_iter().collect())?;

        // Zero planes, such as two corners of a triangulation, would only widen the band.
        let used = |plane: &([i8; 3], &[T])| plane.1.iter().any(|&entry| entry != T::ZERO);
        let couplings: Vec<_> = stencil.planes().skip(1).filter(used).collect();
        let directions = options.directions(stencil.shape());
        let numbers = |blocks: &Blocks| {
            blocks.storage(blocks.half_bandwidth(couplings.iter().map(|plane| plane.0)))
        };
        let needed = (directions.iter().map(numbers).fold(0, usize::saturating_add))
            .saturating_mul(shifts.len() * size_of::<T>());
        if needed > options.memory_limit {
            return Err(Error::BandMemory { needed, limit: options.memory_limit });
        }

        let mut factors: Vec<_> = shifts.iter().map(|_| Vec::new()).collect();
        let mut shifted = zeros(stencil.order());
        for blocks in &directions {
            let diagonal = options.cut.diagonal(stencil, blocks);
            for (&shift, factors) in shifts.iter().zip(&mut factors) {
                for (node, (shifted, &entry)) in shifted.iter_mut().zip(&diagonal).enumerate() {
                    *shifted = entry + shift * options.weight.map_or(1.0, |weight| weight[node]);
                }
                let planes = [&[([0; 3], &shifted[..])], &couplings[..]].concat();
                let band = BandFactors::new(blocks, &planes);
                // The last pivot of a singular block gathers the rounding errors of all its rows.
                let noise = f64::EPSILON * blocks.size().iter().product::<usize>() as f64;
                match band.weakest_pivot() {
                    (row, size) if size <= noise => {
                        return Err(Error::BlockPivot { row, shift: shift.into() });
                    }
                    _ => factors.push(band),
                }
            }
        }
        Ok(Self { stencil: stencil.clone(), factors, cycle, next: 0 })
    }
}

impl<T: Scalar> Step<T> for BlockAdi<T> {
    fn order(&self) -> usize {
        self.stencil.order()
    }

    fn step(&mut self, b: &[T], r: &mut [T], u: &mut [T]) {
        for (direction, factors) in self.factors[self.cycle[self.next]].iter().enumerate() {
            if direction > 0 {
                self.stencil.residual(b, u, r);
            }
            factors.add_solution(r, u);
        }
        self.next = (self.next + 1) % self.cycle.len();
    }

    fn cycle_length(&self) -> usize {
        self.cycle.len()
    }

    fn restart(&mut self) {
        self.next = 0;
    }
}
