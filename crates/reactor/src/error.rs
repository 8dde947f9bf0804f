//! Why a core cannot be described or solved.

use zolotarev_core::Axis;
use zolotarev_kernels::internal::catch_exhaustion;

use crate::{Quantity, Side};

/// A fault in a core, or a question that has no answer for it.
///
/// Fields count groups and map entries from 0, and messages from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The map does not fit the widths.
    #[error(
        "the map has shape {map:?}, but the widths give {widths:?}; give one to three axes, and \
         one width for each layer, row and column"
    )]
    #[non_exhaustive]
    MapShape {
        /// The shape of the map.
        map: Vec<usize>,
        /// The number of widths along each axis, x last.
        widths: Vec<usize>,
    },
    /// A width is not positive.
    #[error("width {} along {axis} is {value}; make it positive", index + 1)]
    #[non_exhaustive]
    Width {
        /// The axis.
        axis: Axis,
        /// The position along it.
        index: usize,
        /// The width.
        value: f64,
    },
    /// The largest cell edge is not positive, or gives more nodes than can be addressed.
    #[error(
        "the mesh size is {0:e}; make it positive, and large enough for the nodes to be stored"
    )]
    MeshSize(f64),
    /// The buckling is negative or not finite.
    #[error("the buckling is {0}; make it zero or positive")]
    Buckling(f64),
    /// A Robin coefficient is negative or not finite.
    #[error("the Robin coefficient is {value}; make it zero or positive")]
    #[non_exhaustive]
    Robin {
        /// The side, or `None` for the default boundary.
        side: Option<Side>,
        /// The coefficient.
        value: f64,
    },
    /// A boundary is given for an axis that the core does not have.
    #[error("the core has no {} axis; remove the boundary {side}", side.axis())]
    #[non_exhaustive]
    NoSuchSide {
        /// The side.
        side: Side,
    },
    /// Every entry of the map is 0.
    #[error("every entry of the map is 0, which is outside the core; place a material")]
    EmptyMap,
    /// A material has the number 0.
    #[error("0 marks the outside of the core; number the materials from 1")]
    MaterialZero,
    /// The map uses a material that is not defined.
    #[error(
        "material {material} in {} is not defined; define it, or correct the map",
        position(entry)
    )]
    #[non_exhaustive]
    UndefinedMaterial {
        /// Its number.
        material: u32,
        /// The index of its first entry in the map, x last.
        entry: Vec<usize>,
    },
    /// A list does not have one entry for each group.
    #[error(
        "{quantity} of material {material} has length {found}, but the number of groups is \
         {expected}, as the first diffusion list says; give one entry for each group"
    )]
    #[non_exhaustive]
    Groups {
        /// The material.
        material: u32,
        /// The list.
        quantity: Quantity,
        /// The length of the first material's diffusion coefficients, and at least 1.
        expected: usize,
        /// The length of this list.
        found: usize,
    },
    /// A constant is negative or not finite, or a diffusion coefficient is zero.
    #[error(
        "{quantity} of material {material} is {value} in group {}; make it {}",
        group + 1,
        if *quantity == Quantity::Diffusion { "positive" } else { "zero or positive" }
    )]
    #[non_exhaustive]
    Constant {
        /// The material.
        material: u32,
        /// The list.
        quantity: Quantity,
        /// The position in the list.
        group: usize,
        /// The value.
        value: f64,
    },
    /// The fission spectrum of a fuel is not a distribution.
    #[error("chi of material {material} sums to {sum}; scale it to sum to 1")]
    #[non_exhaustive]
    Spectrum {
        /// The material.
        material: u32,
        /// The sum.
        sum: f64,
    },
    /// There is no fission, so there is no `k`.
    #[error("no material in the map has fission; give a fuel a positive nu_fission")]
    NoFission,
    /// Fission neutrons never cause fission, so `k` is 0.
    #[error(
        "fission neutrons never reach a group that causes fission; check chi, and that scattering \
         is indexed [from][to]"
    )]
    NoChain,
    /// Some neutrons are never lost, so the equations are singular.
    #[error(
        "neutrons of group {} are never absorbed and cannot leak; add absorption, a buckling or an \
         open boundary",
        group + 1
    )]
    #[non_exhaustive]
    NoLoss {
        /// The group.
        group: usize,
    },
    /// Zero-flux boundaries hold all the nodes of the core, or all those of its fuel.
    #[error("the zero-flux boundaries leave no free node in the fuel; lower the mesh size")]
    NoUnknowns,
    /// A fixed-source problem has no source.
    #[error("no material in the map has a source; give one a positive source")]
    NoSource,
    /// A source in a core that is not subcritical has no steady flux.
    #[error(
        "k is {k_effective:.6}, so a source has no steady flux; make the core subcritical, or remove \
         the source"
    )]
    #[non_exhaustive]
    NotSubcritical {
        /// The core's eigenvalue.
        k_effective: f64,
    },
    /// A first iterate has the wrong shape.
    #[error("the guess has shape {found:?}; give it the shape of the flux, {expected:?}")]
    #[non_exhaustive]
    GuessShape {
        /// The shape of the flux.
        expected: Vec<usize>,
        /// The shape of the guess.
        found: Vec<usize>,
    },
    /// ADI is asked for outside two dimensions.
    #[error("the ADI strategies need a core of 2 dimensions, not {0}; use Davidson's method")]
    AdiDimensions(usize),
    /// An array is not finite, or a tolerance is out of range.
    #[error(transparent)]
    Core(#[from] zolotarev_core::Error),
    /// The multigrid hierarchy of a group cannot be built.
    #[error(transparent)]
    Multigrid(#[from] zolotarev_multigrid::Error),
    /// The spectrum of a group cannot be bounded.
    #[error(transparent)]
    Spectral(#[from] zolotarev_spectral::Error),
    /// The ADI iteration of a group cannot be set up.
    #[error(transparent)]
    Stationary(#[from] zolotarev_stationary::Error),
    /// The Krylov method of a fixed-source problem refuses its input.
    #[error(transparent)]
    Krylov(#[from] zolotarev_krylov::Error),
    /// The mesh does not fit in memory.
    #[error("out of memory, with {bytes} more bytes asked for; raise the mesh size")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the request that failed.
        bytes: usize,
    },
}

impl Error {
    /// The status of a report, if the core is sound and it is the method that has failed.
    pub fn status(&self) -> Option<zolotarev_core::Status> {
        use zolotarev_core::Status::{Breakdown, OutOfMemory};
        match self {
            Self::OutOfMemory { .. } => Some(OutOfMemory),
            Self::Multigrid(_) | Self::Spectral(_) | Self::Stationary(_) => Some(Breakdown),
            _ => None,
        }
    }
}

/// The result of `work`, or an error if it runs out of memory.
pub(crate) fn within_memory<R>(work: impl FnOnce() -> Result<R, Error>) -> Result<R, Error> {
    catch_exhaustion(work).map_err(|bytes| Error::OutOfMemory { bytes })?
}

/// An index into the map, as in `row 2, column 3`.
fn position(entry: &[usize]) -> String {
    let named = entry.iter().rev().zip(["column", "row", "layer"]).rev();
    named.map(|(index, name)| format!("{name} {}", index + 1)).collect::<Vec<_>>().join(", ")
}
