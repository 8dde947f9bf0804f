//! Twenty time steps of a moving drop: a new `Solver` for each, against `update` with and without reuse.

use std::time::{Duration, Instant};

use zolotarev::{Options, Pattern, Shape, Solver, Start, Stencil};
use zolotarev_benches::filled;

const STEPS: usize = 20;

/// The pressure equation around a drop a tenth as dense, which moves half a cell a step.
fn pressure(shape: Shape, step: usize) -> Stencil<f64> {
    let extents = shape.extents().map(|extent| extent as f64);
    let link = |node: [usize; 3], offset: [i8; 3]| {
        let at = |k: usize| (node[k] as f64 + 0.5 + 0.5 * f64::from(offset[k])) / extents[k];
        let centre = 0.3 + 0.5 * step as f64 / extents[0];
        let squared = (at(0) - centre).powi(2) + (at(1) - 0.5).powi(2) + (at(2) - 0.5).powi(2);
        1.0 + 9.0 / (1.0 + (squared / 0.04).powi(4))
    };
    let links = &Pattern::Star.offsets(shape)[1..];
    let entry = |node, offset: [i8; 3]| match offset {
        [0, 0, 0] => links.iter().map(|&offset| link(node, offset)).sum(),
        _ => -link(node, offset),
    };
    Stencil::from_fn(shape, Pattern::Star, entry).unwrap()
}

#[derive(Default)]
struct Tally {
    set_up: Duration,
    solve: Duration,
    iterations: usize,
}

fn main() {
    rayon::ThreadPoolBuilder::new().use_current_thread().build_global().expect("the first pool");
    for extents in [&[1000, 1000][..], &[100, 100, 100]] {
        let shape = Shape::new(extents).unwrap();
        let b = filled(shape.size(), |index| 1.0 + (index as f64).sin());
        let (mut u, plain) = (filled(shape.size(), |_| 0.0), Options::default());
        let mut kept = [plain.clone(), plain.clone().with_reuse(false)].map(|options| {
            let mut solver = Solver::new(pressure(shape, 0), &options).unwrap();
            assert!(solver.solve(&b, &mut u, Start::Zero).unwrap().is_converged());
            solver
        });
        let mut tallies: [Tally; 3] = Default::default();
        for step in 1..=STEPS {
            let a = pressure(shape, step);
            for (way, tally) in tallies.iter_mut().enumerate() {
                let started = Instant::now();
                let mut new = (way == 0).then(|| Solver::new(&a, &plain).unwrap());
                let report = match &mut new {
                    Some(solver) => solver.solve(&b, &mut u, Start::Zero),
                    None => kept[way - 1]
                        .update(&a)
                        .and_then(|()| kept[way - 1].solve(&b, &mut u, Start::Zero)),
                };
                let report = report.unwrap();
                assert!(report.is_converged());
                // A set-up that is renewed in the middle of a solve counts as one.
                let solve = Duration::from_secs_f64(report.solve_seconds);
                drop(new);
                (tally.set_up, tally.solve) =
                    (tally.set_up + started.elapsed() - solve, tally.solve + solve);
                tally.iterations += report.iterations;
            }
        }
        println!("{shape}, means of {STEPS} steps");
        for (name, tally) in ["new", "update", "update, no reuse"].iter().zip(&tallies) {
            let [set_up, solve] =
                [tally.set_up, tally.solve].map(|time| 1e3 * time.as_secs_f64() / STEPS as f64);
            let share = tally.set_up.div_duration_f64(tallies[0].set_up);
            let iterations = tally.iterations as f64 / STEPS as f64;
            println!(
                "  {name:18} {set_up:6.1} ms ({share:.2} of new), then {solve:6.1} ms for {iterations:.1} iterations"
            );
        }
    }
}
