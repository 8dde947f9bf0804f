//! The line-Jacobi spectrum of constant convection and diffusion, in closed form.

use std::f64::consts::PI;

use zolotarev_core::Complex64;
use zolotarev_core::region::{Rectangle, Region};

use super::region_of;
use crate::error::check;
use crate::{Enclosure, Error};

/// One direction of a uniform grid with constant coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    nodes: usize,
    diffusion: f64,
    reynolds: f64,
}

impl Direction {
    /// With `nodes` interior nodes, `diffusion` `w = D/h²` and `reynolds` `r = v h / 2D`.
    /// The couplings are `-w (1 + r)` and `-w (1 - r)`.
    pub fn new(nodes: usize, diffusion: f64, reynolds: f64) -> Result<Self, Error> {
        check("number of nodes", nodes as f64, nodes > 0, "at least 1")?;
        check("diffusion", diffusion, diffusion > 0.0, "positive and finite")?;
        check("grid Reynolds number", reynolds, true, "finite")?;
        Ok(Self { nodes, diffusion, reynolds })
    }

    /// `w √(1 - r²) cos(k π / (n + 1))`: half an eigenvalue of the couplings alone.
    fn mode(&self, k: usize) -> Complex64 {
        let square = (1.0 - self.reynolds) * (1.0 + self.reynolds);
        let n = self.nodes as f64 + 1.0;
        let size = self.diffusion * square.abs().sqrt() * ((n / 2.0 - k as f64) * PI / n).sin();
        if square < 0.0 { Complex64::new(0.0, size) } else { size.into() }
    }
}

/// Central differences for `-div(D grad u) + v · grad u + c u` on a rectangle with Dirichlet data.
///
/// With `W = wx + wy + c/2` and the lines along x, the line-Jacobi eigenvalues are
///
/// `wy √(1 - ry²) cos(k π/(ny + 1)) / (W - wx √(1 - rx²) cos(j π/(nx + 1)))`.
///
/// They are real for `|ry| ≤ 1` and otherwise imaginary. For `|rx| > 1` they spread over the
/// bow-tie R₁ or R₂ of Avdelas and Hadjidimos (1995).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConvectionDiffusion {
    along: Direction,
    across: Direction,
    /// `W`.
    half_centre: f64,
}

impl ConvectionDiffusion {
    /// The problem with the given directions along and across the lines, and the reaction `c`.
    pub fn new(along: Direction, across: Direction, reaction: f64) -> Result<Self, Error> {
        check("reaction", reaction, reaction >= 0.0, "finite and at least 0")?;
        Ok(Self { along, across, half_centre: along.diffusion + across.diffusion + reaction / 2.0 })
    }

    /// The interval or bow-tie whose boundary holds the extreme eigenvalues.
    pub fn region(&self) -> Result<Enclosure<Region>, Error> {
        let (along, across) = (self.along.mode(1), self.across.mode(1));
        let denominator = self.half_centre - along.re;
        let rounding = 1.0 + 16.0 * f64::EPSILON * self.half_centre / denominator;
        let tip = across / denominator * rounding;
        let quotients = Rectangle::symmetric(0.0 - tip.re, tip.re, tip.im)?;
        region_of(quotients, along.im == 0.0).map(Enclosure)
    }

    /// All the eigenvalues, with `j` running fastest.
    pub fn eigenvalues(&self) -> impl Iterator<Item = Complex64> + use<> {
        let Self { along, across, half_centre } = *self;
        (1..=across.nodes).flat_map(move |k| {
            let numerator = across.mode(k) / half_centre;
            (1..=along.nodes).map(move |j| numerator / (1.0 - along.mode(j) / half_centre))
        })
    }
}
