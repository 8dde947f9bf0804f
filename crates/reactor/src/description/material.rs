//! The group constants of a material.

use std::fmt;

use crate::Error;

/// Printed spectra miss 1 by their rounding; a larger gap is a mistake.
const SPECTRUM_SLACK: f64 = 0.01;

/// One of the lists of a [`Material`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// `D`.
    Diffusion,
    /// `Σa`.
    Absorption,
    /// `νΣf`.
    NuFission,
    /// `χ`.
    Chi,
    /// The fixed source.
    Source,
    /// The rows of `Σs`.
    Scattering,
    /// The row of `Σs` that leaves a group, counted from 0.
    ScatteringFrom(usize),
}

/// Writes `diffusion`, `nu_fission`, `scattering[0]` and so on.
impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Diffusion => "diffusion",
            Self::Absorption => "absorption",
            Self::NuFission => "nu_fission",
            Self::Chi => "chi",
            Self::Source => "source",
            Self::Scattering => "scattering",
            Self::ScatteringFrom(group) => return write!(f, "scattering[{group}]"),
        })
    }
}

/// Constants with one entry for each energy group, fastest first.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub(crate) diffusion: Vec<f64>,
    pub(crate) absorption: Vec<f64>,
    pub(crate) nu_fission: Vec<f64>,
    pub(crate) chi: Vec<f64>,
    pub(crate) source: Vec<f64>,
    pub(crate) scattering: Vec<Vec<f64>>,
}

impl Material {
    /// A material without fission, scattering or source. The absorption includes fission, but
    /// neither scattering nor buckling.
    pub fn new(diffusion: impl Into<Vec<f64>>, absorption: impl Into<Vec<f64>>) -> Self {
        let diffusion: Vec<f64> = diffusion.into();
        let groups = diffusion.len();
        Self {
            diffusion,
            absorption: absorption.into(),
            nu_fission: vec![0.0; groups],
            chi: (0..groups).map(|group| f64::from(group == 0)).collect(),
            source: vec![0.0; groups],
            scattering: vec![vec![0.0; groups]; groups],
        }
    }

    /// Sets `νΣf`.
    #[must_use]
    pub fn with_nu_fission(self, nu_fission: impl Into<Vec<f64>>) -> Self {
        Self { nu_fission: nu_fission.into(), ..self }
    }

    /// Sets the fission spectrum, which sums to 1. By default it lies in the first group.
    #[must_use]
    pub fn with_chi(self, chi: impl Into<Vec<f64>>) -> Self {
        Self { chi: chi.into(), ..self }
    }

    /// Sets `Σs`, indexed `[from][to]`. Scattering within a group has no effect.
    #[must_use]
    pub fn with_scattering(self, rows: impl IntoIterator<Item: Into<Vec<f64>>>) -> Self {
        Self { scattering: rows.into_iter().map(Into::into).collect(), ..self }
    }

    /// Sets the neutrons that a fixed source emits per unit of volume and time.
    #[must_use]
    pub fn with_source(self, source: impl Into<Vec<f64>>) -> Self {
        Self { source: source.into(), ..self }
    }

    pub(crate) fn is_fuel(&self) -> bool {
        self.nu_fission.iter().any(|&value| value > 0.0)
    }

    /// `Σs` between two groups, and 0 within one.
    pub(crate) fn transfer(&self, from: usize, to: usize) -> f64 {
        if from == to { 0.0 } else { self.scattering[from][to] }
    }

    /// The neutrons born into one group by a unit of flux in another.
    pub(crate) fn births(&self, from: usize, to: usize) -> f64 {
        self.chi[to] * self.nu_fission[from]
    }

    /// All that takes neutrons out of `group`, except diffusion along the core's axes.
    pub(crate) fn removal(&self, group: usize, buckling: f64) -> f64 {
        let scattered: f64 = (0..self.diffusion.len()).map(|to| self.transfer(group, to)).sum();
        self.absorption[group] + self.diffusion[group] * buckling + scattered
    }

    pub(super) fn check(&self, material: u32, expected: usize) -> Result<(), Error> {
        let check_length = |quantity, found| match found == expected {
            true => Ok(()),
            false => Err(Error::Groups { material, quantity, expected, found }),
        };
        let check_list = |quantity, values: &[f64]| {
            check_length(quantity, values.len())?;
            let is_allowed = |value: f64| {
                value.is_finite()
                    && (value > 0.0 || value == 0.0 && quantity != Quantity::Diffusion)
            };
            match values.iter().position(|&value| !is_allowed(value)) {
                Some(group) => {
                    Err(Error::Constant { material, quantity, group, value: values[group] })
                }
                None => Ok(()),
            }
        };
        check_list(Quantity::Diffusion, &self.diffusion)?;
        check_list(Quantity::Absorption, &self.absorption)?;
        check_list(Quantity::NuFission, &self.nu_fission)?;
        check_list(Quantity::Chi, &self.chi)?;
        check_list(Quantity::Source, &self.source)?;
        check_length(Quantity::Scattering, self.scattering.len())?;
        for (from, row) in self.scattering.iter().enumerate() {
            check_list(Quantity::ScatteringFrom(from), row)?;
        }
        let sum: f64 = self.chi.iter().sum();
        if self.is_fuel() && (sum - 1.0).abs() > SPECTRUM_SLACK {
            return Err(Error::Spectrum { material, sum });
        }
        Ok(())
    }
}
