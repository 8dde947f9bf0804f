//! Orders of convergence in the maximum norm.

use std::ops::Range;

use zolotarev_discretize::{
    Boundary, Condition, Convection, Diagonal, Field, Form, Mass, Problem, Scheme, Side,
};

use crate::manufactured::Kind::{self, Dirichlet, Neumann, Periodic, Robin};
use crate::manufactured::Manufactured;
use crate::support::{assert_order, clamped, order, stretched_grid, unit_grid};

const SECOND: Range<f64> = 1.9..2.15;
/// The coarse grids that a banded solver allows in three dimensions are further from the limit.
const SECOND_IN_SPACE: Range<f64> = 1.8..2.3;
/// The maximum error of linear elements is of order `h² log h`.
const SECOND_WITH_LOGARITHM: Range<f64> = 1.65..2.3;

const MIXED: [Kind; 6] = [Neumann, Robin, Dirichlet, Neumann, Robin, Dirichlet];
const BOUNDARIES: [[Kind; 6]; 6] = [
    [Dirichlet; 6],
    [Neumann; 6],
    [Robin; 6],
    [Periodic; 6],
    MIXED,
    [Robin, Dirichlet, Periodic, Periodic, Neumann, Robin],
];

fn observed(case: Manufactured, kinds: [Kind; 6], choose: impl Fn(Problem) -> Problem) -> f64 {
    let case = case.fitting(kinds);
    let cells = [64, 20, 6][case.dimensions - 1];
    order(cells, &case.exact(), |n| choose(case.problem(stretched_grid(case.dimensions, n), kinds)))
}

#[test]
fn differences_are_of_second_order_with_every_boundary() {
    for dimensions in 1..=3 {
        for kinds in BOUNDARIES {
            let found = observed(Manufactured::new(dimensions), kinds, |problem| problem);
            let expected = if dimensions == 3 { SECOND_IN_SPACE } else { SECOND };
            assert_order(found, expected, &format!("{:?}", &kinds[..2 * dimensions]));
        }
    }
}

#[test]
fn every_form_keeps_the_order_of_its_convection_scheme() {
    let schemes = [
        (Convection::Central, SECOND),
        (Convection::Exponential, SECOND),
        (Convection::Upwind, 0.85..1.2),
    ];
    for form in [Form::Advective, Form::Conservative, Form::SkewSymmetric] {
        for (convection, expected) in &schemes {
            for (dimensions, kinds) in [(1, MIXED), (2, MIXED), (2, BOUNDARIES[5])] {
                let case = Manufactured { form, speed: 3.0, ..Manufactured::new(dimensions) };
                let found = observed(case, kinds, |problem| problem.with_convection(*convection));
                assert_order(
                    found,
                    expected.clone(),
                    &format!("{dimensions}-D {form:?} {convection}"),
                );
            }
        }
    }
}

#[test]
fn elements_are_of_second_order_with_a_full_tensor_and_every_boundary() {
    for dimensions in 1..=3 {
        for (index, kinds) in BOUNDARIES.into_iter().enumerate() {
            let diagonal = [Diagonal::Rising, Diagonal::Falling][index % 2];
            let case = Manufactured { mixed: 0.3, ..Manufactured::new(dimensions) };
            let found =
                observed(case, kinds, |p| p.with_scheme(Scheme::P1).with_diagonal(diagonal));
            let label = format!("P1 {:?}", &kinds[..2 * dimensions]);
            assert_order(found, SECOND_WITH_LOGARITHM, &label);
        }
    }
}

#[test]
fn elements_are_of_second_order_with_every_option() {
    for form in [Form::Advective, Form::Conservative, Form::SkewSymmetric] {
        for (convection, mass, diagonal) in [
            (Convection::Central, Mass::Lumped, Diagonal::Falling),
            (Convection::Supg, Mass::Consistent, Diagonal::Falling),
            (Convection::Supg, Mass::Lumped, Diagonal::Rising),
        ] {
            let case = Manufactured { form, mixed: -0.3, speed: 3.0, ..Manufactured::new(2) };
            let found = observed(case, BOUNDARIES[5], |problem| {
                let elements = problem.with_scheme(Scheme::P1).with_diagonal(diagonal);
                elements.with_mass(mass).with_convection(convection)
            });
            assert_order(found, SECOND, &format!("P1 {form:?} {convection} {mass:?}"));
        }
    }
}

#[test]
fn singular_problems_converge_up_to_a_constant() {
    for kinds in [[Neumann; 6], [Periodic; 6]] {
        let case = Manufactured { speed: 0.0, reaction: 0.0, ..Manufactured::new(2) };
        let found = observed(case, kinds, |problem| {
            assert!(problem.assemble().unwrap().discretization().is_singular());
            problem
        });
        assert_order(found, SECOND, &format!("singular {:?}", kinds[0]));
    }
}

#[test]
fn pieces_may_meet_at_a_node() {
    let case = Manufactured::new(2);
    let regions: [fn(f64) -> bool; 2] = [|x| x <= 0.5, |x| x < 0.5];
    for [first, second] in [[Neumann, Robin], [Dirichlet, Neumann], [Robin, Dirichlet]] {
        for region in regions {
            let left = Field::from_fn(move |x, _, _| f64::from(region(x)));
            let [first_piece, second_piece] =
                [first, second].map(|k| case.condition(Side::YMin, k));
            let pieces = Boundary::piecewise([first_piece.only_where(left), second_piece.into()]);
            let found = order(20, &case.exact(), |n| {
                case.problem(stretched_grid(2, n), MIXED).with_boundary(Side::YMin, pieces.clone())
            });
            assert_order(found, SECOND, &format!("{first:?} meets {second:?}"));
        }
    }
}

#[test]
fn coefficients_may_jump_on_a_grid_line() {
    // u = g(x) cos y with D g' = cos x on both sides, whichever side the interface is counted to.
    let interfaces: [fn(f64) -> bool; 2] = [|x| x < 0.5, |x| x <= 0.5];
    for (left, scheme) in interfaces.into_iter().zip([Scheme::FiniteDifferences, Scheme::P1]) {
        let d = move |x: f64| if left(x) { 1.0 } else { 50.0 };
        let c = move |x: f64| if left(x) { 7.0 } else { 0.0 };
        let g = move |x: f64| 1.0 + (x.sin() - 0.5f64.sin()) / d(x);
        let exact = Field::from_fn(move |x, y, _| g(x) * y.cos());
        let source = Field::from_fn(move |x, y, _| (x.sin() + (d(x) + c(x)) * g(x)) * y.cos());
        let flux = Field::from_fn(move |x, y, _| -d(x) * g(x) * y.sin());
        let found = order(20, &exact, |n| {
            Problem::new(stretched_grid(2, n))
                .with_scheme(scheme)
                .with_diffusion(Field::from_fn(move |x, _, _| d(x)))
                .with_reaction(Field::from_fn(move |x, _, _| c(x)).with_jumps())
                .with_source(source.clone().with_jumps())
                .with_default_boundary(Condition::dirichlet(exact.clone()))
                .with_boundary(Side::YMax, Condition::neumann(flux.clone().with_jumps()))
        });
        let expected = if scheme == Scheme::P1 { SECOND_WITH_LOGARITHM } else { SECOND };
        assert_order(found, expected, &format!("jumps, {scheme}"));
    }
}

#[test]
fn diffusion_may_vanish_on_the_boundary() {
    // Radial conduction in a cylinder: -(x u')' = x f.
    let exact = Field::from_fn(|x, _, _| x.cos() - 1f64.cos());
    let found = order(64, &exact, |n| {
        clamped(unit_grid(1, n))
            .with_diffusion(Field::from_fn(|x, _, _| x))
            .with_source(Field::from_fn(|x, _, _| x.sin() + x * x.cos()))
            .with_boundary(Side::XMin, Condition::neumann(0.0))
    });
    assert_order(found, SECOND_WITH_LOGARITHM, "D = x");
}
