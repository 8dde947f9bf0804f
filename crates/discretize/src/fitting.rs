//! The functions of the cell Péclet number behind exponential fitting and SUPG.

/// `B(p) = p / (eᵖ - 1)` and `W(p) = (1 - B(p)) / p`, both to rounding for every `p`.
///
/// If `-D u'' + v u' = f` on `[0, h]` with constant coefficients, and `p = v h / D`, then
/// `D u'(0) = B(p) D (u(h) - u(0)) / h + W(p) h f`.
pub(crate) fn bernoulli(p: f64) -> (f64, f64) {
    /// The Bernoulli numbers of index 2, 4, ..., 14, each over the factorial of its index.
    const SERIES: [f64; 7] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30_240.0,
        -1.0 / 1_209_600.0,
        1.0 / 47_900_160.0,
        -691.0 / 1_307_674_368_000.0,
        1.0 / 74_724_249_600.0,
    ];
    if p.abs() < 0.5 {
        let w = 0.5 - p * SERIES.iter().rev().fold(0.0, |sum, term| sum * (p * p) + term);
        return (1.0 - p * w, w);
    }
    // Here eᵖ overflows, and B has long been negligible.
    let b = if p > 700.0 { 0.0 } else { p / p.exp_m1() };
    (b, (1.0 - b) / p)
}

/// `coth p - 1/p`: how much upwinding makes linear elements exact at the nodes in one dimension.
pub(crate) fn langevin(p: f64) -> f64 {
    1.0 - 2.0 * bernoulli(2.0 * p).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_meets_the_closed_form() {
        for p in [-0.499_999, -0.3, 0.3, 0.499_999] {
            let (b, w) = bernoulli(p);
            assert!((b - p / p.exp_m1()).abs() < 5e-16);
            assert!((w - (1.0 / p - 1.0 / p.exp_m1())).abs() < 2e-15);
        }
    }

    #[test]
    fn extreme_arguments_reach_their_limits() {
        assert_eq!(bernoulli(0.0), (1.0, 0.5));
        assert_eq!(bernoulli(1e300), (0.0, 1.0 / 1e300));
        assert_eq!(bernoulli(-1e300), (1e300, 1.0));
        assert_eq!([0.0, f64::INFINITY].map(langevin), [0.0, 1.0]);
    }
}
