//! `A = L D U` without pivoting, by the multifrontal method on the pattern of `A + A*`.
//!
//! The factors have the pattern of Cholesky's, which is several times sparser than one that must
//! allow for any pivots. That is stable for diagonally dominant matrices and for most whose
//! Hermitian part is definite; a trial solve decides.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::matmul::matmul;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::SymbolicSupernodalParams;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Accum, MatMut, MatRef, Par, Side};
use zolotarev_core::{Scalar, SparseMatrix};
use zolotarev_kernels::internal::{collected, copied, fallibly, filled, reserve, with_capacity};

use super::Pattern;
use crate::compiled::{Number, table};
use crate::factorization::{Factors, System};
use crate::{Error, Factorization};

/// The pivots that are eliminated before one matrix product updates the rest of a front.
const PANEL: usize = 16;

/// Fronts of up to so many pivots are merged at up to this share of stored zeros. Solves read every
/// zero, so this is stricter than suits a factorisation alone.
const MERGING: &[(usize, f64)] = &[(4, 0.5), (16, 0.2), (48, 0.05), (usize::MAX, 0.02)];

/// The largest backward error of the trial solve, entry by entry, that is accepted.
const STABLE: f64 = 1e-13;

/// The ordering for LU factorisations without pivoting, of all matrices of one pattern that is
/// symmetric or nearly so. A clone shares it.
#[derive(Clone, Debug)]
pub struct FrontalAnalysis {
    pattern: Arc<Pattern>,
    tree: Arc<Tree>,
}

#[derive(Debug)]
struct Tree {
    /// The original index of each pivot.
    order: Vec<usize>,
    /// Children come before their parent.
    fronts: Vec<Front>,
    /// The most rows of a front.
    widest: usize,
    /// The numbers in either factor.
    fill: usize,
}

/// A dense square block: some consecutive pivots, then the later rows that they reach.
#[derive(Debug)]
struct Front {
    pivots: Range<usize>,
    rest: Vec<usize>,
    /// The front that takes the Schur complement, and where `rest` lies in it.
    parent: usize,
    places: Vec<usize>,
    /// The position in the pattern and the offset in the front of each entry of the matrix.
    entries: Vec<(usize, usize)>,
    /// Where its columns lie in either factor.
    stored: Range<usize>,
}

impl Front {
    fn size(&self) -> usize {
        self.pivots.len() + self.rest.len()
    }

    fn place(&self, row: usize) -> usize {
        match self.pivots.contains(&row) {
            true => row - self.pivots.start,
            false => self.pivots.len() + self.rest.partition_point(|&other| other < row),
        }
    }
}

impl FrontalAnalysis {
    /// Analyses the stored entries of `matrix`, zeros included, and the diagonal.
    pub fn new<T: Scalar>(matrix: &SparseMatrix<T>) -> Result<Self, Error> {
        Self::of(Arc::new(Pattern::of(matrix)))
    }

    #[inline(never)]
    pub(super) fn of(pattern: Arc<Pattern>) -> Result<Self, Error> {
        let _span = tracing::debug_span!("frontal_analysis", order = pattern.order()).entered();
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
            supernodal_params: SymbolicSupernodalParams { relax: Some(MERGING) },
            ..Default::default()
        };
        let symmetric = pattern.symmetrized();
        let (matrix, ordering) = (symmetric.transposed(), SymmetricOrdering::Amd);
        let symbolic = factorize_symbolic_cholesky(matrix, Side::Lower, ordering, params)
            .map_err(|_| Error::OutOfMemory)?;
        let (SymbolicCholeskyRaw::Supernodal(nodes), Some(order)) =
            (symbolic.raw(), symbolic.perm())
        else {
            unreachable!("an ordering and supernodes were asked for");
        };
        let (order, rank) = order.arrays();

        let (mut fronts, mut owners, mut fill) = (Vec::new(), Vec::new(), 0);
        for node in 0..nodes.n_supernodes() {
            let pivots = nodes.supernode_begin()[node]..nodes.supernode_end()[node];
            let mut rest = nodes.supernode(node).pattern().to_vec();
            rest.sort_unstable();
            owners.resize(pivots.end, node);
            let stored = fill..fill + pivots.len() * (pivots.len() + rest.len());
            fill = stored.end;
            let (places, entries) = (Vec::new(), Vec::new());
            fronts.push(Front { pivots, rest, parent: node, places, entries, stored });
        }
        for node in 0..fronts.len() {
            if let Some(parent) = fronts[node].rest.first().map(|&row| owners[row]) {
                let places = fronts[node].rest.iter().map(|&row| fronts[parent].place(row));
                (fronts[node].places, fronts[node].parent) = (places.collect(), parent);
            }
        }
        for (row, column, at) in pattern.entries() {
            let (row, column) = (rank[row], rank[column]);
            let front = &mut fronts[owners[row.min(column)]];
            front.entries.push((at, front.place(column) * front.size() + front.place(row)));
        }
        let widest = fronts.iter().map(Front::size).max().unwrap_or(0);
        let tree = Tree { order: copied(order), fronts, widest, fill };
        Ok(Self { pattern, tree: Arc::new(tree) })
    }

    /// An estimate of the peak bytes of one factorisation in the scalar type `T`.
    pub fn memory<T: Scalar>(&self) -> usize {
        let numbers = 2 * self.tree.fill + 2 * self.tree.widest.pow(2);
        numbers.saturating_mul(size_of::<T>()).saturating_add(self.pattern.working_memory::<T>())
    }

    /// Factorises `matrix`, unless it is singular or [needs pivoting](Error::NeedsPivoting).
    pub fn factorize<T: Scalar>(
        &self,
        matrix: &SparseMatrix<T>,
    ) -> Result<Factorization<T>, Error> {
        let _span = tracing::debug_span!("frontal_lu", order = self.pattern.order()).entered();
        let values = self.pattern.values(matrix, T::ZERO)?;
        self.pattern.accept(table().sparse.frontal(self, &values)?, &values)
    }

    pub(super) fn numeric<T: Number>(&self, values: &[T]) -> Result<Arc<dyn Factors<T>>, Error> {
        let tree = Arc::clone(&self.tree);
        let [mut lower, mut upper] = [Vec::new(), Vec::new()];
        for factor in [&mut lower, &mut upper] {
            fallibly(|| factor.try_reserve_exact(tree.fill)).map_err(|_| Error::OutOfMemory)?;
        }
        let mut inverse_pivots = with_capacity(tree.order.len());
        let mut updates: Vec<Vec<(&[usize], Vec<T>)>> = filled(Vec::new(), tree.fronts.len());
        let (mut block, mut scratch) = (Vec::new(), Vec::new());
        for (node, front) in self.tree.fronts.iter().enumerate() {
            let (size, count) = (front.size(), front.pivots.len());
            block.clear();
            reserve(&mut block, size * size);
            block.resize(size * size, T::ZERO);
            front.entries.iter().for_each(|&(at, offset)| block[offset] = values[at]);
            for (places, update) in std::mem::take(&mut updates[node]) {
                for (&column, from) in places.iter().zip(update.chunks_exact(places.len())) {
                    let to = &mut block[column * size..][..size];
                    places.iter().zip(from).for_each(|(&row, &value)| to[row] += value);
                }
            }
            for first in (0..count).step_by(PANEL) {
                let pivots = first..count.min(first + PANEL);
                eliminate(&mut block, size, pivots.clone(), &mut scratch);
                for (pivot, row) in pivots.zip(scratch.chunks_exact(size)) {
                    let inverse = reciprocal(row[pivot]);
                    upper.extend(row.iter().map(|&entry| entry * inverse));
                    inverse_pivots.push(inverse);
                }
            }
            lower.extend_from_slice(&block[..count * size]);
            if count < size {
                let mut update = with_capacity((size - count).pow(2));
                let columns = block[count * size..].chunks_exact(size);
                columns.for_each(|column| update.extend_from_slice(&column[count..]));
                updates[front.parent].push((&front.places, update));
            }
        }
        let factors = Ldu { tree, lower, upper, inverse_pivots };
        if self.is_stable(&factors, values) {
            Ok(Arc::new(factors))
        } else {
            Err(Error::NeedsPivoting)
        }
    }

    fn is_stable<T: Number>(&self, factors: &Ldu<T>, values: &[T]) -> bool {
        let Pattern { starts, columns } = &*self.pattern;
        // Each row's product with x, and the sum of the moduli of its terms.
        let times = |x: &[T]| -> Vec<(T, f64)> {
            let row = |ends: &[usize]| {
                let terms = (ends[0]..ends[1]).map(|at| values[at] * x[columns[at]]);
                terms.fold((T::ZERO, 0.0), |(sum, size), term| (sum + term, size + modulus(term)))
            };
            starts.windows(2).map(row).collect()
        };
        let spread = |index: usize| T::from((index as f64 * 0.618_033_988_749_895).fract() + 0.5);
        let b = times(&(0..self.pattern.order()).map(spread).collect::<Vec<_>>());
        let mut x: Vec<T> = collected(b.iter().map(|row| row.0));
        factors.solve(System::Plain, &mut x, &mut Box::new_uninit_slice(factors.workspace(1)));
        let is_close = |(found, b): (&(T, f64), &(T, f64))| modulus(found.0 - b.0) <= STABLE * b.1;
        times(&x).iter().zip(&b).all(is_close)
    }
}

fn modulus<T: Scalar>(value: T) -> f64 {
    value.re().abs() + value.im().abs()
}

/// `1 / value`, without the square that a complex division takes.
fn reciprocal<T: Scalar>(value: T) -> T {
    let unit = modulus(value).recip();
    T::ONE / (value * unit) * unit
}

/// Eliminates `pivots` from a front stored by columns. Their columns become those of `L`, and
/// `rows` receives their rows of `D U`, one after another.
fn eliminate<T: Number>(block: &mut [T], size: usize, pivots: Range<usize>, rows: &mut Vec<T>) {
    let (count, end) = (pivots.len(), pivots.end);
    rows.clear();
    for pivot in pivots.clone() {
        rows.extend(block.chunks_exact(size).map(|column| column[pivot]));
    }
    let (panel, trailing) = block[pivots.start * size..].split_at_mut(count * size);
    for (k, pivot) in pivots.enumerate() {
        let (earlier_columns, column) = panel[..(k + 1) * size].split_at_mut(k * size);
        let (earlier_rows, row) = rows[..(k + 1) * size].split_at_mut(k * size);
        for (l, u) in earlier_columns.chunks_exact(size).zip(earlier_rows.chunks_exact(size)) {
            subtract(u[pivot], &l[pivot..], &mut column[pivot..]);
            subtract(l[pivot], &u[pivot..], &mut row[pivot..]);
        }
        let inverse = reciprocal(row[pivot]);
        column[pivot..].iter_mut().for_each(|entry| *entry *= inverse);
    }
    let rest = size - end;
    matmul(
        MatMut::from_column_major_slice_mut(trailing, size, rest).subrows_mut(end, rest),
        Accum::Add,
        MatRef::from_column_major_slice(panel, size, count).subrows(end, rest),
        MatRef::from_column_major_slice(rows, size, count).subrows(end, rest).transpose(),
        -T::ONE,
        Par::Seq,
    );
}

/// `y -= factor · x`.
#[inline(always)]
fn subtract<T: Scalar>(factor: T, x: &[T], y: &mut [T]) {
    y.iter_mut().zip(x).for_each(|(y, &x)| *y -= factor * x);
}

/// `Σ xᵢ yᵢ`, in four sums that do not wait for each other.
#[inline(always)]
fn dot<T: Scalar>(x: &[T], y: &[T]) -> T {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<4>(), y.as_chunks::<4>());
    let mut sums = [T::ZERO; 4];
    for (x, y) in x.iter().zip(y) {
        (0..4).for_each(|k| sums[k] += x[k] * y[k]);
    }
    let rest: T = x_rest.iter().zip(y_rest).map(|(&x, &y)| x * y).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// `L` and the transpose of `U`, which have unit diagonals. Only what lies below them is read.
struct Ldu<T> {
    tree: Arc<Tree>,
    lower: Vec<T>,
    upper: Vec<T>,
    inverse_pivots: Vec<T>,
}

impl<T: Number> Factors<T> for Ldu<T> {
    fn workspace(&self, count: usize) -> usize {
        StackReq::new::<T>(count * self.tree.order.len() + self.tree.widest)
            .unaligned_bytes_required()
    }

    fn solve(&self, system: System, columns: &mut [T], workspace: &mut [MaybeUninit<u8>]) {
        let (Tree { order, fronts, widest, .. }, n) = (&*self.tree, self.tree.order.len());
        let (mut memory, _) =
            MemStack::new(workspace).make_with(columns.len() + widest, |_| T::ZERO);
        let (permuted, local) = memory.split_at_mut(columns.len());
        // The adjoint is the transpose between two conjugations, and that swaps the factors.
        let is_adjoint = system == System::Adjoint;
        let mirror = |value: T| if is_adjoint { Scalar::conj(value) } else { value };
        let (first, second) =
            if is_adjoint { (&self.upper, &self.lower) } else { (&self.lower, &self.upper) };

        for (x, b) in permuted.chunks_exact_mut(n).zip(columns.chunks_exact(n)) {
            x.iter_mut().zip(order).for_each(|(x, &row)| *x = mirror(b[row]));
        }
        for front in fronts {
            let (count, local) = (front.pivots.len(), &mut local[..front.size()]);
            for x in permuted.chunks_exact_mut(n) {
                let start = front.pivots.start;
                local[..count].copy_from_slice(&x[front.pivots.clone()]);
                local[count..].fill(T::ZERO);
                for (k, column) in first[front.stored.clone()].chunks_exact(local.len()).enumerate()
                {
                    x[start + k] = local[k] * self.inverse_pivots[start + k];
                    subtract(local[k], &column[k + 1..], &mut local[k + 1..]);
                }
                front.rest.iter().zip(&local[count..]).for_each(|(&row, &change)| x[row] += change);
            }
        }
        for front in fronts.iter().rev() {
            let (count, local) = (front.pivots.len(), &mut local[..front.size()]);
            for x in permuted.chunks_exact_mut(n) {
                local[count..].iter_mut().zip(&front.rest).for_each(|(to, &row)| *to = x[row]);
                let rows = second[front.stored.clone()].chunks_exact(local.len());
                for (k, row) in rows.enumerate().rev() {
                    local[k] = x[front.pivots.start + k] - dot(&row[k + 1..], &local[k + 1..]);
                    x[front.pivots.start + k] = local[k];
                }
            }
        }
        for (x, b) in permuted.chunks_exact(n).zip(columns.chunks_exact_mut(n)) {
            x.iter().zip(order).for_each(|(&x, &row)| b[row] = mirror(x));
        }
    }
}
