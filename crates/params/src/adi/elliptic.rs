//! Jacobi's elliptic functions, to full relative accuracy for a modulus k anywhere in [0, 1).
//!
//! Wide spectra make k round to 1 and narrow ones make its complement k' round to 1, so both are
//! carried, and no formula subtracts.

use std::f64::consts::{FRAC_PI_2, PI};

/// A modulus, as its descending sequence of Landen transformations.
pub(super) struct Modulus {
    /// Each transformed modulus k₁, with 1 - k₁.
    descent: Vec<(f64, f64)>,
    log_nome: f64,
}

impl Modulus {
    /// Takes k and k' = √(1 - k²), which must be positive.
    pub(super) fn new(mut k: f64, mut complement: f64) -> Self {
        let log_nome = if k > 0.0 { -PI * agm(complement) / agm(k) } else { f64::NEG_INFINITY };
        let mut descent = Vec::new();
        // Below this the functions differ from the circular ones by k², less than rounding.
        while k > 1e-9 {
            let sum = 1.0 + complement;
            k = if complement < 0.5 { (1.0 - complement) / sum } else { (k / sum).powi(2) };
            descent.push((k, 2.0 * complement / sum));
            complement = 2.0 * complement.sqrt() / sum;
        }
        Self { descent, log_nome }
    }

    /// The logarithm of the nome, -πK'/K.
    pub(super) fn log_nome(&self) -> f64 {
        self.log_nome
    }

    /// sn, cn and dn at `part / whole` of the quarter period K.
    pub(super) fn jacobi(&self, part: usize, whole: usize) -> [f64; 3] {
        let sine = |part: usize| (FRAC_PI_2 * part as f64 / whole as f64).sin();
        let circular = [sine(part), sine(whole - part), 1.0];
        self.descent.iter().rev().fold(circular, |[sn, cn, dn], &(k, one_minus_k)| {
            let scale = 1.0 / (1.0 + k * sn * sn);
            [(1.0 + k) * sn, cn * dn, cn * cn + one_minus_k * sn * sn].map(|value| value * scale)
        })
    }
}

/// The arithmetic-geometric mean of 1 and a positive number.
fn agm(x: f64) -> f64 {
    let (mut a, mut b) = (1.0, x);
    while a - b > 1e-9 * a {
        (a, b) = (f64::midpoint(a, b), (a * b).sqrt());
    }
    a.midpoint(b)
}

/// ln k for the modulus whose nome has the given logarithm.
pub(super) fn log_modulus(log_nome: f64) -> f64 {
    // k = 4 √q ∏ ((1 + q²ⁿ)/(1 + q²ⁿ⁻¹))⁴, where q ≤ exp(-π) makes seven factors enough.
    let product = |log_nome: f64| {
        let term = |n: i32| (f64::from(n) * log_nome).exp().ln_1p();
        let sum: f64 = (1..=7).map(|n| term(2 * n) - term(2 * n - 1)).sum();
        4f64.ln() + log_nome / 2.0 + 4.0 * sum
    };
    if log_nome <= -PI {
        product(log_nome)
    } else {
        (-(2.0 * product(PI * PI / log_nome)).exp()).ln_1p() / 2.0
    }
}
