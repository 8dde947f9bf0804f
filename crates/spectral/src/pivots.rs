//! The factorisation test on several Hermitian tridiagonal matrices at once.
//!
//! With diagonal `dᵢ` and off-diagonal moduli `eᵢ`, the matrix is positive definite exactly when
//! all the pivots `qᵢ₊₁ = dᵢ₊₁ - eᵢ²/qᵢ` are positive. Each pivot waits for a division, so several
//! matrices side by side cost little more than one.
//!
//! The computed pivots have the signs of the exact ones of a matrix whose `eᵢ` differ by a few
//! roundings. Lowering each `dᵢ` by [`SLACK`] times the size of its row outweighs that, so that
//! success is a proof. The slack is local, which keeps bounds tight on graded grids.

use zolotarev_core::{Complex64, Scalar};

/// Covers the roundings in forming a row and in its pivot, with half as much again to spare.
pub(crate) const SLACK: f64 = 8.0 * f64::EPSILON;

/// The diagonal entries of one row of `N` matrices, and the moduli of their links to the next row.
pub(crate) type Row<const N: usize> = ([f64; N], [f64; N]);

/// `|z|`, without the cost of `hypot` where the square is safe.
#[inline(always)]
pub(crate) fn modulus<T: Scalar>(z: T) -> f64 {
    match z.abs_squared() {
        _ if z.im() == 0.0 => z.re().abs(),
        square @ 1e-290..1e290 => square.sqrt(),
        _ => z.abs(),
    }
}

/// What the Hermitian off-diagonal entry `link` contributes to the phase of a ring.
///
/// The phase is the product of these around the ring: 1 for a Stieltjes matrix.
pub(crate) fn phase_of(link: Complex64) -> Complex64 {
    if link == Complex64::ZERO { Complex64::ONE } else { -link / modulus(link) }
}

/// Whether each matrix is positive definite. With a `ring`'s phase, the last link closes it.
#[inline(always)]
pub(crate) fn are_definite<const N: usize>(
    rows: impl DoubleEndedIterator<Item = Row<N>> + ExactSizeIterator,
    ring: Option<Complex64>,
) -> [bool; N] {
    let mut path = Path::START;
    match ring {
        Some(phase) => path.eliminate_ring(rows, phase),
        None => rows.for_each(|row| _ = path.eliminate(row)),
    }
    path.are_definite()
}

/// An elimination under way.
#[derive(Clone, Copy)]
pub(crate) struct Path<const N: usize> {
    /// What the rows so far take from the next diagonal entry.
    update: [f64; N],
    /// The least pivot so far. A NaN, which only follows a failure, stays.
    least: [f64; N],
}

impl<const N: usize> Path<N> {
    pub(crate) const START: Self = Self { update: [0.0; N], least: [f64::INFINITY; N] };

    /// Whether all the pivots of each matrix have been positive.
    pub(crate) fn are_definite(&self) -> [bool; N] {
        self.least.map(|pivot| pivot > 0.0)
    }

    /// Returns the pivots.
    #[inline(always)]
    pub(crate) fn eliminate(&mut self, (diagonal, link): Row<N>) -> [f64; N] {
        let mut pivots = diagonal;
        for k in 0..N {
            pivots[k] -= self.update[k];
            self.least[k] = if self.least[k] < pivots[k] { self.least[k] } else { pivots[k] };
            self.update[k] = link[k] * (link[k] / pivots[k]);
        }
        pivots
    }

    /// Eliminates all rows but the last, whose column fills in, and then the last.
    #[inline(always)]
    fn eliminate_ring(
        &mut self,
        mut rows: impl DoubleEndedIterator<Item = Row<N>> + ExactSizeIterator,
        phase: Complex64,
    ) {
        // The fill, its sum and the phase gather a few roundings from every row.
        let drift = SLACK * rows.len() as f64;
        let Some((last, mut fill)) = rows.next_back() else { return };
        let mut taken = [0.0; N];
        if let Some(before_last) = rows.next_back() {
            for row in rows {
                let pivots = self.eliminate(row);
                for k in 0..N {
                    let multiplier = fill[k] / pivots[k];
                    taken[k] += fill[k] * multiplier;
                    fill[k] = row.1[k] * multiplier;
                }
            }
            let pivots = self.eliminate(before_last);
            for k in 0..N {
                let entry = modulus(phase * fill[k] + before_last.1[k]) + drift * fill[k];
                taken[k] = (taken[k] + entry * (entry / pivots[k])) * (1.0 + drift);
            }
        } else {
            taken = std::array::from_fn(|k| 2.0 * fill[k] * phase.re);
        }
        self.update = taken;
        self.eliminate((last, [0.0; N]));
    }
}
