//! The coarse-grid rule of Ma and Saad, against values worked by hand.

use zolotarev_params::Error;
use zolotarev_params::block_adi::{candidates, cycle, winner};

#[test]
fn candidates_fall_from_ten_units_to_a_tenth() {
    let root = 10f64.sqrt();
    for unit in [1.0, 1e-30] {
        let found = candidates(5, unit).unwrap();
        assert_eq!(found.len(), 5);
        for (found, expected) in found.iter().zip([10.0, root, 1.0, 1.0 / root, 0.1]) {
            assert!((found / (expected * unit) - 1.0).abs() < 1e-15);
        }
    }
    assert_eq!(candidates(1, 3.0), Ok(vec![3.0]));
}

#[test]
fn the_cheapest_trial_wins_and_failures_do_not_count() {
    assert_eq!(winner([(0.1, 4.0), (1.0, 4.0), (3.0, 5.0), (10.0, f64::NAN)]), Some(1.0));
    assert_eq!(winner([(1.0, f64::INFINITY)]), None);
}

#[test]
fn the_cycle_surrounds_a_quarter_of_the_winner() {
    assert_eq!(cycle(4.0, 6, 4.0), Ok(vec![32.0, 8.0, 2.0, 0.5, 0.125, 0.03125]));
    assert_eq!(cycle(1.0, 2, 1.0), Ok(vec![0.25; 2]));
}

#[test]
fn senseless_requests_are_refused() {
    assert_eq!(candidates(0, 1.0), Err(Error::Count(0)));
    assert_eq!(cycle(1.0, 6, 1e200), Err(Error::Precision));
    for result in [candidates(5, 0.0), cycle(f64::NAN, 6, 2.0), cycle(1.0, 6, 0.5)] {
        assert!(matches!(result, Err(Error::OutOfRange { .. })));
    }
}
