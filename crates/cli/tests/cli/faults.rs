//! Bad input and usage end with status 2, and a message with the file, the place and the cause.

use zolotarev::ndarray::{Array2, Array3};

use crate::support::{Folder, PLATE};

#[test]
fn faults_in_a_problem_file_are_located() {
    let folder = Folder::new();
    folder.save("k.npy", &Array2::<f64>::ones((3, 4)));
    let cases: [(_, _, &[_]); 7] = [
        ("source", "sorce", &["p.toml:7:1", "equation.sorce", "did you mean `source`?"]),
        ("-2", r#""2*(x + 1""#, &["p.toml:7:", "equation.source", ")"]),
        (
            "diffusion = 1",
            r#"diffusion = "1 - x""#,
            &["p.toml:6:13", "equation.diffusion", "positive", "x = 1"],
        ),
        ("-2", r#""sqrt(x - 1)""#, &["p.toml:7:10", "equation.source", "NaN", "x = "]),
        ("-2", "nan", &["p.toml:7:10", "equation.source", "not finite"]),
        (
            "diffusion = 1",
            r#"diffusion = { file = "k.npy" }"#,
            &["p.toml:6:", "k.npy", "(3, 4)", "(16, 24)"],
        ),
        (
            "[grid]",
            "solver.method = \"bicgstap\"\n[grid]",
            &["p.toml:1:17", "solver.method", "`bicgstab`"],
        ),
    ];
    for (good, bad, parts) in cases {
        folder.write("p.toml", &PLATE.replace(good, bad));
        folder.refuses("solve p.toml --out u.npy --json", parts);
    }
    assert_eq!(folder.names(), ["k.npy", "p.toml", "plate.toml"]);
}

#[test]
fn faults_in_an_array_are_located() {
    let folder = Folder::new();
    let mut stencil =
        Array3::from_shape_fn((5, 3, 4), |(plane, ..)| if plane == 0 { 4.0 } else { -1.0 });
    folder.save("A.npy", &stencil);
    stencil[[0, 1, 2]] = f64::NAN;
    folder.save("nan.npy", &stencil);
    folder.save("row.npy", stencil.index_axis(zolotarev::ndarray::Axis(0), 0));
    folder.save("four.npy", &Array3::<f64>::ones((4, 3, 4)));
    folder.save("turned.npy", &Array2::<f64>::ones((4, 3)));

    folder.refuses("solve nan.npy", &["nan.npy", "[0, 1, 2]", "not finite"]);
    folder.refuses("solve A.npy --rhs row.npy", &["row.npy", "[1, 2]", "not finite"]);
    folder.refuses("solve A.npy --guess row.npy", &["row.npy", "[1, 2]", "not finite"]);
    folder.refuses("solve four.npy", &["four.npy", "[4, 3, 4]", "(5, ny, nx)"]);
    folder.refuses("solve A.npy --rhs turned.npy", &["turned.npy", "(4, 3)", "transpose"]);
    folder.refuses("solve plate.toml --guess turned.npy", &["turned.npy", "(4, 3)", "(17, 25)"]);
    folder.refuses("solve missing.mtx", &["missing.mtx", "cannot read"]);
}

#[test]
fn faults_in_the_arguments_get_advice() {
    let folder = Folder::new();
    folder.write("b.txt", "1\n");
    folder.refuses("slove plate.toml", &["'solve'"]);
    folder.refuses("solve plate.toml --methd adi", &["'--method'"]);
    folder.refuses("solve plate.toml --method fgmers", &["similar", "'fgmres'"]);
    folder.refuses("example poison", &["similar", "'poisson'"]);
    folder.refuses("solve plate.toml --tol -1e-8", &["--tol", "above 0"]);
    folder.refuses("solve plate.toml --shifts 1,nan", &["--shifts", "finite"]);
    folder.refuses("solve plate.toml --threads 0", &["--threads"]);
    folder.refuses("solve plate.toml --rhs b.txt", &["--rhs", "equation.source"]);
    folder.refuses("export plate.toml", &["--matrix"]);
}

#[test]
fn a_method_that_does_not_apply_is_bad_usage() {
    let folder = Folder::new();
    let arrow = (0..11).flat_map(|k| [(k, k, 20.0), (0, k, 1.0), (k, 0, 1.0)]);
    folder.save_matrix("A.mtx", 11, &arrow.collect::<Vec<_>>());
    folder.refuses("solve A.mtx --method adi", &["A.mtx", "adi", "grid"]);
}

#[test]
fn outputs_are_checked_before_the_input_is_read() {
    let folder = Folder::new();
    folder.refuses("solve missing.toml --out nowhere/u.npy", &["nowhere/u.npy", "no folder"]);
    folder.refuses("solve missing.toml --out u.xls", &["u.xls", ".npy"]);
    folder.refuses("solve missing.toml --history nowhere/h.csv", &["nowhere/h.csv"]);
    folder.refuses("solve missing.toml --out u.csv --history ./u.csv", &["u.csv", "twice"]);
    folder.refuses("solve A.npy --out A.npy", &["A.npy", "overwritten"]);
    folder.refuses("solve A.npy --guess g.csv --history g.csv", &["g.csv", "overwritten"]);
    folder.refuses("export plate.toml --matrix A.mtx --rhs b.xls", &["b.xls"]);
    assert_eq!(folder.names(), ["plate.toml"]);
}

#[test]
fn an_array_that_the_problem_reads_is_never_overwritten() {
    let folder = Folder::new();
    folder.save("k.npy", &Array2::<f64>::ones((17, 25)));
    for (good, with_file) in [
        ("diffusion = 1", r#"diffusion = [1, { file = "k.npy" }]"#),
        (r#"dirichlet = "x^2 + 3*y""#, r#"dirichlet = { file = "./k.npy" }"#),
    ] {
        folder.write("p.toml", &PLATE.replace(good, with_file));
        folder.refuses("solve p.toml --out k.npy", &["k.npy", "overwritten"]);
        folder.refuses("export p.toml --rhs k.npy", &["k.npy", "overwritten"]);
        folder.run("solve p.toml --out u.npy", 0);
    }
    assert!(folder.load::<f64>("k.npy").iter().all(|&k| k == 1.0));
}

#[test]
fn a_file_for_another_command_is_recognised() {
    let folder = Folder::new();
    folder.write("core.toml", &folder.run("example iaea-2d", 0)[0]);
    folder.save_matrix("A.mtx", 1, &[(0, 0, 1.0)]);
    folder.refuses("solve core.toml", &["core file", "zolotarev criticality"]);
    folder.refuses("criticality plate.toml", &["problem file", "zolotarev solve"]);
    folder.refuses("export A.mtx --rhs b.npy", &["A.mtx", "looks like a matrix"]);
    folder.refuses("solve plate.toml --history h.png", &["h.png", "CSV"]);
    folder.refuses("solve plate.toml --method msor --omega 1,1.1", &["--omegas"]);

    folder.write("plate.ini", PLATE);
    folder.refuses("solve plate.ini", &["name it .toml"]);
    folder.write("plate.toml.txt", PLATE);
    let report = folder.json("solve plate.toml.txt --tolerance 1e-3 --max-iterations 50", 0);
    assert_eq!(report["tolerance"], 1e-3);
}
