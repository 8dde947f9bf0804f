//! The `sylvester` and `lyapunov` commands.

use zolotarev::ndarray::{Array1, Array2, Ix2, array};
use zolotarev::{Complex64, Scalar};

use crate::support::{Folder, assert_mentions, norm, number};

fn tridiagonal(order: usize, bands: [f64; 3]) -> Array2<f64> {
    let entry = |(i, j): (usize, usize)| if i.abs_diff(j) < 2 { bands[1 + j - i] } else { 0.0 };
    Array2::from_shape_fn((order, order), entry)
}

fn waves(rows: usize, columns: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, columns), |(i, j)| ((i * (j + 1)) as f64).cos())
}

fn load<T: Scalar>(folder: &Folder, name: &str) -> Array2<T> {
    folder.load(name).into_dimensionality::<Ix2>().unwrap()
}

#[test]
fn sylvester_solves_in_full_and_in_factors() {
    let folder = Folder::new();
    let (a, b) = (tridiagonal(90, [-1.1, 2.0, -0.9]), tridiagonal(70, [-1.0, 2.0, -1.0]));
    let (f, g) = (waves(90, 2), waves(70, 2));
    let c = f.dot(&g.t());
    for (name, matrix) in
        [("A.mtx", &a), ("B.npy", &b), ("C.npy", &c), ("F.npy", &f), ("G.csv", &g)]
    {
        folder.save(name, matrix);
    }
    let residual = |x: Array2<f64>| norm(a.dot(&x) + x.dot(&b) - &c) / norm(c.clone());
    for flags in
        ["", "--interval 0.1,4", "--strategy leja", "--method direct", "--shifts 0.01,0.1:0.2,1+1i"]
    {
        let report = folder.json(&format!("sylvester A.mtx B.npy C.npy --out X.npy {flags}"), 0);
        let found = residual(load(&folder, "X.npy"));
        assert!(found <= 1e-10 && (found - number(&report, "relative_residual")).abs() < 1e-13);
    }
    let factored = "sylvester A.mtx B.npy --left F.npy --right G.csv";
    let report = folder.json(&format!("{factored} --out-left Y.npy --out-right Z.npy"), 0);
    let (y, z) = (load::<f64>(&folder, "Y.npy"), load(&folder, "Z.npy"));
    assert!(residual(y.dot(&z.t())) <= 1e-10 && report["rank"] == y.ncols());

    let report = folder.json("sylvester A.mtx B.npy C.npy --max-iter 3 --out none.npy", 1);
    assert!(report["status"] == "iteration-limit" && !folder.path("none.npy").exists());
    folder.refuses("sylvester B.npy A.mtx C.npy", &["C.npy", "90 x 70", "70 x 90"]);
    folder.refuses("sylvester A.mtx B.npy C.npy --out C.npy", &["named twice"]);
    folder.refuses(&format!("{factored} --out X.npy"), &["--out"]);
}

#[test]
fn one_complex_file_makes_the_equation_complex() {
    let (folder, z) = (Folder::new(), Complex64::new);
    folder.save("A.npy", &array![[0.0, 1.0], [-1.0, 0.0]]);
    folder.save("B.npy", &array![[2.0]]);
    folder.save("C.npy", &array![z(2.0, 1.0), z(-1.0, 2.0)]);
    folder.run("sylvester A.npy B.npy C.npy --out X.npy", 0);
    assert!(
        norm(load::<Complex64>(&folder, "X.npy") - array![[z(1.0, 0.0)], [z(0.0, 1.0)]]) < 1e-14
    );
}

#[test]
fn singular_and_unstable_equations_write_nothing() {
    let folder = Folder::new();
    folder.save_matrix("A.mtx", 2, &[(0, 0, 1.0), (1, 1, 2.0)]);
    folder.save_matrix("B.mtx", 2, &[(0, 0, -1.0), (1, 1, 3.0)]);
    folder.save("C.npy", &Array2::<f64>::ones((2, 2)));
    for (command, status) in [("sylvester A.mtx B.mtx", "singular"), ("lyapunov B.mtx", "unstable")]
    {
        assert_eq!(folder.json(&format!("{command} C.npy --out X.npy"), 1)["status"], status);
        assert!(!folder.path("X.npy").exists());
    }
    assert_mentions(&folder.run("lyapunov B.mtx C.npy", 1)[0], &["NOT SOLVED", "not stable"]);
}

#[test]
fn lyapunov_takes_a_mass_matrix_and_transposes() {
    let folder = Folder::new();
    let (a, e) = (tridiagonal(300, [1.3, -2.1, 0.7]), tridiagonal(300, [1.0, 4.0, 0.5]));
    let (b, c) = (waves(300, 2), Array1::linspace(0.0, 1.0, 300));
    for (name, matrix) in [("A.npy", &a), ("E.npy", &e), ("B.npy", &b)] {
        folder.save(name, matrix);
    }
    folder.save("C.npy", &c);
    let check = |arguments: &str, a: &Array2<f64>, e: &Array2<f64>, b: &Array2<f64>| {
        folder.run(&format!("lyapunov A.npy {arguments} --mass E.npy --out Z.npy"), 0);
        let (z, source) = (load::<f64>(&folder, "Z.npy"), b.dot(&b.t()));
        let half = a.dot(&z).dot(&e.dot(&z).t());
        assert!(norm(&half + &half.t() + &source) <= 2e-10 * norm(source));
    };
    check("B.npy", &a, &e, &b);
    check("B.npy --shifts -0.05,-0.5+0.2i", &a, &e, &b);
    let column = c.into_shape_with_order((300, 1)).unwrap();
    check("C.npy --transpose", &a.t().to_owned(), &e.t().to_owned(), &column);
    folder.refuses("lyapunov A.npy B.npy --transpose", &["B.npy", "transposing"]);
    folder.refuses("lyapunov A.npy B.npy --shifts 1", &["negative real parts"]);
}

#[test]
fn a_factor_that_may_have_decimal_commas_is_refused() {
    let folder = Folder::new();
    folder.save_matrix("A.mtx", 2, &[(0, 0, -1.0), (1, 1, -1.0)]);
    folder.write("B.csv", "1,5\n2,5\n");
    folder.refuses("lyapunov A.mtx B.csv", &["B.csv:1:", "decimal mark"]);
    folder.refuses("sylvester A.mtx A.mtx --left B.csv --right B.csv", &["B.csv:1:"]);
    // A full right-hand side has a known width.
    folder.run("sylvester A.mtx A.mtx B.csv --out X.npy", 0);
    assert!(norm(load::<f64>(&folder, "X.npy") + array![[0.5, 2.5], [1.0, 2.5]]) < 1e-14);
}
