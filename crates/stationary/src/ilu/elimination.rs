//! Gaussian elimination a row at a time, with dropping.
//!
//! Row `i` of `A` is spread into a dense vector `w`. For its columns `k < i` in ascending order,
//! `w -= wₖ Uₖ`. Then `Lᵢₖ = wₖ / dₖ`, `dᵢ = wᵢ` and `Uᵢⱼ = wⱼ / dᵢ`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use zolotarev_core::{Matrix, Scalar};
use zolotarev_kernels::internal::filled;
use zolotarev_kernels::zeros;

use super::triangle::Triangle;
use super::{Ilu, IluOptions};
use crate::Error;

/// A pivot below this share of its row's norm is no more than the rounding error of its sum.
const LOST_PIVOT: f64 = 4.0 * f64::EPSILON;

/// The order of `matrix` fits in `u32`.
pub(super) fn factor<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
    options: &IluOptions,
) -> Result<Ilu<T>, Error> {
    let order = matrix.order();
    let mut ilu = Ilu {
        lower: Triangle::new(),
        upper: Triangle::new(),
        inverse_pivots: zeros(order),
        repaired_pivots: 0,
    };
    let mut work = WorkRow::new(order);
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for row in 0..order {
        work.start(row);
        matrix.for_each_in_row(row, &mut |column, value| work.add(column, value));
        let norm = work.norm()?;
        let scale = norm.recip();
        let size = |value: T| (value * scale).abs_squared();
        let negligible =
            |value| options.fill.is_some() && size(value) <= options.drop_tolerance.powi(2);
        let given = [work.pending.len(), work.right.len()];

        while let Some(Reverse(column)) = work.pending.pop() {
            let entry = work.values[column as usize];
            if negligible(entry) {
                continue;
            }
            lower.push((column, entry));
            for (target, value) in ilu.upper.row(column as usize) {
                if options.fill.is_some() || work.holds(target) {
                    work.add(target, -entry * value);
                }
            }
        }
        let right = work.right.iter().map(|&column| (column, work.values[column as usize]));
        upper.extend(right.filter(|entry| !negligible(entry.1)));
        if let Some(fill) = options.fill {
            keep_largest(&mut lower, given[0].saturating_add(fill), size);
            keep_largest(&mut upper, given[1].saturating_add(fill), size);
            lower.sort_unstable_by_key(|entry| entry.0);
        }
        upper.sort_unstable_by_key(|entry| Reverse(entry.0));

        // Modulus and sign are inverted apart, since a complex division squares its divisor.
        let pivot = work.values[row];
        let mut modulus = pivot.abs();
        let sign = if modulus > 0.0 { pivot / modulus } else { T::ONE };
        match options.pivot_floor {
            Some(floor) if modulus < floor * norm => {
                modulus = floor * norm;
                ilu.repaired_pivots += 1;
            }
            None if modulus <= LOST_PIVOT * norm => {
                return Err(Error::ZeroPivot { row, relative_size: modulus / norm });
            }
            _ => {}
        }
        let inverse = sign.conj() / modulus;
        ilu.inverse_pivots[row] = inverse;
        let multipliers = lower.drain(..).map(|(k, w)| (k, w * ilu.inverse_pivots[k as usize]));
        let finite = ilu.lower.push_row(multipliers)
            && ilu.upper.push_row(upper.drain(..).map(|(j, w)| (j, w * inverse)));
        if !(finite && pivot.is_finite() && inverse.is_finite()) {
            return Err(Error::FactorOverflow { row });
        }
    }
    Ok(ilu)
}

/// Keeps the `count` largest entries, in any order. Ties go to the lower column.
fn keep_largest<T: Copy>(entries: &mut Vec<(u32, T)>, count: usize, size: impl Fn(T) -> f64) {
    if entries.len() > count {
        entries.select_nth_unstable_by(count, |a, b| {
            size(b.1).total_cmp(&size(a.1)).then(a.0.cmp(&b.0))
        });
        entries.truncate(count);
    }
}

/// The row under elimination: dense values with a list of the columns in use.
struct WorkRow<T> {
    row: usize,
    values: Vec<T>,
    /// The last row to use each column, so that nothing needs clearing.
    user: Vec<u32>,
    /// The columns left of the diagonal that are still to be eliminated.
    pending: BinaryHeap<Reverse<u32>>,
    /// The columns right of the diagonal.
    right: Vec<u32>,
}

impl<T: Scalar> WorkRow<T> {
    fn new(order: usize) -> Self {
        let (values, user) = (zeros(order), filled(u32::MAX, order));
        Self { row: 0, values, user, pending: BinaryHeap::new(), right: Vec::new() }
    }

    /// Begins `row` with a zero diagonal, whether or not the matrix stores one.
    fn start(&mut self, row: usize) {
        self.row = row;
        self.right.clear();
        (self.values[row], self.user[row]) = (T::ZERO, row as u32);
    }

    #[inline]
    fn holds(&self, column: usize) -> bool {
        self.user[column] == self.row as u32
    }

    #[inline]
    fn add(&mut self, column: usize, value: T) {
        if self.holds(column) {
            return self.values[column] += value;
        }
        (self.values[column], self.user[column]) = (value, self.row as u32);
        if column < self.row {
            self.pending.push(Reverse(column as u32));
        } else {
            self.right.push(column as u32);
        }
    }

    /// The 2-norm, which is positive.
    fn norm(&self) -> Result<f64, Error> {
        let columns = || {
            let others = self.pending.iter().map(|column| &column.0).chain(&self.right);
            others.map(|&column| column as usize).chain([self.row])
        };
        let squares: f64 = columns().map(|column| self.values[column].abs_squared()).sum();
        if squares.is_normal() {
            return Ok(squares.sqrt());
        }
        if let Some(column) = columns().find(|&column| !self.values[column].is_finite()) {
            let index = vec![self.row, column];
            return Err(zolotarev_core::Error::NotFinite { what: "matrix", index }.into());
        }
        let norm = columns().map(|column| self.values[column].abs()).fold(0.0, f64::hypot);
        match norm {
            0.0 => Err(Error::ZeroRow { row: self.row }),
            _ if norm.is_normal() => Ok(norm),
            _ => Err(Error::FactorOverflow { row: self.row }),
        }
    }
}
