//! New values in an old hierarchy.

use fastrand::Rng;
use zolotarev_amg::{Amg, AmgOptions, Error, Precision};

use crate::support::*;

#[test]
fn small_changes_keep_the_levels_and_give_the_new_operators() {
    let rng = &mut Rng::with_seed(1);
    let network = Network::mesh(60, rng).earthed(60);
    let (a, r) = (network.matrix(), random(3600, 1));
    let mut amg = amg(&a);
    let (levels, z) = (amg.levels().to_vec(), cycled(&mut amg, &r));
    for reaction in [0.0, 0.01, 100.0] {
        let mut changed = network.clone();
        changed.leaks.iter_mut().for_each(|leak| *leak = 50.0 * (*leak + reaction));
        for (i, j, size) in &mut changed.edges {
            *size *= 50.0 + 4.0 * ((*i + *j) % 5) as f64;
        }
        let changed = changed.matrix();
        amg.update(&changed).unwrap();
        assert_eq!(amg.levels(), levels);
        recovers(&changed, &mut amg, 24);
    }
    amg.update(&a).unwrap();
    assert!(cycled(&mut amg, &r) == z);
}

#[test]
fn large_changes_give_the_hierarchy_of_the_new_matrix() {
    let cells = |k: &dyn Fn([usize; 3]) -> f64| Network::cells([50, 50, 1], k);
    let mut amg = amg(&cells(&|_| 1.0).earthed(1).matrix());
    for a in [
        cells(&|_| 1.0).matrix(),
        cells(&islands(1e4)).earthed(50).matrix(),
        cells(&islands(0.0)).earthed(50).matrix(),
        plate(50).map(|_, _, value| -value),
        Network::mesh(50, &mut Rng::with_seed(2)).matrix(),
    ] {
        amg.update(&a).unwrap();
        let r = random(2500, 2);
        assert!(cycled(&mut amg, &r) == cycled(&mut crate::support::amg(&a), &r));
    }
}

#[test]
fn drift_is_measured_from_the_matrix_of_the_last_set_up() {
    let mut amg = amg(&vortex(60, 6.0, true));
    let mut kept = Vec::new();
    for step in 1..=14 {
        let (a, levels) = (vortex(60, 6.0 * 1.15_f64.powi(step), true), amg.levels().to_vec());
        amg.update(&a).unwrap();
        kept.push(amg.levels() == levels);
        recovers(&a, &mut amg, 36);
    }
    assert!(kept[0] && kept[1] && kept.contains(&false), "{kept:?}");
}

#[test]
fn a_floating_part_may_come_to_be_held() {
    let network = Network::cells([50, 50, 1], |_| 1.0);
    let mut amg =
        Amg::new(&network.matrix(), &AmgOptions::default().with_precision(Precision::Double))
            .unwrap();
    let mut held = network;
    held.leaks.fill(1e-3);
    amg.update(&held.matrix()).unwrap();
    recovers(&held.matrix(), &mut amg, 22);
}

#[test]
fn a_refused_update_can_be_followed_by_another() {
    let a = plate(20);
    let mut amg = amg(&a);
    assert!(matches!(amg.update(&plate(21)), Err(Error::Order { expected: 400, found: 441, .. })));
    let hollow = a.map(|i, j, value| if i == j { 0.0 } else { value });
    assert!(matches!(amg.update(&hollow), Err(Error::ZeroDiagonal { row: 0, .. })));
    amg.update(&a).unwrap();
    recovers(&a, &mut amg, 20);
}
