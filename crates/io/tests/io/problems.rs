use std::f64::consts::PI;
use std::fs;

use ndarray::{Array, array};
use zolotarev_discretize::*;
use zolotarev_io::{ProblemFile, write_array};

use crate::{assert_refused, encodings};

const SQUARE: &str = r#"[constants]
k = 2
[grid]
x = { from = 0, to = 1, cells = 4 }
y = { from = 0, to = 1, cells = 2 }
[equation]
diffusion = "k"
[boundary]
default = { dirichlet = 0 }
"#;

fn square() -> Problem {
    let grid = Grid::new([Nodes::uniform(0.0, 1.0, 4), Nodes::uniform(0.0, 1.0, 2)]).unwrap();
    Problem::new(grid).with_diffusion(2.0).with_default_boundary(Condition::dirichlet(0.0))
}

fn parse(text: &str) -> ProblemFile {
    ProblemFile::parse(text, "p.toml").unwrap()
}

#[track_caller]
fn assert_same(file: &ProblemFile, problem: Problem) {
    let (found, expected) = (file.assemble().unwrap(), problem.assemble().unwrap());
    assert_eq!(found.operator(), expected.operator());
    assert_eq!(found.rhs(), expected.rhs());
}

#[test]
fn a_file_gives_the_system_that_the_library_builds() {
    let file = parse(
        r#"format = 1
        [constants]
        d = "1/pe"
        pe = "e*half"
        half = 0x32
        e = 2
        [grid]
        x = { from = -1, to = 1, cells = "pe/10" }
        y = { from = 0, to = "2*pi", cells = 6, cluster = 1.5 }
        [equation]
        diffusion = ["d", "1 + y"]
        velocity = ["2*y*(1 - x^2)", -1]
        form = "conservative"
        reaction = "if(x < 0, 1, 3)"
        source = "sin(x*y)"
        [boundary]
        default = { dirichlet = "x + y" }
        x_max = { robin = 2 }
        y_max = { robin = "2 + x", value = 3 }
        y_min = [{ where = "x <= 0", dirichlet = 1 }, { neumann = "x" }]
        [discretization]
        convection = "exponential"
        [solver]
        tolerance = 1e-6
        max_iterations = 1_000
        method = "adi"
        "#,
    );
    let of_x = |f: fn(f64) -> f64| Field::from_fn(move |x, _, _| f(x));
    let grid = Grid::new([Nodes::uniform(-1.0, 1.0, 10), Nodes::clustered(0.0, 2.0 * PI, 6, 1.5)]);
    let inlet = Condition::dirichlet(1.0).only_where(of_x(|x| f64::from(x <= 0.0)));
    let problem = Problem::new(grid.unwrap())
        .with_axis_diffusion([0.01.into(), Field::from_fn(|_, y, _| 1.0 + y)])
        .with_velocity([Field::from_fn(|x, y, _| 2.0 * y * (1.0 - x * x)), (-1.0).into()])
        .with_form(Form::Conservative)
        .with_reaction(of_x(|x| if x < 0.0 { 1.0 } else { 3.0 }).with_jumps())
        .with_source(Field::from_fn(|x, y, _| (x * y).sin()))
        .with_default_boundary(Condition::dirichlet(Field::from_fn(|x, y, _| x + y)))
        .with_boundary(Side::XMax, Condition::robin(2.0, 0.0))
        .with_boundary(Side::YMax, Condition::robin(of_x(|x| 2.0 + x), 3.0))
        .with_boundary(
            Side::YMin,
            Boundary::piecewise([inlet, Condition::neumann(of_x(|x| x)).into()]),
        )
        .with_convection(Convection::Exponential);
    assert_same(&file, problem);
    let solver = file.solver().clone();
    assert_eq!(
        (solver.tolerance.unwrap().value, solver.max_iterations.unwrap().value),
        (1e-6, 1000)
    );
    let method = solver.method.unwrap();
    assert_eq!(
        (&*method.value, &*method.place.to_string()),
        ("adi", "p.toml:26:18: solver.method")
    );
    assert!(solver.preconditioner.is_none() && file.exact().is_none());
}

#[test]
fn elements_tensors_and_periodic_axes_are_exposed_in_three_dimensions() {
    let file = parse(
        r#"grid.x = { from = 0, to = 1, cells = 3 }
        grid.y = { nodes = [0, "1/4", 0.5, 2] }
        grid.z = { from = 0, to = 1, cells = 4 }
        equation.diffusion = [[2, 0.5, 0], [0.25, 1, 0], [0, 0, "1 + z"]]
        equation.velocity = [10, 0, 20]
        equation.reaction = 1
        boundary = { default = "periodic", z_min = { dirichlet = 1 }, z_max = { neumann = 2 } }
        discretization = { scheme = "P1", convection = "supg", diagonal = "falling", mass = "lumped" }"#,
    );
    let y = Nodes::given([0.0, 0.25, 0.5, 2.0]);
    let grid = Grid::new([Nodes::uniform(0.0, 1.0, 3), y, Nodes::uniform(0.0, 1.0, 4)]).unwrap();
    let mut tensor = [[2.0, 0.5, 0.0], [0.25, 1.0, 0.0], [0.0; 3]].map(|row| row.map(Field::from));
    tensor[2][2] = Field::from_fn(|_, _, z| 1.0 + z);
    let problem = Problem::new(grid)
        .with_diffusion_tensor(tensor)
        .with_velocity([10.0, 0.0, 20.0])
        .with_reaction(1.0)
        .with_default_boundary(Boundary::periodic())
        .with_boundary(Side::ZMin, Condition::dirichlet(1.0))
        .with_boundary(Side::ZMax, Condition::neumann(2.0))
        .with_scheme(Scheme::P1)
        .with_convection(Convection::Supg)
        .with_diagonal(Diagonal::Falling)
        .with_mass(Mass::Lumped);
    assert_same(&file, problem);
}

#[test]
fn arrays_are_found_beside_the_file_in_any_encoding() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let cells = array![[1.0, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]];
    let (nodes, side) = (Array::range(0.0, 15.0, 1.0), array![3.0, 1.0, 2.0]);
    write_array(path("k.csv"), &cells).unwrap();
    write_array(path("f.npy"), &nodes).unwrap();
    write_array(path("g.mtx"), &side).unwrap();
    fs::write(path("y.txt"), "0 0.5 1").unwrap();
    let text = SQUARE
        .replace("\"k\"", "{ file = \"k.csv\" }\nsource = { file = \"f.npy\" }\nvelocity = 0")
        .replace("{ from = 0, to = 1, cells = 2 }", "{ nodes = { file = \"y.txt\" } }")
        + "x_min.dirichlet.file = \"g.mtx\" # température\n";
    let problem = square()
        .with_diffusion(cells.clone())
        .with_source(nodes.into_shape_with_order((3, 5)).unwrap())
        .with_boundary(Side::XMin, Condition::dirichlet(side));
    for bytes in encodings(&text) {
        fs::write(path("p.toml"), bytes).unwrap();
        assert_same(&ProblemFile::read(path("p.toml")).unwrap(), problem.clone());
    }
    for (table, cause) in [
        ("1,2\n1,2\n1,2\n1,2", "k.csv: the array has shape (4, 2), the transpose of the (2, 4)"),
        ("1,2,3", "(2, 4) for a value per cell or (3, 5) for one per node"),
        ("1,2,3,4\n5,nan,7,8", "k.csv:2:3: the value is not finite"),
        ("1,2,3,4\n5,-6,7,8", "must be positive"),
    ] {
        fs::write(path("k.csv"), table).unwrap();
        let system = ProblemFile::read(path("p.toml")).and_then(|file| file.assemble());
        assert_refused(system, &["p.toml:7:", "equation.diffusion", cause]);
    }
}

#[test]
fn the_exact_solution_is_compared_and_its_faults_are_located() {
    let error = |exact: &str| {
        let file = parse(&SQUARE.replace("[boundary]", &format!("exact = '{exact}'\n[boundary]")));
        let system = file.assemble().unwrap();
        let error = system.discretization().max_error(&[0.0; 3], file.exact().unwrap());
        error.map_err(|error| file.locate(error))
    };
    assert_eq!(error("x*y + k").unwrap(), 3.0);
    assert_refused(error("log(x - 0.5)"), &["p.toml:8:9: equation.exact:"]);
}

#[test]
fn each_fault_has_its_line_column_key_and_cause() {
    #[rustfmt::skip]
    let cases = [
        ("diffusion", "difusion", "7:1: equation.difusion:", "did you mean `diffusion`?"),
        ("[boundary]", "[boundry]", "8:2: boundry:", "did you mean `boundary`?"),
        ("cells = 4", "cell = 4", "4:25: grid.x.cell:", "did you mean `cells`?"),
        ("[constants]", "format = 2\nnew = 1\n[constants]", "1:10: format:", "update"),
        ("\"k\"", "1/k", "7:13:", "TOML"),
        ("diffusion = \"k\"", "", "6:1: equation:", "`diffusion` is missing"),
        ("\"k\"", "\"1 + kk\"", "7:18: equation.diffusion:", "unknown name `kk`"),
        ("\"k\"", "'''\n1 +\n  z'''", "9:3: equation.diffusion:", "no coordinate z"),
        ("\"k\"", "\"x - 0.5\"", "7:13: equation.diffusion:", "must be positive"),
        ("\"k\"", "[1, 0]", "7:17: equation.diffusion[1]:", "must be positive"),
        ("\"k\"", "[[1, 0], [0, -1]]", "7:26: equation.diffusion[1][1]:", "must be positive"),
        ("\"k\"", "[[2, 1], [1, 2]]", "7:13: equation.diffusion:", "use P1"),
        ("\"k\"", "[1, 2, 3]", "7:13: equation.diffusion:", "a list of 2"),
        ("\"k\"", "nan", "7:13: equation.diffusion:", "not finite"),
        ("\"k\"", "true", "7:13: equation.diffusion:", "a number"),
        ("\"k\"", "{ file = 'no.npy' }", "7:22: equation.diffusion.file:", "no.npy: cannot read"),
        ("\"k\"", "1\nsource = 'sqrt(-x)'", "8:10: equation.source:", "NaN at x = 0.25"),
        ("\"k\"", "1\nvelocity = 1", "8:12: equation.velocity:", "a list of 2"),
        ("\"k\"", "1\nvelocity = [0, '0/0']", "8:16: equation.velocity[1]:", "NaN"),
        ("k = 2", "k = 'a'\na = 'b'\nb = '2*a'", "4:5: constants.b:", "a -> b -> a"),
        ("k = 2", "k = 'x'", "2:6: constants.k:", "cannot depend on x"),
        ("k = 2", "k = 'lenght'\nlength = 1", "2:6: constants.k:", "did you mean `length`?"),
        ("k = 2", "pi = 3", "2:6: constants.pi:", "cannot name a constant"),
        ("cells = 4", "cells = 2.5", "4:33: grid.x.cells:", "whole number"),
        ("cells = 4", "cells = 1e15", "3:1: grid:", "memory"),
        ("cells = 4", "cells = 1", "4:5: grid.x:", "nothing is unknown"),
        ("cells = 4", "nodes = [0, 1]", "4:14: grid.x.from:", "`nodes`"),
        ("1, cells = 4", "0, cells = 4", "4:22: grid.x.to:", "above `from`"),
        ("from = 0, to = 1, cells = 4", "nodes = [0, 2, 1]", "4:5: grid.x:", "ascending"),
        ("y = {", "z = {", "3:1: grid:", "`y` is missing"),
        ("default", "x_min", "8:1: boundary:", "x_max has no boundary condition"),
        ("= 0 }", "= '1/x' }", "9:25: boundary.default.dirichlet:", "inf at x = 0.0"),
        ("= 0 }", "= 0, neumann = 1 }", "9:11: boundary.default:", "exactly one"),
        ("= 0 }", "= 0, where = 'x < 0.5' }", "9:11: boundary.default:", "no condition on"),
        ("= 0 }", "= 0 }\nx_min = 'periodic'", "10:9: boundary.x_min:", "x_max is not"),
        ("= 0 }", "= 0 }\nx_min = 'neumann'", "10:9: boundary.x_min:", "{ dirichlet = 0 }"),
        ("= 0 }", "= 0 }\nz_min = { neumann = 0 }", "10:9: boundary.z_min:", "no z axis"),
        ("= 0 }", "= 0 }\n[solver]\ntolerance = 2", "11:13: solver.tolerance:", "below 1"),
        ("= 0 }", "= 0 }\n[solver]\ntol = 0.1", "11:1: solver.tol:", "`tolerance`?"),
        ("= 0 }", "= 0 }\n[discretization]\nconvection = 'upwnd'", "11:14: disc", "`upwind`?"),
        ("= 0 }", "= 0 }\n[discretization]\nconvection = 'supg'", "11:14: disc", "with P1"),
    ];
    for (old, new, place, cause) in cases {
        let file = ProblemFile::parse(&SQUARE.replacen(old, new, 1), "p.toml");
        assert_refused(file.and_then(|file| file.assemble()), &[&format!("p.toml:{place}"), cause]);
    }
}

#[test]
fn a_long_chain_of_constants_needs_no_deep_stack() {
    let chain: String = (0..20_000).map(|k| format!("c{k} = 'c{}'\n", k + 1)).collect();
    let text = SQUARE.replace("k = 2", &format!("k = 'c0'\n{chain}c20000 = 2"));
    assert_same(&parse(&text), square());
}
