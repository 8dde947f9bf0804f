//! Conjugate pairs of shifts in real arithmetic, after Starke (1991, equation 5.6).
//!
//! If `H V = V H`, the steps with `(p, q)` and with their conjugates together add to `u` the
//! solution `d` of
//!
//! ```text
//! (H² + s₁ H + s₀)(V² + t₁ V + t₀) d = [(s₁ + t₁) H V + (s₀ - t₀)(V - H) + s₁ t₀ + s₀ t₁] r
//! ```
//!
//! where `s₁ = 2 Re p`, `s₀ = |p|²`, `t₁ = 2 Re q` and `t₀ = |q|²`. The paper does not mention that
//! commutation is needed; without it not even the solution is a fixed point of its form of the step.
//! We apply the step to the residual, which also repairs what squaring `H` costs in accuracy.

use zolotarev_core::{Axis, Complex64, Operator, Separable, Tridiagonal};
use zolotarev_kernels::internal::SharedPentadiagonal;
use zolotarev_kernels::{vector, zeros};

use super::Shifts;
use super::separable::check_open_plane;
use crate::{Error, Step};

/// ADI for a real separable operator with complex shifts. A conjugate pair counts as one step.
#[derive(Debug)]
pub struct PairedAdi {
    h: Separable<f64>,
    v: Separable<f64>,
    inverse_weight: Vec<f64>,
    stages: Vec<Stage>,
    next: usize,
    work: [Vec<f64>; 2],
}

/// The step `d = X⁻¹ Y⁻¹ (product · H V + difference · (V - H) + constant) r`.
#[derive(Debug)]
struct Stage {
    solves: [SharedPentadiagonal<f64>; 2],
    product: f64,
    difference: f64,
    constant: f64,
}

impl PairedAdi {
    /// The iteration for a cycle in which each complex `(p, q)` is followed by its conjugate.
    pub fn new(operator: &Separable<f64>, shifts: &Shifts<Complex64>) -> Result<Self, Error> {
        check_open_plane(operator)?;
        let extents = operator.shape().extents();
        let inverse = |axis| operator.weight(axis).iter().map(|w| w.recip()).collect::<Vec<_>>();
        let (x_scale, y_scale) = (inverse(Axis::X), inverse(Axis::Y));
        let ones = extents.map(|extent| vec![1.0; extent]);
        let h = operator.factor(Axis::X).scaled(&x_scale, &ones[0])?;
        let v = operator.factor(Axis::Y).scaled(&y_scale, &ones[1])?;

        let solves = |x: [f64; 3], y: [f64; 3]| {
            let along_x = SharedPentadiagonal::new(extents, 0, &polynomial(&h, x));
            [along_x, SharedPentadiagonal::new(extents, 1, &polynomial(&v, y))]
        };
        let mut stages = Vec::new();
        let mut pairs = shifts.pairs().iter().enumerate();
        while let Some((index, &(p, q))) = pairs.next() {
            stages.push(if p.im == 0.0 && q.im == 0.0 {
                let solves = solves([0.0, 1.0, p.re], [0.0, 1.0, q.re]);
                Stage { solves, product: 0.0, difference: 0.0, constant: p.re + q.re }
            } else if pairs.next().is_some_and(|(_, &next)| next == (p.conj(), q.conj())) {
                let (s1, s0, t1, t0) = (2.0 * p.re, p.norm_sqr(), 2.0 * q.re, q.norm_sqr());
                let solves = solves([1.0, s1, s0], [1.0, t1, t0]);
                Stage { solves, product: s1 + t1, difference: s0 - t0, constant: s1 * t0 + s0 * t1 }
            } else {
                return Err(Error::UnpairedShift { index });
            });
        }

        let nothing = |axis: usize| Tridiagonal::toeplitz(extents[axis], [0.0; 3]);
        let on_grid = |x, y| Separable::new([(x, ones[0].clone()), (y, ones[1].clone())]);
        Ok(Self {
            h: on_grid(h, nothing(1)?)?,
            v: on_grid(nothing(0)?, v)?,
            inverse_weight: y_scale
                .iter()
                .flat_map(|y| x_scale.iter().map(move |x| x * y))
                .collect(),
            stages,
            next: 0,
            work: [(); 2].map(|()| zeros(operator.order())),
        })
    }
}

/// The rows of `square · T² + linear · T + constant`.
fn polynomial(t: &Tridiagonal<f64>, [square, linear, constant]: [f64; 3]) -> Vec<[f64; 5]> {
    let row = |i: usize| [t.lower()[i], t.diagonal()[i], t.upper()[i]];
    let entries = |i: usize| {
        let mut entries = [0.0, 0.0, constant, 0.0, 0.0];
        for (band, entry) in row(i).into_iter().enumerate() {
            entries[band + 1] += linear * entry;
            let Some(neighbour) = (i + band).checked_sub(1).filter(|&k| k < t.order()) else {
                continue;
            };
            for (offset, factor) in row(neighbour).into_iter().enumerate() {
                entries[band + offset] += square * entry * factor;
            }
        }
        entries
    };
    (0..t.order()).map(entries).collect()
}

impl Step<f64> for PairedAdi {
    fn order(&self) -> usize {
        self.inverse_weight.len()
    }

    fn step(&mut self, _: &[f64], r: &mut [f64], u: &mut [f64]) {
        let Stage { ref solves, product, difference, constant } = self.stages[self.next];
        self.next = (self.next + 1) % self.stages.len();
        vector::multiply(&self.inverse_weight, r);
        if product == 0.0 && difference == 0.0 {
            vector::scale(constant, r);
        } else {
            // V (product · H r + difference · r) - difference · H r + constant · r
            let [hr, inner] = &mut self.work;
            self.h.apply(r, hr);
            vector::combine(&[product, difference], &[hr, r], 0.0, inner);
            vector::combine(&[-difference], &[hr], constant, r);
            self.v.apply(inner, hr);
            vector::add_scaled(1.0, hr, r);
        }
        solves.iter().for_each(|lines| lines.solve(r));
        vector::add_scaled(1.0, r, u);
    }

    fn cycle_length(&self) -> usize {
        self.stages.len()
    }

    fn restart(&mut self) {
        self.next = 0;
    }
}
