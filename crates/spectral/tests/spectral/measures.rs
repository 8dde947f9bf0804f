use zolotarev_core::{Axis, Complex64, Tridiagonal};
use zolotarev_spectral::dense::departure_from_normality;
use zolotarev_spectral::measures::{Reynolds, asymmetry, non_normality, similarity_digits};

use crate::support::{convection, grid, stencil};

#[test]
fn measures_reach_their_extremes_in_any_units() {
    for unit in [1.0, 1e-200, 1e200] {
        let line =
            |bands: [f64; 3]| Tridiagonal::toeplitz(2, bands.map(|entry| entry * unit)).unwrap();
        for (bands, exact) in [
            ([0.0; 3], [0.0; 3]),
            ([-1.0, 2.0, -1.0], [0.0; 3]),
            ([-1.0, 0.0, 1.0], [1.0, 0.0, 0.0]),
            ([0.0, 0.0, 1.0], [0.5f64.sqrt(), 2f64.sqrt(), 1.0]),
        ] {
            let a = line(bands);
            let found = [asymmetry(&a), non_normality(&a), departure_from_normality(&a)]
                .map(Result::unwrap);
            assert!(found.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-7), "{found:?}");
        }
    }
    let hermitian =
        Tridiagonal::toeplitz(3, [Complex64::I, Complex64::ONE, -Complex64::I]).unwrap();
    assert_eq!(asymmetry(&hermitian), Ok(0.0));
}

#[test]
fn convection_shows_in_reynolds_numbers_and_in_the_similarity() {
    let a = stencil(&grid(&[convection(31, 0.5), convection(11, -3.0)]));
    let [x, y] = [Axis::X, Axis::Y].map(|axis| Reynolds::of_stencil(&a, axis).unwrap());
    assert_eq!([x.largest, x.overall, x.share_above_one], [0.5, 0.5, 0.0]);
    assert_eq!([y.largest, y.overall, y.share_above_one], [3.0, 3.0, 1.0]);
    assert_eq!(Reynolds::of_line(&convection(11, -3.0)), y);
    assert_eq!(
        Reynolds::of_line(&Tridiagonal::toeplitz(3, [-1.0, 0.0, 1.0]).unwrap()).largest,
        f64::INFINITY
    );
    // Each axis contributes |(1 + r)/(1 - r)|^((n - 1)/2).
    let exact = 15.0 * 3f64.log10() + 5.0 * 2f64.log10();
    assert!((similarity_digits(&a).unwrap() - exact).abs() < 1e-12);
}
