//! The regions around a spectrum that the size of the matrix allows.

use zolotarev_core::region::Region;
use zolotarev_core::{Operator, Scalar, Separable, SparseMatrix};

use crate::{Enclosure, Error, Lanczos, gerschgorin, matrix, separable};

/// Up to this order, all eigenvalues take no more than a few seconds.
pub const DENSE_ORDER: usize = 1024;

/// Up to this order, a sparse factorisation is quick.
pub const FACTORISABLE_ORDER: usize = 10_000;

const ACCURACY: f64 = 0.01;

/// The products of an estimate, times the order of the matrix.
const LANCZOS_WORK: usize = 20_000_000;

/// A region, with the name of the way that it was found.
#[derive(Debug)]
pub struct Bound {
    /// That name.
    pub name: &'static str,
    /// Whether it is for `W⁻¹ A`.
    pub conditioned: bool,
    /// Whether it is more than an estimate.
    pub proven: bool,
    /// The region.
    pub region: Region,
}

/// Those of `a`, whose `factors` may be known. A bound that cannot be had is left out.
pub fn affordable_bounds<T: Scalar>(
    a: &SparseMatrix<T>,
    factors: Option<&Separable<T>>,
    is_normal: bool,
) -> Result<Vec<Bound>, Error> {
    let (order, mut list) = (a.order(), Vec::new());
    let mut add = |name, conditioned, found: Option<(Region, bool)>| {
        list.extend(found.map(|(region, proven)| Bound { name, conditioned, proven, region }));
    };
    add("gerschgorin", false, proven(Ok(gerschgorin::rectangle(a)?)));
    if order <= FACTORISABLE_ORDER {
        add("bendixson", false, proven(matrix::bendixson(a, ACCURACY)));
        if !is_normal {
            add("starke", false, proven(matrix::starke(a, ACCURACY)));
        }
        if !is_normal && order <= DENSE_ORDER {
            add("field-of-values", false, proven(matrix::field_of_values(a, 0.1)));
        }
    } else if factors.is_none() {
        let lanczos = Lanczos::new().with_max_steps((LANCZOS_WORK / order).clamp(10, 300));
        let estimate = lanczos.bendixson(a).ok();
        add("bendixson", false, estimate.map(|found| (found.into_inner().into(), false)));
    }
    if let Some(operator) = factors {
        add("bendixson", true, proven(separable::bendixson(operator, ACCURACY)));
        if !is_normal {
            add("starke", true, proven(separable::starke(operator, ACCURACY)));
        }
        if !is_normal && operator.shape().extents().iter().all(|&n| n <= FACTORISABLE_ORDER) {
            add("field-of-values", true, proven(separable::field_of_values(operator, 0.1)));
        }
    }
    Ok(list)
}

fn proven(found: Result<Enclosure<impl Into<Region>>, Error>) -> Option<(Region, bool)> {
    Some((found.ok()?.into_inner().into(), true))
}
