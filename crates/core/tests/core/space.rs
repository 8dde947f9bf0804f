use zolotarev_core::{Complex64, SingleProcess, Space};

const SPACE: &dyn Space = &SingleProcess;

#[test]
fn the_first_factor_is_conjugated() {
    let (x, y) = ([Complex64::new(1.0, 2.0); 41], [Complex64::new(3.0, -1.0); 41]);
    assert_eq!(SPACE.dot(&x, &y), Complex64::new(41.0, -287.0));
}

#[test]
fn norms_are_exact_over_the_whole_range() {
    let mut unit = f64::from_bits(1);
    while unit < f64::MAX / 64.0 {
        assert_eq!(SPACE.norm(&[3.0 * unit, -4.0 * unit]), 5.0 * unit);
        assert_eq!(SPACE.norm(&[Complex64::new(3.0, 4.0) * unit; 49]), 35.0 * unit);
        unit *= 2.0;
    }
    assert_eq!([SPACE.norm::<f64>(&[]), SPACE.norm(&[0.0; 3])], [0.0; 2]);
    assert_eq!(SPACE.norm(&[1.0, f64::NEG_INFINITY]), f64::INFINITY);
    assert!(SPACE.norm(&[1.0, f64::NAN]).is_nan());
}

#[test]
fn sums_are_completed_over_processes() {
    struct FourAlike;
    impl Space for FourAlike {
        fn complete(&self, partial_sums: &mut [f64]) {
            partial_sums.iter_mut().for_each(|sum| *sum *= 4.0);
        }
    }
    let space: &dyn Space = &FourAlike;
    let mut products = [Complex64::ZERO; 2];
    space.dots(&[&[Complex64::ONE], &[Complex64::I]], &[Complex64::I], &mut products);
    assert_eq!(products, [4.0 * Complex64::I, 4.0 * Complex64::ONE]);
    assert_eq!(space.norm(&[2f64.powi(700)]), 2f64.powi(701));
}
