//! Reduces a model of heat carried along a rod from 2,000 states to a handful, and compares the
//! error of its transfer function with the bound that the Hankel singular values give.

use std::error::Error;

use ndarray::{Array1, Array2, s};
use zolotarev_core::{Complex64, Matrix, Operator, SparseMatrix, Tridiagonal};
use zolotarev_direct::{dense, sparse};
use zolotarev_sylvester::{Lyapunov, Options, hankel_singular_values};

const STATES: usize = 2000;

/// `E x' = A x + B u`, `y = C x`.
struct System {
    a: SparseMatrix<f64>,
    mass: SparseMatrix<f64>,
    b: Array2<f64>,
    c: Array2<f64>,
}

impl System {
    /// Linear elements for `T' = Tₓₓ - 10 Tₓ`, heated over the first fifth of the rod. The output
    /// is the mean temperature of the last fifth.
    fn rod() -> Result<Self, Box<dyn Error>> {
        let (h, fifth) = (1.0 / (STATES + 1) as f64, STATES / 5);
        let (mut b, mut c) = (Array2::zeros((STATES, 1)), Array2::zeros((1, STATES)));
        b.slice_mut(s![..fifth, ..]).fill(h);
        c.slice_mut(s![.., STATES - fifth..]).fill(1.0 / fifth as f64);
        let a = Tridiagonal::toeplitz(STATES, [1.0 / h + 5.0, -2.0 / h, 1.0 / h - 5.0])?;
        let mass = Tridiagonal::toeplitz(STATES, [h / 6.0, 4.0 * h / 6.0, h / 6.0])?;
        Ok(Self { a: a.to_sparse(), mass: mass.to_sparse(), b, c })
    }

    /// The square-root method: projects on the `order` leading singular vectors of `Q* E P`.
    fn truncated(
        &self,
        p: &Array2<f64>,
        q: &Array2<f64>,
        order: usize,
    ) -> Result<Self, Box<dyn Error>> {
        let svd = dense::svd(q.t().dot(&times(&self.mass, p)).view())?;
        let weights = Array1::from_iter(svd.values[..order].iter().map(|value| value.powf(-0.5)));
        let left = q.dot(&svd.u.slice(s![.., ..order])) * &weights;
        let right = p.dot(&svd.v.slice(s![.., ..order])) * &weights;
        let project =
            |matrix| SparseMatrix::from_dense(left.t().dot(&times(matrix, &right)).view());
        let (a, mass) = (project(&self.a)?, project(&self.mass)?);
        Ok(Self { a, mass, b: left.t().dot(&self.b), c: self.c.dot(&right) })
    }

    /// `C (iω E - A)⁻¹ B`.
    fn response(&self, frequency: f64) -> Result<Complex64, Box<dyn Error>> {
        let [a, mass] = [&self.a, &self.mass].map(|real| real.map(|_, _, x| Complex64::from(x)));
        let matrix = mass.combined(Complex64::new(0.0, frequency), -Complex64::ONE, &a)?;
        let state = sparse::lu(&matrix)?.solve_columns(self.b.mapv(Complex64::from).view())?;
        Ok(self.c.mapv(Complex64::from).dot(&state)[[0, 0]])
    }
}

fn times(matrix: &SparseMatrix<f64>, columns: &Array2<f64>) -> Array2<f64> {
    let mut product = Array2::zeros((matrix.order(), columns.ncols()));
    matrix.entries().for_each(|(i, j, a)| product.row_mut(i).scaled_add(a, &columns.row(j)));
    product
}

fn main() -> Result<(), Box<dyn Error>> {
    let (rod, options) = (System::rod()?, Options::default());

    let p = Lyapunov::new(&rod.a, Some(&rod.mass), &options)?.solve(&rod.b)?;
    let q = Lyapunov::transposed(&rod.a, Some(&rod.mass), &options)?.solve(&rod.c)?;
    for (name, gramian) in [("controllability", &p), ("observability", &q)] {
        let (outcome, rank) = (&gramian.report.outcome, gramian.factor.ncols());
        let (status, steps, residual) =
            (outcome.status, outcome.iterations, outcome.relative_residual);
        println!("{name}: {status} in {steps} steps, rank {rank}, residual {residual:.1e}");
    }
    let values = hankel_singular_values(&p.factor, &q.factor, Some(&rod.mass))?;

    println!("order  largest error  bound");
    for order in [2, 4, 6, 8] {
        let reduced = rod.truncated(&p.factor, &q.factor, order)?;
        let mut error: f64 = 0.0;
        for frequency in (0..25).map(|k| 10f64.powf(f64::from(k) / 6.0)) {
            error = error.max((rod.response(frequency)? - reduced.response(frequency)?).norm());
        }
        let bound = 2.0 * values[order..].iter().sum::<f64>();
        println!("{order:5}  {error:13.2e}  {bound:.2e}");
        assert!(error <= bound);
    }
    Ok(())
}
