//! The normal form as the other crates use it.

use zolotarev_core::internal::{check_weights, size_of};
use zolotarev_core::{Error, Pattern, Scalar, Shape, Stencil};
use zolotarev_kernels::internal::reserve;
use zolotarev_kernels::zeros;

use crate::border::Border;
use crate::floating::{Side, ground};
use crate::levels::rise;
use crate::map::Map;
use crate::residual::{equilibrated_norms, norm};
use crate::rows::edit;
use crate::survey::Contrast;
use crate::{Entries, Floating, Imbalance, NormalOptions, Rewritten};

/// Rows whose norms are within this factor count as evenly scaled. The corners of a uniform grid
/// differ from its inside by up to 8.
const EVEN: f64 = 16.0;

/// The reversible map between a system `A u = b` and its normal form `N x = rhs`.
///
/// It holds neither matrix. Where a method takes `given`, that is `A`, in any storage. Slices have
/// the length of the given system (`b`, `u`, `r`) or of the normal one (`rhs`, `x`); any other is a
/// programming error, and panics.
///
/// ```
/// use zolotarev_core::SparseMatrix;
/// use zolotarev_normal::internal::{Entries, NormalForm, NormalOptions};
///
/// // Two fluid cells, the second with its equation times 1000, and a solid cell.
/// let a = SparseMatrix::from_triplets(3, &[(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1e3), (1, 1, 1e3)])?;
/// let (given, b) = (Entries::Sparse(&a), [1.0, -1e3, 0.0]);
/// let (form, normal) = NormalForm::new(given, &NormalOptions::default())?;
/// assert!(form.is_hermitian() && form.order() == 2 && form.floating().count() == 1);
///
/// let mut rhs = [0.0; 2];
/// assert!(form.reduce(given, &b, &mut rhs).is_empty(), "the sources balance");
/// // Any solution of the normal system will do.
/// let normal = normal.unwrap().entries().matrix().to_dense();
/// let (x, mut u) = ([rhs[0] / normal[[0, 0]], 0.0], [0.0f64; 3]);
/// form.expand(given, &b, &x, &mut u);
/// assert!((u[0] - 0.5).abs() < 1e-15 && (u[1] + 0.5).abs() < 1e-15 && u[2] == 0.0);
/// # Ok::<(), zolotarev_core::Error>(())
/// ```
///
/// # What is taken out
///
/// | As written | In the normal matrix |
/// |---|---|
/// | empty rows; rows with only a diagonal; rows whose diagonal outweighs their couplings 10⁴ times | eliminated |
/// | ghost cells, and one-sided differences of up to four points | eliminated |
/// | a first or last row and column that fix the mean by a multiplier | a floating part |
/// | signs, and factors on the rows or columns of a Hermitian matrix | exactly Hermitian, with a positive diagonal |
/// | factors on both rows and columns, as for a unit diagonal | rows that sum to about zero again |
/// | factors on the rows of another matrix | about conservative: the columns sum to about zero |
///
/// A grid stays a grid, and appears if only wide rows or a border hid it. Faces that hold nothing
/// but eliminated nodes are cut off. Other such nodes stay, as decoupled rows of an ordinary size
/// with a right-hand side of zero. Without a grid they are dropped. Rows that are decoupled and of an
/// ordinary size already are no reason to rewrite a matrix.
///
/// Weights that would make convection symmetric grow exponentially, and are applied only if they
/// stay within 10⁴. A clean stencil costs one pass, and a clean separable operator none. Factors on
/// both sides, and any on a non-Hermitian matrix whose coefficients jump, take an iteration of some
/// hundred passes. It may fall short for convection across jumps with both sides scaled.
///
/// # A solve
///
/// 1. [`NormalForm::new`]. Build a method for the normal matrix. It is singular if it has
///    [`Floating`] parts; a factorisation takes [`Floating::grounded`].
/// 2. If there is a [`left_null_problem`](Self::left_null_problem), solve it and
///    [`set_left_null`](Self::set_left_null).
/// 3. [`reduce`](Self::reduce) `b`. An [`Imbalance`] means that there is no solution, though
///    one whose `share_of_whole` is below the tolerance need not keep a solve from converging.
/// 4. Solve the normal system, from a [`restrict`](Self::restrict)ed guess, and
///    [`expand`](Self::expand). Steps 3 and 4 are needless if the form
///    [`is_identity`](Self::is_identity).
/// 5. Judge `r = b - A u`, both as it is and
///    [equilibrated](Self::equilibrated_residual). If either is too large, do steps 3 and 4
///    for `r` and add the result to `u`. Near the rounding floor, take an [`accurate_residual`](crate::internal::accurate_residual).
///
/// The map is exact to rounding, but for two things that step 5 mends. A penalty `p` times its row's
/// couplings leaves an error of about `1/p` a round, and making a matrix exactly Hermitian changes
/// its couplings by up to 10⁻¹⁰ of their size.
#[derive(Clone, Debug)]
pub struct NormalForm<T> {
    options: NormalOptions,
    given_order: usize,
    pub(crate) map: Map<T>,
    border: Option<Border<T>>,
}

impl<T: Scalar> NormalForm<T> {
    /// The form of `given`, and the normal matrix unless `given` is normal already.
    ///
    /// A sparse matrix that has a grid always comes back as a stencil, if rewriting is allowed.
    /// It is an error if the volumes are not one positive number for each unknown, or if there are
    /// 2³² - 1 unknowns or more.
    pub fn new(
        given: Entries<'_, T>,
        options: &NormalOptions,
    ) -> Result<(Self, Option<Rewritten<T>>), Error> {
        let (given_order, limit) = (given.order(), u32::MAX as usize - 1);
        if given_order > limit {
            return Err(Error::Length { what: "diagonal", expected: limit, found: given_order });
        }
        options.volumes.iter().try_for_each(|volumes| check_weights(volumes, given_order))?;
        let mut form =
            Self { options: options.clone(), given_order, map: Map::default(), border: None };
        let normal = form.build(given, &mut None);
        Ok((form, normal))
    }

    /// Takes new values. `normal` is what [`new`](Self::new) returned, and gets the new normal matrix.
    ///
    /// Fixed rows and floating parts may move. Returns `false` if a method that was built for the old
    /// normal matrix could not take the new one: if its storage, grid or pattern, its symmetry, or
    /// the number or kind of its floating parts would change. The form and `normal` are then of no
    /// further use. After `true`, take [`floating`](Self::floating) and
    /// [`left_null_problem`](Self::left_null_problem) anew.
    ///
    /// For a stencil, or a sparse matrix without a grid, this normally allocates nothing of the
    /// matrix's size.
    #[must_use]
    pub fn update(&mut self, given: Entries<'_, T>, normal: Option<&mut Rewritten<T>>) -> bool {
        if given.order() != self.given_order {
            return false;
        }
        let character =
            |map: &Map<T>| (map.is_hermitian, map.floating.count(), map.floating.side());
        let before = character(&self.map);
        let fits = match normal {
            None => self.build(given, &mut None).is_none(),
            Some(normal) => self.rebuild(given, normal),
        };
        fits && character(&self.map) == before
    }

    fn rebuild(&mut self, given: Entries<'_, T>, normal: &mut Rewritten<T>) -> bool {
        let grid = |matrix: &Rewritten<T>| match matrix {
            Rewritten::Stencil(stencil) => Some((stencil.shape(), stencil.pattern())),
            _ => None,
        };
        let Ok(point) = Shape::new(&[1]) else { return false };
        let (before, stand_in) =
            (grid(normal), Rewritten::Stencil(Stencil::zero(point, Pattern::Star)));
        let mut spare = Some(std::mem::replace(normal, stand_in));
        let written = self.build(given, &mut spare);
        // A spare is taken only by a matrix that fits into it.
        match (spare, written) {
            (Some(spare), written) => {
                *normal = spare;
                normal.assign(written.as_ref().map_or(given, Rewritten::entries))
            }
            (None, Some(written)) => {
                *normal = written;
                grid(normal) == before
            }
            (None, None) => false,
        }
    }

    fn build(
        &mut self,
        given: Entries<'_, T>,
        spare: &mut Option<Rewritten<T>>,
    ) -> Option<Rewritten<T>> {
        let _span = tracing::debug_span!("normal_form").entered();
        let (border, normal) = match given {
            Entries::Sparse(sparse) if self.options.rewrites => {
                Border::split_off(sparse, &self.options, &mut self.map).unzip()
            }
            _ => (None, None),
        };
        self.border = border;
        normal.or_else(|| self.map.build(given, &self.options, spare))
    }

    /// The number of normal unknowns.
    pub fn order(&self) -> usize {
        self.map.elimination.placement.order()
    }

    /// Whether `b` and `u` can be handed to a method as they are: no entry has changed, though the
    /// storage may have, and nothing floats.
    pub fn is_identity(&self) -> bool {
        self.border.is_none() && !self.map.changes_matrix() && self.map.floating.count() == 0
    }

    /// Whether the normal matrix is Hermitian to rounding. The form has found that out on its way.
    pub fn is_hermitian(&self) -> bool {
        self.map.is_hermitian
    }

    /// Those that it was made with.
    pub fn options(&self) -> &NormalOptions {
        &self.options
    }

    /// That of the normal matrix.
    pub fn contrast(&self) -> Contrast {
        self.map.contrast
    }

    /// The floating parts of the normal matrix, in its numbering.
    pub fn floating(&self) -> &Floating {
        &self.map.floating
    }

    /// Sets `rhs` to the normal right-hand side, projected onto the normal matrix's range. That is
    /// linear in `b`.
    ///
    /// Returns the floating parts and empty rows in which `b` is out of balance by more than its
    /// rounding explains, in ascending order. There is then no solution. For a residual in place of
    /// `b` they mean nothing, since its rounding is that of the larger terms that it came from.
    pub fn reduce(&self, given: Entries<'_, T>, b: &[T], rhs: &mut [T]) -> Vec<Imbalance> {
        self.check(&[given.order(), b.len()], rhs);
        if let Some(border) = &self.border {
            return border.reduce(&self.map, b, rhs);
        }
        self.map.gather(given, b, rhs);
        self.map.balance(b, rhs)
    }

    /// Takes out of `b` some of the imbalances that [`reduce`](Self::reduce) found in it, by the
    /// same projection. In a symmetric system that subtracts each part's mean.
    pub fn remove_imbalance(&self, imbalances: &[Imbalance], b: &mut [T]) {
        assert_eq!(b.len(), self.given_order);
        let others = self.others();
        self.map.remove(imbalances, others.start, &mut b[others]);
    }

    /// Sets `x` to the normal unknowns of the guess `u`.
    pub fn restrict(&self, u: &[T], x: &mut [T]) {
        self.check(&[u.len()], x);
        self.map.restrict(&u[self.others()], x);
    }

    /// Sets `u` to the given system's solution for `b`, from the normal one `x`. That is linear in
    /// `b` and `x` together.
    ///
    /// `u` is zero in empty rows, and its mean over each floating part is zero. The exception is a
    /// part that pure upwinding lets act on rows outside it, whose constant stays as `x` has it.
    pub fn expand(&self, given: Entries<'_, T>, b: &[T], x: &[T], u: &mut [T]) {
        self.check(&[given.order(), b.len(), u.len()], x);
        match &self.border {
            Some(border) => border.expand(&self.map, b, x, u),
            None => self.map.expand(given, b, x, u),
        }
    }

    /// A regular system, of the normal one's order, whose solution holds the null vectors that are
    /// not constant. `None` if there are none, or they have been set.
    ///
    /// Those are the left ones under convection `v · grad u`, without which [`reduce`](Self::reduce)
    /// neither checks nor projects. Under `div (v u)` they are the right ones, without which
    /// [`expand`](Self::expand) leaves the means. Solve it as accurately as rounding allows.
    pub fn left_null_problem(&self, normal: Entries<'_, T>) -> Option<(Rewritten<T>, Vec<T>)> {
        assert_eq!(normal.order(), self.order());
        let floating = self.floating();
        let matrix = match floating.side() {
            _ if !self.map.null.is_empty() => return None,
            Side::Both => return None,
            Side::Rows => normal.adjoint(),
            Side::Columns => normal.copy(&mut None),
        };
        // With `M y = 0` and `yₐ = 1`, grounding by `g` gives `(M + g eₐ eₐᵀ) y = g eₐ`.
        let mut rhs: Vec<T> = zeros(self.order());
        floating.anchors().iter().for_each(|&i| rhs[i] = ground(matrix.entries().diagonal(i)));
        let mut matrix = match matrix {
            Rewritten::Sparse(sparse) => {
                return Some((Rewritten::Sparse(floating.grounded(&sparse)), rhs));
            }
            Rewritten::Separable(operator) => {
                Rewritten::Stencil(Stencil::from_rows(&operator).ok()?)
            }
            stencil => stencil,
        };
        edit(&mut matrix, |_, values| floating.anchors().iter().for_each(|&i| values[i] += rhs[i]));
        Some((matrix, rhs))
    }

    /// Takes the solution of the [`left_null_problem`](Self::left_null_problem), with its relative
    /// `error`. A part in which it is zero or not finite is treated as if it had not been set.
    pub fn set_left_null(&mut self, solution: &[T], error: f64) {
        self.map.null_error = error;
        self.check(&[], solution);
        let (floating, null) = (&self.map.floating, &mut self.map.null);
        let size = |&value: &T| if value.is_finite() { size_of(value) } else { f64::INFINITY };
        let largest =
            floating.fold(0.0, |run| solution[run].iter().map(size).fold(0.0, f64::max), f64::max);
        null.clear();
        reserve(null, solution.len());
        null.extend(solution);
        floating.update(null, |part, _, null| match largest[part].is_normal() {
            true => null.iter_mut().for_each(|value| *value /= largest[part]),
            false => null.fill(T::ZERO),
        });
    }

    /// Whether the given rows are so evenly scaled that the plain relative residual will do: the
    /// [equilibrated](Self::equilibrated_residual) one is then at most about 16 times as large.
    pub fn is_equilibrated(&self) -> bool {
        self.border.is_none() && self.map.given_norms.width() <= rise(EVEN)
    }

    /// `‖D⁻¹ r‖₂ / ‖D⁻¹ b‖₂` for `r = b - A u`, where `D` holds the 1-norms of the given rows. No
    /// factors on the rows change it, so heavy rows cannot hide the others.
    ///
    /// An empty row counts as one of typical size. If `b` is zero, `‖u‖₂` is the denominator.
    pub fn equilibrated_residual(&self, given: Entries<'_, T>, b: &[T], u: &[T], r: &[T]) -> f64 {
        assert!([given.order(), b.len(), u.len(), r.len()] == [self.given_order; 4]);
        let empty = if self.map.scales.rows.is_empty() && self.map.typical_norm > 0.0 {
            self.map.typical_norm
        } else {
            self.map.given_norms.middle()
        };
        match equilibrated_norms(given, [r, b], empty) {
            [0.0, _] => 0.0,
            [residual, 0.0] => residual / norm(u),
            [residual, load] => residual / load,
        }
    }

    /// The given unknowns but for a border's multiplier.
    fn others(&self) -> std::ops::Range<usize> {
        self.border.as_ref().map_or(0..self.given_order, |border| border.others.clone())
    }

    fn check(&self, given_lengths: &[usize], normal: &[T]) {
        assert!(given_lengths.iter().all(|&length| length == self.given_order));
        assert_eq!(normal.len(), self.order());
    }
}
