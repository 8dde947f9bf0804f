//! The way between the system as given and its normal form, with the vectors that it takes.

use zolotarev_core::{Operator, Scalar};
use zolotarev_kernels::{vector, zeros};
use zolotarev_normal::internal::{
    Entries, Hidden, Imbalance, NormalForm, Pockets, accurate_residual,
};

/// The system as the caller gave it.
#[derive(Clone, Copy)]
pub struct Given<'g, T: Scalar> {
    pub operator: &'g dyn Operator<T>,
    /// Its entries and its normal form, unless it is matrix-free. The form may have been found from a
    /// simpler storage of them.
    pub entries: Option<Entries<'g, T>>,
    pub form: Option<(&'g NormalForm<T>, Entries<'g, T>)>,
    /// The matrix of that form.
    pub normal: Option<Entries<'g, T>>,
}

impl<'g, T: Scalar> Given<'g, T> {
    /// The normal form, unless vectors can go to a method as they are.
    pub(crate) fn map(&self) -> Option<(&'g NormalForm<T>, Entries<'g, T>)> {
        self.form.filter(|(form, _)| !form.is_identity())
    }

    /// The normal form, unless the plain residual stands for the equilibrated one.
    pub(crate) fn uneven(&self) -> Option<(&'g NormalForm<T>, Entries<'g, T>)> {
        self.form.filter(|(form, _)| !form.is_equilibrated())
    }

    fn normal_order(&self) -> usize {
        self.form.map_or(self.operator.order(), |(form, _)| form.order())
    }
}

/// Vectors that a solve keeps for the next. Each is allocated when it is first needed.
#[derive(Debug, Default)]
pub struct Workspace<T> {
    /// The right-hand side and the solution of the normal system.
    pub(crate) rhs: Vec<T>,
    pub(crate) x: Vec<T>,
    /// A residual and a correction in the given one.
    pub(crate) residual: Vec<T>,
    correction: Vec<T>,
    /// A right-hand side whose imbalance is removed.
    pub(crate) balanced: Vec<T>,
    pockets: Pockets,
    knows_pockets: bool,
}

impl<T: Scalar> Workspace<T> {
    /// Takes note that the matrix has changed.
    pub fn forget(&mut self) {
        self.knows_pockets = false;
    }

    /// What the residual of `u` hides behind weak links: the error over `u`, and its trace over the
    /// residual.
    pub(crate) fn hidden(&mut self, given: Given<'_, T>, b: &[T], u: &[T]) -> Hidden {
        let Some(((form, _), normal)) = given.form.zip(given.normal) else {
            return Hidden::default();
        };
        if !self.knows_pockets {
            self.pockets.find(form, normal);
            self.knows_pockets = true;
        }
        self.reduce_residual(given, b, u);
        let Hidden { error, trace } = self.pockets.hidden(&self.rhs);
        let norm = |x: &[T]| given.operator.space().norm(x).max(f64::MIN_POSITIVE);
        Hidden { error: error / norm(u), trace: trace / norm(&self.rhs) }
    }

    /// The unknowns whose level is left to rounding, as far as they have been looked for.
    pub(crate) fn undetermined(&self) -> usize {
        if self.knows_pockets { self.pockets.undetermined() } else { 0 }
    }

    /// `z ≈ A⁻¹ r`, by the same for the normal form.
    pub fn precondition(
        &mut self,
        given: Given<'_, T>,
        r: &[T],
        z: &mut [T],
        inverse: impl FnOnce(&[T], &mut [T]),
    ) {
        let Some((form, entries)) = given.map() else { return inverse(r, z) };
        self.reduce(given, r);
        inverse(&self.rhs, &mut self.x);
        form.expand(entries, r, &self.x, z);
    }

    /// Makes `b` the right-hand side of the normal system, if that is another system.
    pub(crate) fn reduce(&mut self, given: Given<'_, T>, b: &[T]) -> Vec<Imbalance> {
        let Some((form, entries)) = given.map() else { return Vec::new() };
        sized(&mut self.x, given.normal_order());
        form.reduce(entries, b, sized(&mut self.rhs, given.normal_order()))
    }

    /// Makes the residual of `u`, in twice the precision, the right-hand side of the normal system.
    pub(crate) fn reduce_residual(&mut self, given: Given<'_, T>, b: &[T], u: &[T]) {
        let (r, rhs) =
            (sized(&mut self.residual, b.len()), sized(&mut self.rhs, given.normal_order()));
        sized(&mut self.x, given.normal_order());
        match given.entries {
            Some(entries) => accurate_residual(entries, b, u, r),
            None => given.operator.residual(b, u, r),
        }
        match given.map() {
            Some((form, entries)) => drop(form.reduce(entries, r, rhs)),
            None => vector::copy(r, rhs),
        }
    }

    /// The correction of `u` that the solution of that system stands for.
    pub(crate) fn expand_correction(&mut self, given: Given<'_, T>) -> &[T] {
        let Some((form, entries)) = given.map() else { return &self.x };
        form.expand(
            entries,
            &self.residual,
            &self.x,
            sized(&mut self.correction, self.residual.len()),
        );
        &self.correction
    }
}

pub(crate) fn sized<T: Scalar>(vector: &mut Vec<T>, order: usize) -> &mut [T] {
    if vector.len() != order {
        *vector = zeros(order);
    }
    vector
}

/// `‖x‖ / ‖y‖`, which is 0 if both are.
pub fn relative<T: Scalar>(a: &dyn Operator<T>, x: &[T], y: &[T]) -> f64 {
    a.space().norm(x) / a.space().norm(y).max(f64::MIN_POSITIVE)
}
