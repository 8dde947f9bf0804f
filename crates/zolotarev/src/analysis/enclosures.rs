//! The regions around a spectrum that the size of the matrix allows.

use serde::Serialize;
use zolotarev_core::Scalar;
use zolotarev_core::region::Region;
use zolotarev_spectral::{self as spectral, Bound, Lanczos, gerschgorin, separable};

use super::{DENSE_ORDER, FACTORISABLE_ORDER};
use crate::{Error, SystemMatrix};

const ACCURACY: f64 = 0.01;

/// The products of an estimate, times the order of the matrix.
const LANCZOS_WORK: usize = 20_000_000;

/// A region that holds a spectrum, or is thought to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Enclosure {
    /// How it was found: `gerschgorin`, `bendixson`, `starke` or `field-of-values`.
    pub name: &'static str,
    /// Whether it is that of `W⁻¹ A`, the conditioned operator of ADI, and not that of `A`.
    pub conditioned: bool,
    /// Whether it is proven, rounding included, or only estimated.
    pub proven: bool,
    /// The region.
    pub region: Region,
}

pub(super) fn all<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Result<Vec<Enclosure>, Error> {
    let (a, order, is_normal) = (matrix.sparse(), matrix.order(), matrix.is_hermitian());
    let mut list = Vec::new();
    // A bound that cannot be had is left out, and the others still stand.
    let mut add = |name, conditioned, bound: Result<Bound<Region>, spectral::Error>| {
        list.extend(bound.map(|bound| Enclosure {
            name,
            conditioned,
            proven: bound.is_proven(),
            region: bound.into_inner(),
        }));
    };
    add("gerschgorin", false, Ok(gerschgorin::rectangle(a)?.into()));
    if order <= FACTORISABLE_ORDER {
        add("bendixson", false, spectral::matrix::bendixson(a, ACCURACY).map(Into::into));
        if !is_normal {
            add("starke", false, spectral::matrix::starke(a, ACCURACY).map(Into::into));
        }
        if !is_normal && order <= DENSE_ORDER {
            add(
                "field-of-values",
                false,
                spectral::matrix::field_of_values(a, 0.1).map(Into::into),
            );
        }
    } else if matrix.separable().is_none() {
        let lanczos = Lanczos::new().with_max_steps((LANCZOS_WORK / order).clamp(10, 300));
        add("bendixson", false, lanczos.bendixson(a).map(Into::into));
    }
    if let Some(operator) = matrix.separable() {
        add("bendixson", true, separable::bendixson(operator, ACCURACY).map(Into::into));
        if !is_normal {
            add("starke", true, separable::starke(operator, ACCURACY).map(Into::into));
        }
        if !is_normal && operator.shape().extents().iter().all(|&n| n <= FACTORISABLE_ORDER) {
            add("field-of-values", true, separable::field_of_values(operator, 0.1).map(Into::into));
        }
    }
    Ok(list)
}
