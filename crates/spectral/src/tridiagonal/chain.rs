//! A tridiagonal matrix as a chain of links, and its diagonal similarities.

use zolotarev_core::{Complex64, Scalar, Tridiagonal};
use zolotarev_kernels::internal::collected;

use super::hermitian::Hermitian;
use crate::Error;
use crate::field::{Field, extremes, weight_from};
use crate::pivots::{SLACK, modulus, phase_of};
use crate::search::{Bracket, Goal};

/// The logarithm of the ratio of neighbouring weights that evens out couplings of these sizes.
pub(crate) fn balancing_slope(forward: f64, backward: f64) -> f64 {
    /// Leaves a ten-millionth of a one-way link, which no finite weight removes.
    const STEEPEST: f64 = 16.0;
    if forward == backward {
        0.0
    } else {
        (0.5 * (backward / forward).ln()).clamp(-STEEPEST, STEEPEST)
    }
}

/// The couplings `[a(i, i+1), a(i+1, i)]` between a node and the next.
pub(crate) type Link = [Complex64; 2];

/// A tridiagonal matrix of either scalar type. The last link closes a ring, or is zero.
#[derive(Clone)]
pub(crate) struct Chain {
    pub(crate) diagonal: Vec<Complex64>,
    pub(crate) links: Vec<Link>,
    /// Whether the Hermitian and skew parts are free of cancelled roundings, so that their zeros
    /// are true zeros.
    pub(crate) has_exact_parts: bool,
}

impl Chain {
    pub(crate) fn new<T: Scalar>(matrix: &Tridiagonal<T>) -> Self {
        let backward = matrix.lower()[1..].iter().chain(&matrix.lower()[..1]);
        let links = matrix.upper().iter().zip(backward).map(|(&f, &b)| [f.into(), b.into()]);
        let mut links: Vec<Link> = collected(links);
        // On a ring of one or two nodes, two couplings fall on the same entry.
        match links[..] {
            [[f, b]] => links[0] = [(f + b) * 0.5; 2],
            [[f, b], [g, c]] => links = vec![[f + c, b + g], Link::default()],
            _ => {}
        }
        let has_exact_parts = !(links.len() == 2 && matrix.is_cyclic());
        let diagonal = collected(matrix.diagonal().iter().map(|&entry| entry.into()));
        Self { diagonal, links, has_exact_parts }
    }

    /// The similar matrix in which the two couplings of every link have the same modulus:
    /// equation (5.5) of Starke (1991), up to a unitary diagonal similarity.
    ///
    /// No similarity changes the product of the ratios around a ring, so there it is spread evenly.
    pub(crate) fn balanced(mut self) -> Self {
        if self.links.iter().all(|&[f, b]| modulus(f) == modulus(b)) {
            return self;
        }
        let mut drift = 1.0;
        if self.links.contains(&Link::default()) {
            self.has_exact_parts &= self.is_real();
        } else if self.links.as_flattened().contains(&Complex64::ZERO) {
            return self;
        } else {
            self.has_exact_parts = false;
            // The second round removes the error that the root of a large product has.
            drift = self.mean_ratio(drift);
            drift *= self.mean_ratio(drift);
        }
        for link in &mut self.links {
            let [f, b] = link.map(modulus);
            let tau = if f == b { f } else { f.sqrt() * b.sqrt() };
            *link = match tau {
                0.0 => Link::default(),
                _ => [link[0] / f * (tau / drift), link[1] / b * (tau * drift)],
            };
        }
        self
    }

    /// The geometric mean of `√(|backward| / |forward|) / unit` over the links.
    fn mean_ratio(&self, unit: f64) -> f64 {
        let (mut product, mut exponent) = (1.0, 0.0);
        for &[f, b] in &self.links {
            product *= modulus(b).sqrt() / modulus(f).sqrt() / unit;
            let excess = f64::log2(product).round();
            (product, exponent) = (product / excess.exp2(), exponent + excess);
        }
        ((product.log2() + exponent) / self.links.len() as f64).exp2()
    }

    /// The weight whose logarithms span at most `spread` that moves the field of values farthest
    /// from the imaginary axis.
    ///
    /// A slope `s` of the logarithm raises the Hermitian part near a link by about `s` times the
    /// link's skew part. Every link gets the same gain, unless less than that balances it.
    pub(crate) fn best_weight(&self, spread: f64) -> Vec<f64> {
        let balancing =
            |&[f, b]: &Link| (balancing_slope(modulus(f), modulus(b)), modulus(f - b.conj()));
        let links: Vec<(f64, f64)> = collected(self.links.iter().map(balancing));
        let logarithms = |gain: f64| {
            let slopes =
                links.iter().map(|&(slope, skew)| slope.abs().min(gain / skew) * slope.signum());
            let closing = match self.is_ring() {
                true => slopes.clone().sum::<f64>() / links.len() as f64,
                false => 0.0,
            };
            let climb = |height: &mut f64, slope| {
                Some(std::mem::replace(height, *height + slope - closing))
            };
            collected(slopes.scan(0.0, climb))
        };
        let fits = |gain: f64| {
            let [least, most] = extremes(&logarithms(gain));
            most - least <= spread
        };
        let mut gain = links.iter().map(|(slope, skew)| slope.abs() * skew).fold(0.0, f64::max);
        if !fits(gain) {
            let goal = Goal { relative: 1e-3, ..Goal::FINEST };
            gain = Bracket::new(0.0, gain, goal).close(|[gain]| [fits(gain)]);
        }
        weight_from(&logarithms(gain))
    }

    /// `W⁻¹ A W`.
    pub(crate) fn weighted(mut self, weight: &[f64]) -> Self {
        for (i, [f, b]) in self.links.iter_mut().enumerate() {
            let ratio = weight[(i + 1) % weight.len()] / weight[i];
            (*f, *b) = (*f * ratio, *b / ratio);
            self.has_exact_parts &= ratio == 1.0;
        }
        self
    }

    /// `W^(-1/2) A W^(-1/2)`.
    pub(crate) fn conditioned(mut self, weight: &[f64]) -> Self {
        let roots: Vec<f64> = collected(weight.iter().map(|weight| weight.sqrt()));
        for (i, [f, b]) in self.links.iter_mut().enumerate() {
            self.has_exact_parts &= *f == b.conj() || *f == -b.conj();
            let mean = roots[i] * roots[(i + 1) % roots.len()];
            (self.diagonal[i], *f, *b) = (self.diagonal[i] / weight[i], *f / mean, *b / mean);
        }
        self
    }

    /// Checks that the matrix is Hermitian, up to the rounding of whoever assembled it.
    pub(crate) fn check_hermitian(&self) -> Result<(), Error> {
        let is_skewed = |(diagonal, &[f, b]): (&Complex64, &Link)| {
            (f - b.conj()).l1_norm() > 1e-12 * f.l1_norm()
                || diagonal.im.abs() > 1e-12 * (diagonal.re.abs() + f.l1_norm())
        };
        match self.diagonal.iter().zip(&self.links).position(is_skewed) {
            Some(row) => Err(Error::NotSymmetrizable { row }),
            None => Ok(()),
        }
    }

    /// The Hermitian part of `conj(direction) A`.
    pub(crate) fn part(&self, direction: Complex64) -> Hermitian {
        let is_exact = self.has_exact_parts && direction.re * direction.im == 0.0;
        let turn = direction.conj();
        let entry = |[f, b]: Link| turn * f * 0.5 + (turn * b).conj() * 0.5;
        let link_and_size = |link: Link| {
            let modulus = modulus(entry(link));
            (
                modulus,
                if is_exact { modulus } else { link[0].l1_norm().midpoint(link[1].l1_norm()) },
            )
        };
        let (_, mut size_before) = link_and_size(self.links[self.links.len() - 1]);
        let row = |(&diagonal, &link): (&Complex64, &Link)| {
            let ((link, size), centre) = (link_and_size(link), (turn * diagonal).re);
            let own = if is_exact { centre.abs() } else { diagonal.l1_norm() };
            (centre - SLACK * (own + size + std::mem::replace(&mut size_before, size)), link)
        };
        Hermitian {
            rows: collected(self.diagonal.iter().zip(&self.links).map(row)),
            ring: self.is_ring().then(|| self.links.iter().map(|&l| phase_of(entry(l))).product()),
        }
    }

    pub(crate) fn is_ring(&self) -> bool {
        self.links.last() != Some(&Link::default())
    }
}

impl Field for Chain {
    fn is_real(&self) -> bool {
        self.diagonal.iter().chain(self.links.as_flattened()).all(|entry| entry.im == 0.0)
    }

    fn lowest(&self, direction: Complex64, goal: Goal) -> Result<f64, Error> {
        Ok(self.part(direction).lowest(goal))
    }
}
