//! Solving stencils and matrices.

use zolotarev::ndarray::{Array2, Array3};
use zolotarev::{Complex64, Scalar};

use crate::support::{Folder, assert_mentions, norm, number};

const SHAPE: (usize, usize) = (13, 19);

/// Convection-diffusion with the given centre, which does not separate.
fn stencil<T: Scalar>(centre: T) -> Array3<T> {
    Array3::from_shape_fn((5, SHAPE.0, SHAPE.1), |(plane, j, i)| {
        let wind = 0.3 * ((i * j) as f64).sin();
        [centre, T::from(-1.0 - wind), T::from(-1.0 + wind), T::from(-1.2), T::from(-0.8)][plane]
    })
}

fn check_stencil<T: Scalar>(folder: &Folder, a: &Array3<T>, b: &Array2<T>) {
    let report = folder.json("solve A.npy --rhs b.npy --out u.npy", 0);
    let u = folder.load::<T>("u.npy");
    assert_eq!(u.shape(), b.shape());
    let residuals = b.indexed_iter().map(|((j, i), &b)| {
        let nodes =
            [[j, i], [j, i.wrapping_sub(1)], [j, i + 1], [j.wrapping_sub(1), i], [j + 1, i]];
        let terms = (0..5).filter_map(|plane| Some(a[[plane, j, i]] * *u.get(nodes[plane])?));
        b - terms.sum()
    });
    let residual = norm(residuals) / norm(b.iter().copied());
    assert!(residual <= 1e-8 && (residual - number(&report, "relative_residual")).abs() < 1e-14);
}

#[test]
fn stencils_and_right_hand_sides_may_each_be_real_or_complex() {
    let folder = Folder::new();
    let (real_a, complex_a) = (stencil(4.0), stencil(Complex64::new(4.0, 0.5)));
    let complex_b = Array2::from_shape_fn(SHAPE, |(j, i)| Complex64::cis((i * i + j) as f64));
    let real_b = complex_b.mapv(|z| z.re);
    folder.save("A.npy", &real_a);
    folder.save("b.npy", &real_b);
    check_stencil(&folder, &real_a, &real_b);
    folder.save("b.npy", &complex_b);
    check_stencil(&folder, &real_a.mapv(Complex64::from), &complex_b);
    folder.save("A.npy", &complex_a);
    check_stencil(&folder, &complex_a, &complex_b);
    folder.save("b.npy", &real_b);
    check_stencil(&folder, &complex_a, &real_b.mapv(Complex64::from));
}

#[test]
fn without_a_right_hand_side_the_solution_is_all_ones() {
    let folder = Folder::new();
    folder.save("A.npy", &stencil(4.0));
    assert_mentions(
        &folder.run("solve A.npy --tol 1e-12 --out u.csv", 0)[0],
        &["b is A times ones"],
    );
    assert_mentions(&folder.json("solve A.npy", 0)["notes"].to_string(), &["b is A times ones"]);
    assert!(folder.load::<f64>("u.csv").iter().all(|u| (u - 1.0).abs() < 1e-9));
}

#[test]
fn a_matrix_takes_a_text_column() {
    let folder = Folder::new();
    let entries = "1 1 2 0\n2 1 0 1\n2 2 3 0\n";
    folder.write(
        "A.mtx",
        &format!("%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n{entries}"),
    );
    folder.write("b.txt", "5\n0\n");
    folder.run("solve A.mtx --rhs b.txt --out u.npy", 0);
    let expected = [Complex64::new(3.0, 0.0), Complex64::new(0.0, -1.0)];
    assert!(
        norm(folder.load::<Complex64>("u.npy").iter().zip(expected).map(|(u, e)| u - e)) < 1e-7
    );
}

#[test]
fn stagnation_is_visible_and_leaves_the_old_output() {
    let folder = Folder::new();
    let shift: Vec<_> = (0..8).map(|j| ((j + 1) % 8, j, 1.0)).collect();
    folder.save_matrix("A.mtx", 8, &shift);
    folder.write("b.txt", "1\n0\n0\n0\n0\n0\n0\n0\n");
    folder.write("u.csv", "old");
    let solve = "solve A.mtx --rhs b.txt --method fgmres --precond none --out u.csv";

    let report = folder.json(&format!("{solve} --restart 4"), 1);
    assert!(report["status"] == "stagnated" && number(&report, "relative_residual") == 1.0);
    let [text, log] = folder.run(&format!("{solve} --restart 4"), 1);
    assert_mentions(&text, &["NOT SOLVED", "--keep-best"]);
    assert_mentions(&log, &["not solved"]);
    assert_eq!(folder.run(&format!("{solve} --restart 4 -q"), 1)[1], "");
    assert_eq!(folder.read("u.csv"), "old");

    folder.run(&format!("{solve} --restart 4 --keep-best"), 1);
    assert_eq!(folder.load::<f64>("u.csv").as_slice().unwrap(), [0.0; 8]);
    assert_eq!(folder.json(&format!("{solve} --restart 8"), 0)["iterations"], 8);
    assert_eq!(folder.load::<f64>("u.csv")[7], 1.0);
}

#[test]
fn a_singular_matrix_is_not_solved_and_has_a_full_report() {
    let folder = Folder::new();
    folder.save_matrix("A.mtx", 2, &[(0, 0, 1.0)]);
    folder.write("b.txt", "1\n1\n");
    for method in ["auto", "direct", "fgmres"] {
        let report =
            folder.json(&format!("solve A.mtx --rhs b.txt --out u.npy --method {method}"), 1);
        assert_ne!(report["status"], "converged");
        assert!((0.707..=1.0).contains(&number(&report, "relative_residual")), "{report}");
        let fields = "method parameters unknowns iterations predicted_factor observed_factor setup_seconds solve_seconds";
        assert!(fields.split(' ').all(|field| report.get(field).is_some()), "{report}");
    }
    assert!(!folder.path("u.npy").exists());
}
