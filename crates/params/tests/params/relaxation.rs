use std::f64::consts::PI;

use zolotarev_core::region::{BowTie, Disc, Ellipse, Orientation, Polygon, Region, Union};
use zolotarev_params::hermitian::{Hermitian, SkewHermitian};
use zolotarev_params::two_step::TwoStep;
use zolotarev_params::{Error, jor, sor};

use crate::{close, interval, near, points, rectangle, z};

fn bow_tie(orientation: Orientation, radius: f64) -> Region {
    BowTie::new(orientation, radius).unwrap().into()
}

#[test]
fn sor_on_both_bow_ties() {
    // c, ρ and ω for the SOR columns of Avdelas and Hadjidimos.
    let real = [
        [0.2, 0.11696312, 1.026334],
        [0.4, 0.55519753, 1.107623],
        [0.45, 0.75020409, 1.13745],
        [0.495, 0.97207664, 1.167957],
    ];
    let imaginary = [
        [0.2, 0.10532927, 0.973955],
        [0.4, 0.36410929, 0.897025],
        [0.6, 0.65746118, 0.769462],
        [0.8, 0.88835624, 0.576039],
    ];
    for (orientation, table) in [(Orientation::Real, real), (Orientation::Imaginary, imaginary)] {
        for [c, factor, omega] in table {
            let best = sor::best(&bow_tie(orientation, c)).unwrap();
            near(best.factor, factor, 1e-8);
            // The minimum is flat: this error in ω changes ρ by 1e-10.
            near(best.omega, omega, 3e-6);
            assert!(best.factor >= sor::kahan_bound(best.omega));
        }
    }
    for c in [1.0, 1.2, 1.4] {
        assert!(
            matches!(sor::best(&bow_tie(Orientation::Imaginary, c)), Err(Error::OutsideStrip { real_part, .. }) if real_part == c)
        );
    }
}

#[test]
fn sor_in_closed_form_and_by_search() {
    let poisson = (PI / 40.0).cos();
    near(sor::best(&interval(-poisson, poisson).into()).unwrap().factor, 0.854498, 1e-6);
    // tridiag(-6, 2, 4) of order 31.
    let convective = rectangle(0.0, 0.0, 24f64.sqrt() * (PI / 32.0).cos());
    near(sor::best(&convective.into()).unwrap().omega, 0.3346, 1e-4);
    for (a, b) in [(0.9, 0.3), (0.2, 5.0), (0.5, 0.5)] {
        let ellipse = Ellipse::new(0.0, a, b).unwrap();
        let exact = sor::best(&ellipse.into()).unwrap();
        let searched = sor::best(&Union::new([ellipse]).unwrap().into()).unwrap();
        close(searched.omega, exact.omega, 1e-10);
        close(searched.factor, exact.factor, 1e-10);
        close(sor::factor(&ellipse.into(), exact.omega).unwrap(), exact.factor, 1e-12);
    }
    close(sor::factor(&interval(0.0, 0.6).into(), 1.0).unwrap(), 0.36, 1e-15);
}

#[test]
fn sor_in_starkes_table() {
    // The line Jacobi eigenvalues are (z - 2)/(2 + w), with z and w in the rectangle.
    let jacobi = |a: f64, b: f64, g: f64| {
        let line = move |i: i32| z(a, -g) + z(b - a, 2.0 * g) * f64::from(i) / 1000.0;
        points((0..=1000).map(|i| (line(0) - 2.0) / (2.0 + line(i))))
    };
    let rows = [
        [0.000987, 3.999013, 0.0, 0.91497],
        [0.336417, 3.663583, 0.0, 0.17498],
        [2.0, 2.0, 3.231957, 0.37002],
        [2.0, 2.0, 5.322071, 0.74288],
        [2.0, 2.0, 7.305627, 0.97022],
    ];
    for [a, b, g, expected] in rows {
        near(sor::best(&jacobi(a, b, g)).unwrap().factor, expected, 1e-4);
    }
    assert!(matches!(sor::best(&jacobi(2.0, 2.0, 9.251175)), Err(Error::OutsideStrip { .. })));
}

#[test]
fn the_best_complex_jor_factor() {
    let cases = [
        (points([z(1.0, 0.0), z(0.0, 2.0)]), z(1.0, -1.0) / 3.0, 0.74535599),
        (points([z(1.0, 1.0), z(3.0, 1.0), z(2.0, -1.0)]), z(0.43874259, -0.07119812), 0.61257411),
        (Disc::new(z(-3.0, 4.0), 2.0).unwrap().into(), 1.0 / z(-3.0, 4.0), 0.4),
        (interval(1.0, 3.0).into(), z(0.5, 0.0), 0.5),
    ];
    for (region, omega, factor) in cases {
        let best = jor::best(&region).unwrap();
        near((best.omega - omega).norm(), 0.0, 1e-8);
        near(best.factor, factor, 1e-8);
    }
    assert_eq!(jor::best(&rectangle(1.0, 4.0, 3.0).into()).unwrap().omega.im, 0.0);
    assert_eq!(jor::best(&Disc::new(1.0, 1.0).unwrap().into()), Err(Error::OriginInHull));
}

#[test]
fn jor_converges_exactly_when_the_hull_leaves_out_the_origin() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..300 {
        let set: Vec<_> =
            (0..rng.usize(1..9)).map(|_| z(rng.f64() - 0.3, rng.f64() - 0.6)).collect();
        let outside = !Region::from(Polygon::hull(set.clone()).unwrap()).contains(z(0.0, 0.0), 0.0);
        let region = points(set);
        assert_eq!(jor::can_converge(&region), outside);
        if let Ok(best) = jor::best(&region) {
            for _ in 0..20 {
                let nudged = best.omega * (1.0 + 1e-4 * z(rng.f64() - 0.5, rng.f64() - 0.5));
                assert!(jor::factor(&region, nudged).unwrap() >= best.factor);
            }
        }
    }
}

#[test]
fn the_hermitian_splitting() {
    let theory = Hermitian::new(interval(-0.5, 0.5), 1.0).unwrap();
    close(theory.limit(), 4.0 / 7.0, 1e-15);
    close(theory.factor(theory.limit()).unwrap(), 1.0, 1e-15);
    let best = theory.best();
    close(best.omega, 1.0 / 3.0, 1e-15);
    close(best.factor, theory.factor(best.omega).unwrap(), 1e-15);
    assert!(
        [0.99, 1.01].iter().all(|nudge| theory.factor(best.omega * nudge).unwrap() > best.factor)
    );
    let (two_step, kappa) = (theory.two_step().unwrap(), 2.0 / (1.0 + 5f64.sqrt()));
    close(two_step.factor(), kappa, 1e-15);
    close(two_step.weights().step, 1.0 - kappa * kappa, 1e-15);

    // Above ω = 1 the rectangle as printed is empty.
    let region = Hermitian::new(interval(-0.5, 0.5), 0.25).unwrap().region(1.5).unwrap();
    assert_eq!(region.real(), interval(-2.0, -2.0 / 7.0));
    assert!(matches!(theory.region(2.0), Err(Error::OutOfRange { .. })));
    assert!(matches!(
        Hermitian::new(interval(-1.0, 1.0), 0.0),
        Err(Error::NotDefinite { largest: 1.0, .. })
    ));
}

#[test]
fn the_skew_splitting_with_its_corrected_factor() {
    for (alpha, beta, omega, factor) in [(-0.5, 0.5, 1.0, 0.5), (-0.2, 0.4, 10.0 / 9.0, 1.0 / 3.0)]
    {
        let theory = SkewHermitian::new(interval(alpha, beta)).unwrap();
        close(theory.best().omega, omega, 1e-15);
        close(theory.best().factor, factor, 1e-15);
        close(theory.factor(omega).unwrap(), factor, 1e-15);
        close(theory.factor(theory.limit()).unwrap(), 1.0, 1e-15);
    }
    // The factors of (4.8) as printed.
    close(SkewHermitian::new(interval(-0.5, 0.5)).unwrap().factor(2.0).unwrap(), 2.0, 1e-15);
    close(
        SkewHermitian::new(interval(-0.2, 0.4)).unwrap().factor(2.0 / 1.4).unwrap(),
        5.0 / 7.0,
        1e-15,
    );
}

#[test]
fn both_regions_hold_every_rayleigh_quotient() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..1000 {
        let (f, g, omega) =
            (interval(-3.0 * rng.f64(), 0.5 * rng.f64()), 4.0 * rng.f64(), 2.0 * rng.f64());
        let (gamma, eta) = (f.lower() + f.width() * rng.f64(), z(0.0, g * (2.0 * rng.f64() - 1.0)));
        let rectangle = Region::from(Hermitian::new(f, g).unwrap().region(omega).unwrap());
        assert!(rectangle.contains((1.0 - omega + omega * eta) / (1.0 - omega * gamma), 1e-14));
        let discs = Region::from(SkewHermitian::new(f).unwrap().region(omega).unwrap());
        assert!(discs.contains((1.0 - omega + omega * gamma) / (1.0 - omega * eta), 1e-14));
    }
}

#[test]
fn accelerations_of_the_skew_splitting() {
    // The plain factor, then per application: two-step on T, the disc and the ellipse on T².
    let rows = [
        [0.4, 0.341999, 0.332393, 0.328536],
        [0.8, 0.745116, 0.734812, 0.730343],
        [0.9, 0.866143, 0.859489, 0.856518],
        [0.99, 0.985939, 0.985103, 0.984718],
    ];
    for [r, direct, disc, ellipse] in rows {
        let theory = SkewHermitian::new(interval(-r, r)).unwrap();
        let discs =
            [1.0 - r / 2.0, 1.0 + r / 2.0].map(|centre| Disc::new(centre, r / 2.0).unwrap());
        near(
            TwoStep::for_region(&Union::new(discs).unwrap().into()).unwrap().factor(),
            direct,
            1e-6,
        );
        near(theory.hybrid_disc().unwrap().factor().sqrt(), disc, 1e-6);
        near(theory.hybrid().unwrap().factor().sqrt(), ellipse, 1e-6);
    }
    // The disc column of Avdelas and Hadjidimos's Table 1: c, the factor and the centre for T².
    let table = [
        [0.2, 0.11048543, 0.05882353],
        [0.4, 0.53994925, 0.22222222],
        [0.45, 0.73872173, 0.27582293],
        [0.495, 0.97042824, 0.32742397],
    ];
    for [c, factor, centre] in table {
        let disc = SkewHermitian::new(interval(-2.0 * c, 2.0 * c)).unwrap().hybrid_disc().unwrap();
        near(disc.factor(), factor, 1e-8);
        near(1.0 - disc.ellipse().centre().re, centre, 1e-8);
        let cardioid = BowTie::new(Orientation::Real, c).unwrap().one_minus_square().unwrap();
        close(jor::best(&cardioid.into()).unwrap().factor, disc.factor(), 1e-12);
    }
}
