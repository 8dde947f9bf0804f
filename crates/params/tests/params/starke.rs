use zolotarev_params::adi::{self, AdiShifts, Leja, Optimal, Shift, ShiftRule, Spectra};

use crate::{close, near, rectangle, z};

/// Starke's Table 5.1, recomputed: α, β, γ and the factors of opt(1), opt(2) and Leja(22).
#[rustfmt::skip]
const TABLE: [[f64; 6]; 10] = [
    [0.001, 3.999, 0.0, 0.968866, 0.835498, 0.659979],
    [0.3364, 3.6636, 0.0, 0.534894, 0.382243, 0.299958],
    [0.4894, 3.5106, 1.1581, 0.663036, 0.582065, 0.586539],
    [0.6852, 3.3148, 1.7815, 0.686796, 0.581747, 0.573381],
    [0.9426, 3.0574, 2.3037, 0.671303, 0.563985, 0.537808],
    [1.311, 2.689, 2.7806, 0.634093, 0.523086, 0.484428],
    [2.0, 2.0, 3.232, 0.557168, 0.443808, 0.360662],
    [2.0, 2.0, 5.3321, 0.692944, 0.588578, 0.506195],
    [2.0, 2.0, 7.3056, 0.763033, 0.672413, 0.603406],
    [2.0, 2.0, 9.2512, 0.806914, 0.728162, 0.674091],
];

/// a, b, g and the optimal σ₁, σ₀ and maximum, from 50-digit arithmetic.
#[rustfmt::skip]
const TWO_SHIFTS: [[f64; 6]; 11] = [
    [2.0, 2.0, 3.0, 5.0, 10.3425854591, 0.178394586163],
    [1.0, 4.0, 3.0, 3.60555127546, 7.13391808366, 0.385738628355],
    [1.0, 4.0, 2.0, 3.33252470185, 4.72156400806, 0.263863032797],
    [1.0, 100.0, 10.0, 14.281792817, 100.989902019, 0.754337582554],
    [1.0, 4.0, 1.0, 3.60396532351, 3.68393296547, 0.174686657696],
    [1.0, 4.0, 0.5, 3.88781160315, 3.18234881738, 0.113088124408],
    [1.0, 10.0, 0.3, 8.13272829199, 9.2328172124, 0.147083232801],
    [1.0, 100.0, 1.0, 41.59514331, 74.7268444453, 0.415610280565],
    [1.0, 100.0, 0.1, 44.9189692644, 99.7877295794, 0.384321503794],
    [1.0, 1000.0, 2.0, 228.569733988, 685.445666047, 0.628117977147],
    [1.0, 10.0, 0.0, 8.34086977022, 10.0, 0.137487623947],
];

fn per_half_step(shifts: Result<AdiShifts, zolotarev_params::Error>) -> f64 {
    shifts.unwrap().factor().sqrt()
}

#[test]
fn table_5_1() {
    for [a, b, g, one, two, leja] in TABLE {
        let region = rectangle(a, b, g);
        let spectra = Spectra::same(region).unwrap();
        near(per_half_step(adi::one_shift(region)), one, 1e-6);
        near(per_half_step(adi::two_shifts(region)), two, 1e-6);
        let symmetrised = Leja::starke(region).with_count(&spectra, 22);
        assert!(symmetrised.as_ref().unwrap().is_paired());
        // The reference took its points from 20001 samples of each edge.
        near(per_half_step(symmetrised), leja, 1e-4);
        assert!(per_half_step(Optimal.with_count(&spectra, 22)) < 0.95 * leja);
    }
}

#[test]
fn adding_each_conjugate_at_once_beats_the_table() {
    let factors = [0.5532, 0.5646, 0.5362, 0.4805, 0.3590, 0.4906, 0.5757, 0.6425];
    for (&[a, b, g, _, _, table], expected) in TABLE[2..].iter().zip(factors) {
        let seeds = [z(a, 0.0), z(b, 0.0), z(a, g), z(a, -g), z(b, g), z(b, -g)];
        let rule = Leja::default().with_seeds(seeds.map(Shift::same));
        let found = per_half_step(rule.with_count(&Spectra::same(rectangle(a, b, g)).unwrap(), 22));
        near(found, expected, 1e-4);
        assert!(found < table);
    }
}

#[test]
fn two_shifts_are_optimal_on_tall_and_flat_rectangles() {
    for [a, b, g, sum, product, maximum] in TWO_SHIFTS {
        for (region, scale) in
            [(rectangle(a, b, g), 1.0), (-rectangle(a * 1e9, b * 1e9, g * 1e9), -1e9)]
        {
            let shifts = adi::two_shifts(region).unwrap();
            let [p, q] = [0, 1].map(|j| shifts.steps()[j].p / scale);
            assert!(shifts.is_paired());
            close(shifts.half_bound(), maximum, 1e-10);
            // A flat minimum fixes its place to the square root of rounding only.
            close((p + q).re, sum, 1e-6);
            close((p * q).re, product, 1e-6);
        }
    }
}

#[test]
fn the_three_point_recipe_misses_the_top_edge() {
    let recipes = [
        [10.0, 0.3, 8.62282, 7.92195, 0.21281],
        [100.0, 1.0, 43.6280, 59.7526, 0.48003],
        [10.0, 0.0, 11.0, 10.0, 0.26987],
    ];
    for [b, g, sum, product, maximum] in recipes {
        let spread = f64::sqrt(sum * sum / 4.0 - product);
        let steps = [sum / 2.0 - spread, sum / 2.0 + spread].map(Shift::same);
        let spectra = Spectra::same(rectangle(1.0, b, g)).unwrap();
        near(AdiShifts::new(&spectra, steps).unwrap().half_bound(), maximum, 1e-5);
    }
}

/// Descent knows nothing of the theorems, so each checks the other.
#[test]
fn descent_comes_close_to_the_theorems_and_never_beats_them() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..20 {
        let region = rectangle(1.0, 100f64.powf(rng.f64()), 0.1 * 100f64.powf(rng.f64()));
        let polygon = zolotarev_core::region::Polygon::hull(region.corners()).unwrap();
        let spectra = Spectra::same(polygon).unwrap();
        for exact in [adi::one_shift(region), adi::two_shifts(region)].map(Result::unwrap) {
            let excess =
                Optimal.with_count(&spectra, exact.count()).unwrap().bound() / exact.bound();
            assert!((1.0 - 1e-12..1.002).contains(&excess), "{excess} on {region:?}");
        }
    }
}
