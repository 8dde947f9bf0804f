//! Nanoseconds per grid point of one double sweep of ADI(k), beside one streaming pass.
//!
//! With its two residuals a double sweep moves `24 + 4 k` numbers per point, and the pass moves 3.

use criterion::Criterion;
use zolotarev_benches::{criterion, filled, per_point, per_point_group};
use zolotarev_core::{Operator, Pattern, Shape, Stencil};
use zolotarev_kernels::vector;
use zolotarev_stationary::Step;
use zolotarev_stationary::block_adi::{BlockAdi, BlockAdiOptions};

fn on_grid(criterion: &mut Criterion, n: usize) -> Result<(), zolotarev_stationary::Error> {
    let mut group = per_point_group(criterion, &format!("block ADI on {n}x{n}"));
    let laplacian = |_, offset| if offset == [0; 3] { 4.0 } else { -1.0 };
    let a = Stencil::from_fn(Shape::new(&[n, n])?, Pattern::Star, laplacian)?;
    let size = a.order();
    let b = filled(size, |index| (index as f64).sin());
    let (mut u, mut r) = (filled(size, |_| 1.0), filled(size, |_| 1.0));

    per_point(&mut group, "streaming pass", size, || vector::add_scaled(1e-9, &b, &mut u));
    for k in [1, 2, 4, 8] {
        let mut step = BlockAdi::new(&a, [0.1], &BlockAdiOptions::new(k))?;
        per_point(&mut group, &format!("double sweep, k = {k}"), size, || {
            a.residual(&b, &u, &mut r);
            step.step(&b, &mut r, &mut u);
        });
    }
    Ok(())
}

fn main() -> Result<(), zolotarev_stationary::Error> {
    let mut criterion = criterion();
    for n in [255, 1023, 2047] {
        on_grid(&mut criterion, n)?;
    }
    criterion.final_summary();
    Ok(())
}
