//! Whole ADI steps for `A = Wy ⊗ Tx + Ty ⊗ Wx`, in one pass over memory each.
//!
//! With `H = Wx⁻¹ Tx`, `V = Wy⁻¹ Ty` and `f = (Wy ⊗ Wx)⁻¹ b`, a step with the shifts `(p, q)`
//! takes the one-array form of Wachspress and Habetler (1960, equation 36):
//!
//! ```text
//! ξ = f - η + (p + q)  (H + p)⁻¹ η
//! η = f - ξ + (q + p') (V + q)⁻¹ ξ        p' is the next step's shift, and u = (V + q)⁻¹ ξ
//! ```
//!
//! Three ideas fit that into a single pass, with no transposition:
//!
//! - `V + q` is factorised from the top and from the bottom in turn. The back substitution of one
//!   step then runs the same way as the elimination of the next, and the x solves fit between them.
//! - A line is cut into segments that are eliminated independently; a short recurrence over the
//!   segments then makes the result exact. The segments of an x-line are the lanes of a register,
//!   and those of the y-lines are strips of rows, which threads share.
//! - The right-hand side of a solve is recovered from its eliminated form, so it is never stored.

mod factors;
mod layout;
mod sweep;

use crate::Scalar;
use crate::internal::threads;
use crate::memory::Aligned;
use crate::pack::Packed;
use factors::{Line, StepFactors};
use layout::Layout;
use sweep::{Input, Output, Pass, Strip};

/// The factor `T` and the weight `W` of one axis. All four slices have the axis's length.
#[derive(Clone, Copy, Debug)]
pub struct WeightedLine<'a, T> {
    /// `[lower, diagonal, upper]` by rows. The line is open: the two corner entries are ignored.
    pub bands: [&'a [T]; 3],
    /// The diagonal of `W`.
    pub weight: &'a [f64],
}

/// The workspace of the fused iteration: two arrays of the grid's size.
#[derive(Debug)]
pub struct SeparableSweeps<T> {
    layout: Layout,
    x: Line<T>,
    y: Line<T>,
    /// `f`.
    source: Aligned<T>,
    /// `ξ`, eliminated along y within each strip.
    state: Aligned<T>,
    /// The rows through which each strip meets its neighbours.
    seams: Aligned<T>,
    /// For the step before, the current step and the next.
    factors: [StepFactors<T>; 3],
}

impl<T: Scalar> SeparableSweeps<T> {
    /// The workspace for the operator with these two axes.
    pub fn new(x: WeightedLine<'_, T>, y: WeightedLine<'_, T>) -> Self {
        let layout = Layout::new(x.weight.len(), y.weight.len(), (T::kernels().adi.lanes)());
        Self {
            layout,
            x: Line::new(x, layout.row_length()),
            y: Line::new(y, layout.rows()),
            source: Aligned::zeros(layout.size()),
            state: Aligned::zeros(layout.size()),
            seams: Aligned::zeros(layout.strips() * layout.seam_size()),
            factors: std::array::from_fn(|_| StepFactors::new(layout)),
        }
    }

    /// Changes the two axes, if they have the lengths of the old ones.
    pub fn set_axes(&mut self, x: WeightedLine<'_, T>, y: WeightedLine<'_, T>) -> bool {
        let layout = Layout::new(x.weight.len(), y.weight.len(), (T::kernels().adi.lanes)());
        let fits = layout == self.layout;
        if fits {
            (self.x, self.y) = (Line::new(x, layout.row_length()), Line::new(y, layout.rows()));
        }
        fits
    }

    /// Sets `u` to the iterate after one step for each `(p, q)` of `shifts`, from a zero start.
    pub fn run(&mut self, shifts: &[(T, T)], b: &[T], u: &mut [T]) {
        (T::kernels().adi.run)(self, shifts, b, u, false);
    }

    /// Adds to `u` what [`run`](Self::run) gives for its residual `r`.
    pub fn correct(&mut self, shifts: &[(T, T)], r: &[T], u: &mut [T]) {
        (T::kernels().adi.run)(self, shifts, r, u, true);
    }
}

#[allow(clippy::type_complexity)]
pub(crate) struct Kernels<T> {
    lanes: fn() -> usize,
    run: fn(&mut SeparableSweeps<T>, &[(T, T)], &[T], &mut [T], bool),
}

pub(crate) const fn kernels<T: Packed>() -> Kernels<T> {
    Kernels { lanes: || sweep::lanes(T::ZERO), run }
}

fn run<T: Packed>(
    work: &mut SeparableSweeps<T>,
    shifts: &[(T, T)],
    b: &[T],
    u: &mut [T],
    add: bool,
) {
    let SeparableSweeps { layout, x, y, source, state, seams, factors } = work;
    let (layout, x, y) = (*layout, &*x, &*y);
    assert!(b.len() == layout.unknowns() && u.len() == layout.unknowns());
    if shifts.is_empty() {
        if !add {
            u.fill(T::ZERO);
        }
        return;
    }
    // Even steps eliminate from the first row to the last, and odd steps the other way.
    let factorise = |factors: &mut StepFactors<T>, step: usize| {
        if let Some(&shifts) = shifts.get(step) {
            factors.compute(layout, x, y, shifts, step % 2 == 1);
        }
    };
    let [mut before, mut current, mut next] = factors.each_mut();
    factorise(current, 0);

    // Pass k finishes step k - 1 and starts step k.
    for step in 0..=shifts.len() {
        let pass = Pass {
            layout,
            reversed: step % 2 == 1,
            input: match step {
                0 => Input::RightHandSide { x: &x.inverse_weight, y: &y.inverse_weight },
                _ => Input::Eliminated(before),
            },
            output: if step < shifts.len() {
                Output::Next(current)
            } else {
                Output::Solution { add }
            },
        };
        let (packed, plain) = (layout.strip_size(), layout.strip_unknowns());
        let mut strips: Vec<_> = (source.chunks_mut(packed).zip(state.chunks_mut(packed)))
            .zip(seams.chunks_mut(layout.seam_size()))
            .zip(b.chunks(plain).zip(u.chunks_mut(plain)))
            .enumerate()
            .map(|(index, (((source, state), seam), (b, u)))| Strip {
                index,
                source,
                state,
                seam,
                b,
                u,
            })
            .collect();
        if let [strip] = &mut strips[..] {
            sweep::strip(&pass, strip);
            factorise(next, step + 1);
        } else {
            threads::join(
                || {
                    threads::for_each_chunk(&mut strips, 1, &|_, one| {
                        sweep::strip(&pass, &mut one[0])
                    })
                },
                || factorise(next, step + 1),
            );
        }
        if step < shifts.len() {
            sweep::join_strips(layout, current, pass.reversed, seams);
        }
        (before, current, next) = (current, next, before);
    }
}
