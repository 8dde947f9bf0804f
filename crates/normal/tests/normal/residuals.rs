use fastrand::Rng;
use zolotarev_core::{Axis, Complex64, Matrix, Operator, Pattern, Separable, Stencil};
use zolotarev_normal::internal::Entries::{self, Sparse};
use zolotarev_normal::internal::accurate_residual;

use crate::support::*;

#[test]
fn the_accurate_residual_is_that_of_exact_arithmetic() {
    let rng = &mut Rng::with_seed(1);
    let ring = grid(&[5, 2, 3]).with_periodic(Axis::X).with_periodic(Axis::Z);
    for shape in [grid(&[1]), grid(&[300, 120]), grid(&[1, 4]), ring] {
        // Products of 80 bits, and a `b` that cancels all of their sum that a double can hold.
        let mut integer =
            || Complex64::new(rng.i64(..1 << 40).rem_euclid(1 << 40) as f64, rng.i32(..).into());
        let a = Stencil::from_fn(shape, Pattern::Box, |_, _| integer()).unwrap();
        let u: Vec<_> = (0..shape.size()).map(|_| integer()).collect();
        let b = product(&a, &u);
        let exact = |i: usize| {
            let parts = |z: Complex64| (z.re as i128, z.im as i128);
            let mut r = parts(b[i]);
            a.for_each_in_row(i, &mut |j, entry| {
                let (a, u) = (parts(entry), parts(u[j]));
                r = (r.0 - a.0 * u.0 + a.1 * u.1, r.1 - a.0 * u.1 - a.1 * u.0);
            });
            Complex64::new(r.0 as f64, r.1 as f64)
        };
        let expected: Vec<_> = (0..shape.size()).map(exact).collect();
        for given in [Entries::Stencil(&a), Sparse(&a.to_sparse())] {
            let mut r = b.clone();
            accurate_residual(given, &b, &u, &mut r);
            assert!(r == expected && r.iter().any(|r| r.norm() > 1e3), "{shape}");
        }
    }
}

#[test]
fn no_factors_on_the_rows_change_the_equilibrated_residual() {
    let (shape, rng) = (grid(&[90, 70]), &mut Rng::with_seed(2));
    let clean = diffusion(shape, true, |_| 1.0);
    let (b, u, mut r) = (noise(rng, 6300), noise(rng, 6300), vec![0.0; 6300]);
    clean.residual(&b, &u, &mut r);
    let sparse = clean.to_sparse();
    let norm = |v: &[f64]| {
        let scaled = |i: usize| v[i] / sparse.row(i).1.iter().map(|a| a.abs()).sum::<f64>();
        (0..6300).map(|i| scaled(i).powi(2)).sum::<f64>().sqrt()
    };
    let check = |given: Entries<'_, f64>, b2: &[f64], r2: &[f64], is_equilibrated| {
        let form = form_of(given).0;
        assert!(
            (form.equilibrated_residual(given, b2, &u, r2) * norm(&b) / norm(&r) - 1.0).abs()
                < 1e-12
        );
        assert_eq!(form.is_equilibrated(), is_equilibrated);
    };
    check(Entries::Stencil(&clean), &b, &r, true);
    check(Entries::Separable(&Separable::detect(&clean, 1e-14).unwrap()), &b, &r, true);
    let factors = factors(rng, 6300, 200.0);
    let [b2, r2] = [&b, &r].map(|v| v.iter().zip(&factors).map(|(v, f)| v * f).collect::<Vec<_>>());
    check(Sparse(&sparse.map(|i, _, value| value * factors[i])), &b2, &r2, false);
}
