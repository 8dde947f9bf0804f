//! Seeded random problems, by differences and by elements.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use zolotarev::discretize::{
    Boundary, Condition, Convection, Diagonal, Field, Grid, Nodes, Problem, Scheme, Side,
};

use super::between;

/// Constant, smooth, layered, chequered or rough, with a contrast of up to 1e4.
fn diffusion(rng: &mut Rng) -> (&'static str, Field) {
    let contrast = between(rng, 2.0, 1e4);
    let [a, b, c] = [(); 3].map(|()| between(rng, 3.0, 25.0));
    let pick = move |high: bool| if high { contrast } else { 1.0 };
    match rng.u8(0..6) {
        0 | 1 => ("constant", 1.0.into()),
        2 => ("smooth", Field::from_fn(move |x, y, z| contrast.powf(x * y + 0.5 * z * (1.0 - x)))),
        3 => ("layered", Field::from_fn(move |x, y, z| pick((a * x + b * y + c * z).sin() > 0.0))),
        4 => (
            "chequered",
            Field::from_fn(move |x, y, z| {
                pick((a * x).sin() * (b * y).sin() * (c * z).cos() > 0.1)
            }),
        ),
        _ => (
            "rough",
            Field::from_fn(move |x, y, z| {
                contrast.powf(0.5 + 0.5 * (9.0 * a * x + (7.0 * b * y).sin() * c + 40.0 * z).sin())
            }),
        ),
    }
}

/// Uniform in any direction, turning, or in closed cells.
fn velocity(rng: &mut Rng, speed: f64) -> (&'static str, [Field; 3]) {
    let (angle, rise) = (TAU * rng.f64(), speed * (2.0 * rng.f64() - 1.0));
    let cells = PI * f64::from(rng.u8(1..4));
    match rng.u8(0..3) {
        0 => ("uniform", [speed * angle.cos(), speed * angle.sin(), rise].map(Field::from)),
        1 => (
            "turning",
            [
                Field::from_fn(move |_, y, _| speed * (angle + 2.0 * y).cos()),
                Field::from_fn(move |x, _, _| speed * (angle + 2.0 * x).sin()),
                rise.into(),
            ],
        ),
        _ => (
            "cellular",
            [
                Field::from_fn(move |x, y, _| speed * (cells * x).sin() * (cells * y).cos()),
                Field::from_fn(move |x, y, _| -speed * (cells * x).cos() * (cells * y).sin()),
                0.0.into(),
            ],
        ),
    }
}

pub(super) fn random_problem(seed: u64, scale: usize) -> (String, Problem) {
    let rng = &mut Rng::with_seed(seed);
    let dimensions = if seed % 4 == 3 { 3 } else { 2 };
    let most = scale * if dimensions == 3 { 24 } else { 130 };
    let cells: Vec<usize> = (0..dimensions)
        .map(|_| if rng.u8(0..10) == 0 { rng.usize(3..6) } else { rng.usize(most / 4..most) })
        .collect();
    let strengths: Vec<f64> =
        (0..dimensions).map(|_| if rng.bool() { 0.0 } else { 2.5 * rng.f64() }).collect();
    let grid = Grid::new(
        cells
            .iter()
            .zip(&strengths)
            .map(|(&cells, &strength)| Nodes::clustered(0.0, 1.0, cells, strength)),
    );
    let source =
        Field::from_fn(|x, y, z| 1.0 + x * y + (311.0 * x + 173.0 * y * y + 97.0 * z).sin());
    let mut problem = Problem::new(grid.unwrap()).with_source(source);

    let (mut medium, field) = diffusion(rng);
    problem = problem.with_diffusion(field);
    if medium == "constant" && rng.bool() {
        medium = "anisotropic";
        problem = problem.with_axis_diffusion((0..dimensions).map(|_| between(rng, 1.0, 1e3)));
    }
    let elements = rng.u8(0..5) == 0;
    if elements {
        let diagonal = if rng.bool() { Diagonal::Rising } else { Diagonal::Falling };
        problem = problem.with_scheme(Scheme::P1).with_diagonal(diagonal);
    }

    let (mut flow, mut speed) = ("no flow".to_owned(), 0.0);
    if rng.u8(0..3) > 0 {
        let schemes: &[_] = if elements {
            &[Convection::Supg]
        } else {
            &[Convection::Upwind, Convection::Exponential]
        };
        let scheme = if rng.u8(0..3) == 0 {
            Convection::Central
        } else {
            schemes[rng.usize(..schemes.len())]
        };
        let reynolds = between(rng, 0.02, if scheme == Convection::Central { 5.0 } else { 100.0 });
        speed = 2.0 * reynolds * cells.iter().copied().min().unwrap() as f64;
        let (kind, components) = velocity(rng, speed);
        problem =
            problem.with_velocity(components.into_iter().take(dimensions)).with_convection(scheme);
        flow = format!("{kind} {scheme} flow at {reynolds:.2}");
    }

    let mut sides = String::new();
    for pair in Side::ALL[..2 * dimensions].chunks(2) {
        let is_periodic = rng.u8(0..8) == 0;
        for &side in pair {
            let (letter, boundary): (char, Boundary) = match rng.u8(0..6) {
                _ if is_periodic => ('P', Boundary::periodic()),
                0 => ('N', Condition::neumann(0.3).into()),
                1 => ('R', Condition::robin(between(rng, 1.0, 100.0), 1.0).into()),
                2 => {
                    let wall = Condition::dirichlet(1.0).only_where(Field::from_fn(|x, y, z| {
                        f64::from((5.0 * (x + y + z)).sin() > -0.2)
                    }));
                    ('M', Boundary::piecewise([wall, Condition::neumann(0.0).into()]))
                }
                _ => ('D', Condition::dirichlet(Field::from_fn(|x, y, _| x - y)).into()),
            };
            sides.push(letter);
            problem = problem.with_boundary(side, boundary);
        }
    }
    // Without absorption, a closed domain or an inflow with no given value has no useful solution.
    if !sides.contains('D') || (speed > 0.0 && sides.chars().any(|letter| letter != 'D')) {
        problem = problem.with_reaction((1.0 + speed) * between(rng, 0.1, 2.0));
    }
    let scheme = if elements { "P1" } else { "differences" };
    (
        format!(
            "seed {seed}: {scheme} on {cells:?}, stretched {strengths:.1?}, {medium}, {flow}, sides {sides}"
        ),
        problem,
    )
}
