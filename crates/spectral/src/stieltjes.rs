//! The factorisation test of Wachspress and Habetler (1960, "Iteration parameters"), as printed.
//!
//! The upper bound `β` is Gerschgorin's. The lower bound starts at `β/x`. While `H - λ I` has a
//! pivot that is not positive, `λ` falls by the factor `x`, and the work goes on from the line
//! that failed. The paper asks for Stieltjes matrices; positive pivots prove as much of any
//! Hermitian one.

use std::borrow::Borrow;

use zolotarev_core::region::Interval;
use zolotarev_core::{Complex64, Matrix, Scalar, Tridiagonal};

use crate::error::check;
use crate::matrix::{Parts, entries};
use crate::tridiagonal::symmetrised;
use crate::{Enclosure, Error};

/// Where the stepping test ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Steps {
    /// From `β / x^steps` to `β`.
    pub interval: Enclosure<Interval>,
    /// The divisions by `x`. The paper's geometric cycle has one shift more.
    pub steps: usize,
}

/// The stepping test with the factor `ratio` over some lines, each Hermitian or symmetrisable.
///
/// The lines are run through twice: once for `β` and once for the test.
pub fn step_down<T: Scalar, L: Borrow<Tridiagonal<T>>>(
    lines: impl IntoIterator<Item = L, IntoIter: Clone>,
    ratio: f64,
) -> Result<Steps, Error> {
    let lines = lines.into_iter().map(|line| symmetrised(line.borrow()));
    let mut upper = None;
    for line in lines.clone() {
        let top = -line?.part(-Complex64::ONE).gerschgorin();
        upper = Some(top.max(upper.unwrap_or(top)));
    }
    let mut descent = Descent::new(upper.ok_or(zolotarev_core::Error::EmptyRegion)?, ratio)?;
    for (index, line) in lines.enumerate() {
        let line = line?.part(Complex64::ONE);
        descent.pass(index, |shift| Ok(line.exceeds([shift])[0]))?;
    }
    descent.finish()
}

/// The stepping test on the Hermitian part of any matrix, with a sparse Cholesky factorisation for
/// each step.
pub fn step_down_sparse<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    ratio: f64,
) -> Result<Steps, Error> {
    let parts = Parts::exact(&entries(matrix)?)?;
    let mut descent = Descent::new(-parts.part(-Complex64::ONE).gerschgorin, ratio)?;
    let part = parts.part(Complex64::ONE);
    descent.pass(0, |shift| part.exceeds(shift))?;
    descent.finish()
}

/// One test: `true` proves that every eigenvalue of the Hermitian part of `matrix` is at least
/// `shift`. `false` means that one is less, or too close for rounding to tell.
pub fn is_lower_bound<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    shift: f64,
) -> Result<bool, Error> {
    check("shift", shift, true, "finite")?;
    Parts::exact(&entries(matrix)?)?.part(Complex64::ONE).exceeds(shift)
}

/// The shifts `β/x`, `β/x²`, …
struct Descent {
    upper: f64,
    ratio: f64,
    shift: f64,
    steps: usize,
}

impl Descent {
    fn new(upper: f64, ratio: f64) -> Result<Self, Error> {
        check("ratio of the steps", ratio, ratio >= 1.001, "at least 1.001, such as 4.5")?;
        Ok(Self { upper, ratio, shift: upper / ratio, steps: 1 })
    }

    /// Steps down until the shift lies below the spectrum of matrix `index`.
    fn pass(
        &mut self,
        index: usize,
        mut is_below: impl FnMut(f64) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        if self.shift > 0.0 && is_below(self.shift)? {
            return Ok(());
        }
        // Zero passes only if rounding hides some positive shift too, so the loop ends.
        if !is_below(0.0)? {
            return Err(Error::NotDefinite { index });
        }
        loop {
            (self.shift, self.steps) = (self.shift / self.ratio, self.steps + 1);
            if is_below(self.shift)? {
                return Ok(());
            }
        }
    }

    fn finish(self) -> Result<Steps, Error> {
        Ok(Steps { interval: Enclosure(Interval::new(self.shift, self.upper)?), steps: self.steps })
    }
}
