//! The regions around a spectrum that the size of the matrix allows.

use serde::{Deserialize, Serialize};
use zolotarev_core::Scalar;
use zolotarev_core::region::Region;
use zolotarev_spectral::{self as spectral, Enclosure, Lanczos, gerschgorin, separable};

use super::{DENSE_ORDER, FACTORISABLE_ORDER};
use crate::{Error, SystemMatrix};

const ACCURACY: f64 = 0.01;

/// The products of an estimate, times the order of the matrix.
const LANCZOS_WORK: usize = 20_000_000;

/// A region that holds a spectrum, or is thought to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpectralBound {
    /// How it was found: `gerschgorin`, `bendixson`, `starke` or `field-of-values`.
    pub name: String,
    /// Whether it is that of `W⁻¹ A`, the conditioned operator of ADI, and not that of `A`.
    pub conditioned: bool,
    /// Whether it is proven, rounding included, or only estimated.
    pub proven: bool,
    /// The region.
    pub region: Region,
}

pub(super) fn all<T: Scalar>(matrix: &SystemMatrix<'_, T>) -> Result<Vec<SpectralBound>, Error> {
    let (a, order, is_normal) = (matrix.sparse()?, matrix.order(), matrix.is_hermitian());
    let mut list = Vec::new();
    // A bound that cannot be had is left out, and the others still stand.
    let mut add = |name: &str, conditioned, found: Option<(Region, bool)>| {
        let name = name.to_owned();
        list.extend(found.map(|(region, proven)| SpectralBound {
            name,
            conditioned,
            proven,
            region,
        }));
    };
    add("gerschgorin", false, proven(Ok(gerschgorin::rectangle(a)?)));
    if order <= FACTORISABLE_ORDER {
        add("bendixson", false, proven(spectral::matrix::bendixson(a, ACCURACY)));
        if !is_normal {
            add("starke", false, proven(spectral::matrix::starke(a, ACCURACY)));
        }
        if !is_normal && order <= DENSE_ORDER {
            add("field-of-values", false, proven(spectral::matrix::field_of_values(a, 0.1)));
        }
    } else if matrix.separable().is_none() {
        let lanczos = Lanczos::new().with_max_steps((LANCZOS_WORK / order).clamp(10, 300));
        let estimate = lanczos.bendixson(a).ok();
        add("bendixson", false, estimate.map(|found| (found.into_inner().into(), false)));
    }
    if let Some(operator) = matrix.separable() {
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

fn proven(found: Result<Enclosure<impl Into<Region>>, spectral::Error>) -> Option<(Region, bool)> {
    Some((found.ok()?.into_inner().into(), true))
}
