//! Problems whose source and boundary data are derived, numerically, from a chosen solution.

use std::f64::consts::TAU;

use zolotarev_discretize::{Boundary, Condition, Field, Form, Grid, Problem, Side};

type Point = [f64; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Dirichlet,
    Neumann,
    Robin,
    Periodic,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Manufactured {
    pub(crate) dimensions: usize,
    /// Everything has period 1 along these axes.
    pub(crate) periodic: [bool; 3],
    /// The sizes of the off-diagonal diffusion, the velocity and the reaction.
    pub(crate) mixed: f64,
    pub(crate) speed: f64,
    pub(crate) reaction: f64,
    pub(crate) form: Form,
}

fn derivative(function: impl Fn(Point) -> f64, axis: usize, point: Point) -> f64 {
    const STEP: f64 = 1e-4;
    let [before, after] = [-STEP, STEP].map(|step| {
        let mut moved = point;
        moved[axis] += step;
        function(moved)
    });
    (after - before) / (2.0 * STEP)
}

fn field(function: impl Fn(Point) -> f64 + Send + Sync + 'static) -> Field {
    Field::from_fn(move |x, y, z| function([x, y, z]))
}

impl Manufactured {
    pub(crate) fn new(dimensions: usize) -> Self {
        let (periodic, form) = ([false; 3], Form::Advective);
        Self { dimensions, periodic, mixed: 0.0, speed: 1.0, reaction: 1.0, form }
    }

    fn warp(self, p: Point) -> Point {
        [0, 1, 2].map(|a| if self.periodic[a] { (TAU * p[a] + 1.0).sin() / 3.0 } else { p[a] })
    }

    fn u(self, point: Point) -> f64 {
        let [x, y, z] = self.warp(point);
        (2.0 * x + y - z + 0.3).sin() + x * y * y + z * z
    }

    fn d(self, row: usize, column: usize, point: Point) -> f64 {
        let [x, y, z] = self.warp(point);
        let size = 1.5 + 0.7 * x + 0.5 * y * (1.0 + x) - 0.3 * z * z;
        size * if row == column { 1.0 + row as f64 / 2.0 } else { self.mixed * (1.0 - y / 2.0) }
    }

    fn v(self, axis: usize, point: Point) -> f64 {
        let [x, y, z] = self.warp(point);
        self.speed * [1.0 + x * x - y, y * x - 0.7 + z, 0.5 + z * x][axis]
    }

    fn c(self, point: Point) -> f64 {
        self.reaction * (2.0 + self.warp(point)[0])
    }

    fn flux(self, axis: usize, point: Point) -> f64 {
        let part = |b| self.d(axis, b, point) * derivative(|p| self.u(p), b, point);
        (0..self.dimensions).filter(|&b| b == axis || self.mixed != 0.0).map(part).sum()
    }

    fn f(self, point: Point) -> f64 {
        let share = match self.form {
            Form::Conservative => 1.0,
            Form::SkewSymmetric => 0.5,
            _ => 0.0,
        };
        let part = |a| {
            (1.0 - share) * self.v(a, point) * derivative(|p| self.u(p), a, point)
                + derivative(|p| share * self.v(a, p) * self.u(p) - self.flux(a, p), a, point)
        };
        (0..self.dimensions).map(part).sum::<f64>() + self.c(point) * self.u(point)
    }

    pub(crate) fn exact(self) -> Field {
        field(move |p| self.u(p))
    }

    pub(crate) fn condition(self, side: Side, kind: Kind) -> Condition {
        let outward = if side < side.opposite() { -1.0 } else { 1.0 };
        let flux = move |p| outward * self.flux(side.axis().index(), p);
        let factor = move |p| 2.0 + self.warp(p).iter().sum::<f64>();
        match kind {
            Kind::Neumann => Condition::neumann(field(flux)),
            Kind::Robin => {
                Condition::robin(field(factor), field(move |p| flux(p) + factor(p) * self.u(p)))
            }
            _ => Condition::dirichlet(self.exact()),
        }
    }

    /// This case, made periodic where `kinds` is.
    pub(crate) fn fitting(self, kinds: [Kind; 6]) -> Self {
        let periodic = [0, 1, 2].map(|a| a < self.dimensions && kinds[2 * a] == Kind::Periodic);
        Self { periodic, ..self }
    }

    pub(crate) fn problem(self, grid: Grid, kinds: [Kind; 6]) -> Problem {
        let axes = || 0..self.dimensions;
        let scaled = |size: f64, field: Field| if size == 0.0 { 0.0.into() } else { field };
        let entry =
            |r, c| scaled(if r == c { 1.0 } else { self.mixed }, field(move |p| self.d(r, c, p)));
        let problem = Problem::new(grid)
            .with_diffusion_tensor(axes().map(|r| axes().map(move |c| entry(r, c))))
            .with_velocity(axes().map(|a| scaled(self.speed, field(move |p| self.v(a, p)))))
            .with_reaction(field(move |p| self.c(p)))
            .with_source(field(move |p| self.f(p)))
            .with_form(self.form);
        let sides = Side::ALL.into_iter().zip(kinds).take(2 * self.dimensions);
        sides.fold(problem, |problem, (side, kind)| match kind {
            Kind::Periodic => problem.with_boundary(side, Boundary::periodic()),
            _ => problem.with_boundary(side, self.condition(side, kind)),
        })
    }
}
