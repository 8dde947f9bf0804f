//! Refuses parameters that would otherwise be ignored.

use zolotarev_params::adi::MAX_COUNT;

use super::{Blocks, Options, Variant};
use crate::{Error, Method};

/// The methods that run on points or on lines.
const RELAXATIONS: &[Method] = {
    use Method::*;
    &[Jacobi, Jor, GaussSeidel, Sor, LineSor, Ssor, Msor, TwoStep, Chebyshev]
};

const WITH_SHIFTS: &[Method] = &[Method::Adi, Method::Douglas, Method::BlockAdi];

impl Variant {
    /// The methods that have this form.
    fn methods(self) -> &'static [Method] {
        use Method::*;
        match self {
            Self::Plain => &[Adi, BlockAdi, TwoStep, Chebyshev, Hermitian, SkewHermitian],
            Self::ThreeTerm => &[Adi],
            Self::Slabs => &[BlockAdi],
            Self::Reduced => &[TwoStep, Chebyshev],
            Self::Adaptive => &[Chebyshev],
            Self::TwoStep => &[Hermitian],
            Self::Hybrid | Self::HybridDisc => &[SkewHermitian],
        }
    }
}

impl Options {
    /// The method that the parameters belong to.
    pub(crate) fn subject(&self) -> Method {
        match self.method {
            Method::Auto if self.preconditioner == Method::Auto && self.shifts.is_some() => {
                Method::Adi
            }
            method if method == Method::Auto || method.is_krylov() => self.preconditioner,
            method => method,
        }
    }

    /// Whether the parameters go with the method and with one another, whatever the matrix.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.check_owners()?;
        let (method, adapts) = (self.subject(), self.variant == Some(Variant::Adaptive));
        let has_shifts = self.shifts.is_some();
        let is_alone = method == self.method && self.acceleration != Some(true);
        let faults = [
            (self.restart == 0, "restart length", "is 0; give at least 1"),
            (
                self.cycle_length.is_some_and(|cycle| !(1..=MAX_COUNT).contains(&cycle)),
                "cycle length",
                "is out of range; give at least 1 and at most 4096",
            ),
            (
                self.cycle_length.is_some() && is_alone && !WITH_SHIFTS.contains(&method),
                "cycle length",
                "applies to this method only as a preconditioner; accelerate it, or leave that out",
            ),
            (
                has_shifts && (self.cycle_length.is_some() || self.shift_region.is_some()),
                "shifts",
                "are given, so no count or region is needed to derive them; leave one out",
            ),
            (
                self.omega.iter().any(|omega| !omega.is_finite() || omega.norm() == 0.0),
                "relaxation factor",
                "must be finite and not zero",
            ),
            (
                self.ellipse.is_some()
                    && (adapts || method == Method::Msor && !self.omega.is_empty()),
                "ellipse",
                "would go unused with given factors or the adaptive variant; leave one out",
            ),
            (
                method == Method::LineSor && self.blocks == Some(Blocks::Points),
                "blocks",
                "of line-sor are lines; use sor for points",
            ),
        ];
        match faults.into_iter().find(|fault| fault.0) {
            Some((_, option, fault)) => Err(Error::InvalidOption { option, fault }),
            None => Ok(()),
        }
    }

    fn check_owners(&self) -> Result<(), Error> {
        use Method::*;
        let method = self.subject();
        let refuse = |option: String, takers: &[Method]| match takers.contains(&method) {
            true => Ok(()),
            false => Err(Error::UnusedOption { method, option, takers: takers.to_vec() }),
        };
        let owners: [(bool, &str, &[Method]); 13] = [
            (self.shifts.is_some(), "shifts", WITH_SHIFTS),
            (self.shift_region.is_some(), "region for shifts", &[Adi]),
            (
                self.omega.len() == 1,
                "relaxation factor",
                &[Jor, Sor, LineSor, Ssor, Msor, Hermitian, SkewHermitian],
            ),
            (self.omega.len() == 2, "pair of relaxation factors", &[Msor]),
            (self.blocks.is_some(), "choice of points or lines", RELAXATIONS),
            (self.ordering.is_some(), "ordering", &[GaussSeidel, Sor, LineSor, Ssor]),
            (
                self.ellipse.is_some(),
                "ellipse",
                &[Msor, TwoStep, Chebyshev, Hermitian, SkewHermitian],
            ),
            (self.stripe_width.is_some(), "stripe width", &[BlockAdi]),
            (self.fill.is_some(), "fill", &[Ilut]),
            (self.drop_tolerance.is_some(), "drop tolerance", &[Ilut]),
            (self.multigrid_cycle.is_some(), "multigrid cycle", &[Multigrid]),
            (self.smoother.is_some(), "smoother", &[Multigrid]),
            (self.precision.is_some(), "precision", &[Multigrid]),
        ];
        for (_, option, takers) in owners.into_iter().filter(|owner| owner.0) {
            refuse(option.to_owned(), takers)?;
        }
        self.variant
            .map_or(Ok(()), |variant| refuse(format!("variant `{variant}`"), variant.methods()))
    }
}
