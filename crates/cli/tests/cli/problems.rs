//! Solving and exporting problem files.

use zolotarev::ndarray::s;

use crate::support::{Folder, PLATE, assert_mentions, norm, number};

#[test]
fn the_solution_has_every_node_in_any_format() {
    let folder = Folder::new();
    for name in ["u.npy", "u.csv", "u.mtx"] {
        let report = folder.json(&format!("solve plate.toml --tol 1e-12 --out {name}"), 0);
        let u = folder.load::<f64>(name);
        assert_eq!(u.shape(), [17, 25]);
        let exact = |j: usize, i: usize| (i as f64 / 12.0).powi(2) + 3.0 * j as f64 / 16.0;
        let errors = u.indexed_iter().map(|(index, u)| (u - exact(index[0], index[1])).abs());
        let largest = errors.fold(0.0, f64::max);
        assert!(largest < 1e-10 && (largest - number(&report, "max_error")).abs() < 1e-14);
    }
    folder.run("solve plate.toml --out u.vtk", 0);
    let vtk = std::fs::read(folder.path("u.vtk")).unwrap();
    assert_mentions(&String::from_utf8_lossy(&vtk), &["DIMENSIONS 25 17 1"]);
}

#[test]
fn the_report_tells_what_ran_and_how_well() {
    let folder = Folder::new();
    let report = folder.json("solve plate.toml --method adi --threads 3", 0);
    assert_eq!([&report["status"], &report["method"]], ["converged", "adi"]);
    assert_eq!([&report["unknowns"], &report["threads"]], [23 * 15, 3]);
    assert_eq!(report["iterations"], report["parameters"]["shifts"].as_array().unwrap().len());
    assert!(number(&report, "observed_factor") <= number(&report, "predicted_factor"));
    assert!(number(&report, "setup_seconds") > 0.0 && number(&report, "solve_seconds") > 0.0);
    assert!(report.get("history").is_none());

    let [text, log] = folder.run("solve plate.toml --method adi --threads 1", 0);
    let parts = [
        "25 x 17 nodes",
        "345 unknowns",
        "shifts",
        "guaranteed",
        "Observed",
        "True residual",
        "1 thread\n",
    ];
    assert_mentions(&text, &parts);
    assert_eq!(log, "");
    assert_mentions(&folder.run("solve plate.toml -v", 0)[1], &["solve", "time.busy"]);
}

#[test]
fn flags_override_the_solver_table() {
    let folder = Folder::new();
    let table = "[solver]\nmethod = \"cg\"\npreconditioner = \"none\"\ntolerance = 1e-3\nmax_iterations = 2\n";
    folder.write("p.toml", &format!("{PLATE}{table}"));
    let report = folder.json("solve p.toml", 1);
    assert_eq!([&report["status"], &report["method"]], ["iteration-limit", "cg"]);
    assert_eq!(report["iterations"], 2);
    let residual = number(&folder.json("solve p.toml --max-iter 500", 0), "relative_residual");
    assert!(residual <= 1e-3 && residual > 1e-5);
    let report = folder.json("solve p.toml --max-iter 500 --method adi --tol 1e-11", 0);
    assert!(report["method"] == "adi" && number(&report, "relative_residual") <= 1e-11);
}

#[test]
fn given_shifts_are_the_ones_that_run() {
    let folder = Folder::new();
    let report = folder.json("solve plate.toml --method adi --shifts 0.05,0.4,3 --accelerate", 0);
    assert_eq!(
        report["parameters"]["shifts"],
        serde_json::json!([[0.05, 0.0], [0.4, 0.0], [3.0, 0.0]])
    );
    assert!(report["parameters"]["accelerator"].is_string());
}

#[test]
fn each_parameter_has_a_flag() {
    let folder = Folder::new();
    for (flags, parameter, expected) in [
        ("adi --cycle-length 3", "/shifts/2/1", "0.0"),
        ("adi --variant three-term", "/variant", r#""three-term""#),
        ("block-adi --stripe-width 2", "/stripe_width", "2"),
        ("sor --omega 1.5+0i", "/omega", "[[1.5,0.0]]"),
        ("sor --blocks y-lines", "/blocks", r#""y-lines""#),
        ("sor --ordering natural", "/ordering", r#""natural""#),
        ("msor --omegas 1.2,1.5", "/omega", "[[1.2,0.0],[1.5,0.0]]"),
        ("chebyshev --ellipse 1,0.99,0", "/ellipse/real_semi_axis", "0.99"),
        ("multigrid --multigrid-cycle w", "/multigrid/cycle", r#""w""#),
        ("multigrid --precision double", "/multigrid/precision", r#""double""#),
        ("fgmres --precond ilut --fill 3", "/fill", "3"),
        ("ilut --drop-tolerance 0.01", "/drop_tolerance", "0.01"),
        ("ilu0 --restart 7", "/restart", "7"),
    ] {
        let report = folder.json(&format!("solve plate.toml --method {flags}"), 0);
        let found = report["parameters"].pointer(parameter).map(ToString::to_string);
        assert_eq!(found.as_deref(), Some(expected), "{flags}: {report}");
    }
    folder.refuses("solve plate.toml --method adi --omega 1.5", &["relaxation factor", "sor"]);
}

#[test]
fn a_guess_holds_every_node_or_the_unknowns() {
    let folder = Folder::new();
    folder.run("solve plate.toml --tol 1e-12 --out u.npy", 0);
    folder.save("inner.npy", folder.load::<f64>("u.npy").slice(s![1..16, 1..24]));
    for guess in ["u.npy", "inner.npy"] {
        assert_eq!(
            folder.json(&format!("solve plate.toml --guess {guess} --out u.npy"), 0)["iterations"],
            0
        );
    }
}

#[test]
fn the_history_has_a_row_for_each_iteration() {
    let folder = Folder::new();
    let report = folder.json("solve plate.toml --method adi --history h.csv", 0);
    assert!(folder.read("h.csv").starts_with("iteration,relative_residual\n0,1e0\n"));
    let history = folder.load::<f64>("h.csv");
    let last = history.shape()[0] - 1;
    assert_eq!(report["iterations"], last);
    assert_eq!(history[[last, 0]], last as f64);
    assert!((history[[last, 1]] / number(&report, "relative_residual") - 1.0).abs() < 1e-12);
}

#[test]
fn the_exported_system_is_the_one_that_is_solved() {
    let folder = Folder::new();
    let report = folder.json("solve plate.toml --tol 1e-6 --out u.npy", 0);
    folder.run("export plate.toml --matrix A.mtx --rhs b.mtx --stencil A.npy", 0);
    let (a, b, u) =
        (folder.load::<f64>("A.mtx"), folder.load::<f64>("b.mtx"), folder.load::<f64>("u.npy"));
    let u = u.slice(s![1..16, 1..24]);
    let products =
        a.rows().into_iter().map(|row| row.iter().zip(u).map(|(a, u)| a * u).sum::<f64>());
    let residual = norm(b.iter().zip(products).map(|(b, au)| b - au)) / norm(b.iter().copied());
    assert!(residual <= 1e-6 && (residual - number(&report, "relative_residual")).abs() < 1e-14);

    for input in ["A.mtx", "A.npy"] {
        folder.run(&format!("solve {input} --rhs b.mtx --out v.npy"), 0);
        assert!(folder.load::<f64>("v.npy").iter().zip(u).all(|(v, u)| (v - u).abs() < 1e-3));
    }
}

#[test]
fn an_unbalanced_neumann_problem_is_not_solved() {
    let folder = Folder::new();
    folder.write("p.toml", &PLATE.replace(r#"dirichlet = "x^2 + 3*y""#, "neumann = 0"));
    assert_eq!(folder.json("solve p.toml", 1)["status"], "incompatible");
}

#[test]
fn the_solution_is_the_same_at_any_thread_count() {
    let folder = Folder::new();
    folder.write("p.toml", &PLATE.replace("24", "300").replace("16", "260"));
    let [one, three] = [1, 3].map(|threads| {
        folder.run(&format!("solve p.toml --threads {threads} --out u.npy"), 0);
        folder.load::<f64>("u.npy")
    });
    assert!(one == three);
}
