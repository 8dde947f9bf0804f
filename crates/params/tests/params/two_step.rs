use std::f64::consts::PI;

use zolotarev_core::Complex64;
use zolotarev_core::region::{BowTie, Cardioid, Orientation, Region, Union};
use zolotarev_params::Error;
use zolotarev_params::two_step::TwoStep;

use crate::{boundary, close, interval, near, points, z};

/// Table 1 of Avdelas and Hadjidimos, recomputed: c, ρ, d, a, b, ω₁′, ω₂′, ω₁, ω₂.
#[rustfmt::skip]
const REAL: [[f64; 9]; 4] = [
    [0.2, 0.107936, 0.93784615, 0.09784615, 0.10468829,
        -0.06624688, 1.06585331, 0.9945134, 1.07173349],
    [0.4, 0.53340095, 0.756, 0.396, 0.41626914,
        -0.32045987, 1.31336012, 0.97919574, 1.34126413],
    [0.45, 0.73362376, 0.69349687, 0.50349687, 0.52631607,
        -0.43669674, 1.4247709, 0.97421347, 1.46248327],
    [0.495, 0.96967048, 0.63210264, 0.61220264, 0.63659639,
        -0.57133166, 1.55296482, 0.96948266, 1.601849],
];

/// The same for their Table 2.
#[rustfmt::skip]
const IMAGINARY: [[f64; 9]; 7] = [
    [0.2, 0.09524559, 1.06282927, 0.09717073, 0.1053632,
        0.05909342, 0.94053963, 0.93524026, 1.00566633],
    [0.4, 0.32185211, 1.25490909, 0.38509091, 0.42704537,
        0.20204251, 0.79260615, 0.77425254, 1.02370495],
    [0.6, 0.56868181, 1.58481633, 0.85518367, 0.99137192,
        0.36021056, 0.61593793, 0.5826408, 1.05714864],
    [0.8, 0.76503524, 2.06171429, 1.49828571, 1.87925678,
        0.48097032, 0.45301295, 0.40759177, 1.11143791],
    [1.0, 0.89489039, 2.69230769, 2.30769231, 3.32820118,
        0.53742318, 0.31756824, 0.26522565, 1.19735117],
    [1.2, 0.96869654, 3.48021053, 3.27978947, 6.24856642,
        0.50429925, 0.20332921, 0.15123411, 1.34446665],
    [1.4, 0.99957109, 4.42669663, 4.41330337, 31.21873802,
        0.19225544, 0.05610518, 0.03158797, 1.77615659],
];

fn cardioid(orientation: Orientation, radius: f64) -> Cardioid {
    BowTie::new(orientation, radius).unwrap().one_minus_square().unwrap()
}

fn axes(method: &TwoStep) -> [f64; 3] {
    let ellipse = method.ellipse();
    [ellipse.centre().re, ellipse.real_semi_axis(), ellipse.imaginary_semi_axis()]
}

/// The larger root of the recurrence for an eigenvalue of M.
fn root(step: f64, momentum: f64, eigenvalue: Complex64) -> f64 {
    let mean = (1.0 + momentum - step * eigenvalue) / 2.0;
    let spread = (mean * mean - momentum).sqrt();
    (mean + spread).norm().max((mean - spread).norm())
}

#[test]
fn both_tables_in_closed_form_and_by_the_continuous_algorithm() {
    for (orientation, table) in
        [(Orientation::Real, &REAL[..]), (Orientation::Imaginary, &IMAGINARY)]
    {
        for row in table {
            let region = cardioid(orientation, row[0]);
            let exact = TwoStep::for_region(&region.into()).unwrap();
            let msor = exact.msor();
            assert!(msor.iter().all(|omega| omega.im == 0.0));
            let found =
                [&[exact.factor()][..], &axes(&exact), &exact.omegas(), &msor.map(|w| w.re)];
            for (found, &expected) in found.concat().into_iter().zip(&row[1..]) {
                near(found, expected, 1e-8);
            }
            let curve = Region::from(region).boundary()[0];
            let continuous = [
                TwoStep::for_curve(|t| curve.at(t)),
                TwoStep::for_cardioid_arc(region, PI),
                TwoStep::for_region(&Union::new([region]).unwrap().into()),
            ];
            for method in continuous {
                close(method.unwrap().factor(), exact.factor(), 1e-11);
            }
        }
    }
}

#[test]
fn the_ellipse_through_the_top_of_the_cardioid_is_nearly_best() {
    for (row, expected) in REAL.iter().zip([0.10844517, 0.53369902, 0.73369437, 0.96967061]) {
        let q = row[0] * row[0];
        let method = TwoStep::new(1.0 - 1.5 * q, 2.5 * q, 27f64.sqrt() * q / 2.0).unwrap();
        near(method.factor(), expected, 1e-8);
    }
}

#[test]
fn manteuffels_ellipse_for_point_sets() {
    let six = [(0.5, 0.2), (1.0, 1.0), (2.0, 1.5), (3.0, 1.2), (4.0, 0.3), (2.0, 0.5)];
    let cases: [(&[(f64, f64)], _); 7] = [
        (&[(2.0, 1.0)], [2.0, 0.0, 1.0, 0.23606798]),
        (&[(1.0, 0.0), (9.0, 0.0)], [5.0, 4.0, 0.0, 0.5]),
        (&[(1.0, 1.0), (3.0, 1.0)], [2.0, 1.22989724, 1.71774829, 0.68044240]),
        (&[(1.0, 0.0), (3.0, 2.0)], [2.74185297, 1.74185297, 2.02233256, 0.66388772]),
        (&[(1.0, 2.0), (4.0, 0.5)], [2.36740410, 1.64875946, 3.57958150, 0.82600452]),
        (&[(1.0, 0.0), (2.0, 2.0), (5.0, 0.0)], [3.0, 2.0, 2.30940108, 0.69343732]),
        (&six, [2.25979112, 1.77530141, 1.51632338, 0.76153386]),
    ];
    for (set, expected) in cases {
        for scale in [1.0, 1e-200, 1e200] {
            let method =
                TwoStep::for_region(&points(set.iter().map(|&(x, y)| z(x, y) * scale))).unwrap();
            let [d, a, b] = axes(&method).map(|length| length / scale);
            for (found, expected) in [d, a, b, method.factor()].into_iter().zip(expected) {
                near(found, expected, 1e-8);
            }
        }
    }
}

#[test]
fn no_nearby_weights_beat_the_best_ellipse() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let (width, height) = (10f64.powi(rng.i32(-15..4)), 10f64.powi(rng.i32(-6..3)));
        let set: Vec<_> =
            (0..rng.usize(1..30)).map(|_| z(1.0 + width * rng.f64(), height * rng.f64())).collect();
        let method = TwoStep::for_region(&points(set.clone())).unwrap();
        let radius =
            |step, momentum| set.iter().map(|&x| root(step, momentum, x)).fold(0.0, f64::max);
        let (step, momentum) = (method.weights().step, method.weights().momentum);
        // A root at a focus is double, and moves by the square root of rounding.
        near(radius(step, momentum), method.factor(), 1e-7);
        for _ in 0..50 {
            let size = 10f64.powi(rng.i32(-6..0));
            let mut nudged = |value: f64| value * (1.0 + size * (rng.f64() - 0.5));
            assert!(radius(nudged(step), nudged(momentum)) > method.factor() - 1e-9, "{set:?}");
        }
    }
}

#[test]
fn partial_arcs_converge_faster_and_beyond_the_limit() {
    let within = cardioid(Orientation::Real, 0.45);
    let factors = [0.0, 0.3, 0.6, 1.0, 1.5, PI]
        .map(|angle| TwoStep::for_cardioid_arc(within, angle).unwrap().factor());
    close(factors[0], TwoStep::for_region(&interval(0.19, 1.0).into()).unwrap().factor(), 1e-12);
    assert!(factors[..5].is_sorted());
    // The best ellipse for the whole touches it before the angle 1.5.
    close(factors[4], factors[5], 1e-11);

    let beyond = cardioid(Orientation::Imaginary, 2.0);
    assert!(matches!(TwoStep::for_cardioid(beyond), Err(Error::Cardioid { radius: 2.0, .. })));
    let method = TwoStep::for_cardioid_arc(beyond, 1.5).unwrap();
    let arc = (0..=300)
        .map(|i| f64::from(i) / 200.0)
        .map(|t| 1.0 + Complex64::from_polar(8.0 * (1.0 + t.cos()), t));
    close(
        TwoStep::for_region(&points(arc.chain([z(1.0, 0.0)]))).unwrap().factor(),
        method.factor(),
        1e-5,
    );
    assert!(matches!(TwoStep::for_cardioid_arc(beyond, 2.0), Err(Error::NotRightOfAxis { .. })));
    assert!(matches!(
        TwoStep::for_cardioid(cardioid(Orientation::Real, 0.5)),
        Err(Error::Cardioid { .. })
    ));
    assert!(matches!(
        TwoStep::for_region(&interval(0.0, 1.0).into()),
        Err(Error::NotRightOfAxis { .. })
    ));
    assert!(matches!(TwoStep::for_curve(|_| z(f64::NAN, 0.0)), Err(Error::Core(_))));
}

/// The eigenvalues of I - B² for x-line Jacobi on an n by n convection-diffusion grid.
fn line_jacobi(n: i32, [rx, ry, wy]: [f64; 3]) -> Region {
    let mode =
        move |r: f64, j| z(1.0 - r * r, 0.0).sqrt() * (f64::from(j) * PI / f64::from(n + 1)).cos();
    let mu = move |j, k| wy * mode(ry, k) / (1.0 + wy - mode(rx, j));
    points((1..=n).flat_map(|j| (1..=n).map(move |k| 1.0 - mu(j, k).powi(2))))
}

#[test]
fn predictions_for_convection_diffusion() {
    let spectra = [
        ([0.0, 0.0], 0.75729),
        ([0.5, 0.5], 0.20983),
        ([0.5, 2.0], 0.28948),
        ([1.2, 5.0], 0.76670),
    ];
    for ([rx, ry], expected) in spectra {
        near(
            TwoStep::for_region(&line_jacobi(31, [rx, ry, 1.0])).unwrap().factor(),
            expected,
            1e-5,
        );
    }
    let real = [(0.44559, 0.71362), (0.38783, 0.49246), (0.38924, 0.49705), (0.10845, 0.03033)];
    let imaginary = [(0.70370, 0.67879), (1.21885, 0.97330)];
    for (orientation, cases) in
        [(Orientation::Real, &real[..]), (Orientation::Imaginary, &imaginary)]
    {
        for &(c, expected) in cases {
            near(TwoStep::for_cardioid(cardioid(orientation, c)).unwrap().factor(), expected, 3e-5);
        }
    }
}

#[test]
fn msor_factors_can_be_complex() {
    let method = TwoStep::for_region(&interval(0.5, 1.5).into()).unwrap();
    near(method.factor(), 0.26794919, 1e-8);
    near((method.msor()[0] - z(1.0, -0.26794919)).norm(), 0.0, 1e-8);
    // B₂B₁ = diag(0.8, 0.9): the wrong order has the eigenvalue 1 - ω₂.
    let method = TwoStep::for_region(&interval(0.1, 0.2).into()).unwrap();
    near(method.factor(), 0.1716, 1e-4);
    near((1.0 - method.msor()[1]).norm(), 5.83, 5e-3);
}

#[test]
fn chebyshev_steps_attain_their_bound() {
    for [d, a, b] in [[5.0, 4.0, 0.0], [3.0, 2.0, 1.0], [2.0, 0.5, 3.0], [2.0, 1.0, 1.0]] {
        let method = TwoStep::new(d, a, b).unwrap();
        let spectrum = boundary(&method.ellipse().into(), 400);
        let mut errors = vec![[Complex64::ONE; 2]; spectrum.len()];
        for (done, weights) in method.chebyshev().take(9).enumerate() {
            for ([now, before], x) in errors.iter_mut().zip(&spectrum) {
                (*now, *before) =
                    (*now * (1.0 - weights.step * x) + weights.momentum * (*now - *before), *now);
            }
            let largest = errors.iter().map(|[now, _]| now.norm()).fold(0.0, f64::max);
            close(largest, method.chebyshev_bound(done + 1), 1e-12);
        }
        close(method.chebyshev().nth(200).unwrap().step, method.weights().step, 1e-14);
    }
}
