use zolotarev_core::{Error, Outcome, Progress, Status, Stopping};

fn factor(checks: &[(usize, f64)]) -> Option<f64> {
    let history = checks.iter().map(|&(step, residual)| Progress::new(step, residual)).collect();
    let (iterations, residual) = checks.last().copied().unwrap_or_default();
    Outcome::new(Status::Stopped, iterations, residual, history).observed_factor()
}

#[test]
fn the_observed_factor_is_the_geometric_mean_per_iteration() {
    assert_eq!(factor(&[(0, 8.0), (1, 100.0), (4, 0.5)]), Some(0.5));
    assert_eq!(factor(&[(0, 1.0), (1, 0.0)]), Some(0.0));
    for checks in [&[][..], &[(0, 1.0)], &[(0, 0.0), (1, 0.0)], &[(0, 1.0), (1, f64::NAN)]] {
        assert_eq!(factor(checks), None);
    }
}

#[test]
fn only_one_status_is_success() {
    let succeeds = |status| Outcome::new(status, 0, 0.0, Vec::new()).is_converged();
    assert!(succeeds(Status::Converged) && !succeeds(Status::Stopped));
}

#[test]
fn a_tolerance_lies_between_zero_and_one() {
    for tolerance in [0.0, -1e-8, 1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Stopping::new(tolerance), Err(Error::Tolerance(_))));
    }
    let stopping = Stopping::new(1e-3).unwrap().with_max_iterations(7);
    assert_eq!((stopping.tolerance(), stopping.max_iterations()), (1e-3, 7));
}
