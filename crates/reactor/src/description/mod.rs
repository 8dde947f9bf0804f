//! A core as its designer states it.

mod builder;
mod material;

use ndarray::{Array, ArrayD, ArrayViewD, Dimension};
use zolotarev_core::{Axis, Shape};
use zolotarev_kernels::internal::collected;

pub use self::builder::CoreBuilder;
pub use self::material::{Material, Quantity};

/// What happens at an edge of the core, in every group. `n` is the outward normal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Boundary {
    /// `dφ/dn = 0`, as on a plane of symmetry.
    Reflective,
    /// No incoming current: `D dφ/dn = -φ/2`.
    Vacuum,
    /// `D dφ/dn = -a φ`.
    Robin(f64),
    /// `φ = 0`.
    ZeroFlux,
}

impl Boundary {
    /// The outward current per unit of flux, unless the flux is held at zero.
    pub(crate) fn leakage(self) -> Option<f64> {
        match self {
            Self::Reflective => Some(0.0),
            Self::Vacuum => Some(0.5),
            Self::Robin(coefficient) => Some(coefficient),
            Self::ZeroFlux => None,
        }
    }
}

/// A map of materials with its boundaries and mesh, checked for consistency.
#[derive(Clone, Debug)]
pub struct Core {
    pub(crate) widths: Vec<Vec<f64>>,
    /// The number of equal cells across each width.
    pub(crate) cells: Vec<Vec<usize>>,
    map: ArrayD<u32>,
    /// The materials that the map uses.
    pub(crate) materials: Vec<Material>,
    /// For each entry of the map, x fastest, its position in `materials`.
    pub(crate) entries: Vec<Option<usize>>,
    pub(crate) sides: [Boundary; 6],
    pub(crate) stepped_edge: Boundary,
    pub(crate) buckling: f64,
    shape: Shape,
}

impl Core {
    /// Starts a core.
    ///
    /// `widths` has a list for each axis, x first. `map` is indexed `[x]`, `[y, x]` or `[z, y, x]`,
    /// and holds material numbers, with 0 for the outside. Each entry is divided into the fewest
    /// equal cells whose edges are at most `mesh_size`.
    pub fn builder<D: Dimension>(
        widths: impl IntoIterator<Item: Into<Vec<f64>>>,
        map: Array<u32, D>,
        mesh_size: f64,
    ) -> CoreBuilder {
        CoreBuilder::new(widths.into_iter().map(Into::into).collect(), map.into_dyn(), mesh_size)
    }

    /// The number of energy groups.
    pub fn groups(&self) -> usize {
        self.materials[0].diffusion.len()
    }

    /// The material numbers.
    pub fn map(&self) -> ArrayViewD<'_, u32> {
        self.map.view()
    }

    /// The nodes of the mesh, those outside the stepped edge included.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The coordinates at which the map's entries meet along `axis`, from 0 to the far side.
    /// Panics if the core does not have the axis.
    pub fn edges(&self, axis: Axis) -> Vec<f64> {
        let mut edges = vec![0.0];
        for width in &self.widths[axis.index()] {
            edges.push(edges[edges.len() - 1] + width);
        }
        edges
    }

    /// The coordinates of the nodes along `axis`. Panics if the core does not have the axis.
    pub fn nodes(&self, axis: Axis) -> Vec<f64> {
        let edges = self.edges(axis);
        let within = edges.windows(2).zip(&self.cells[axis.index()]).flat_map(|(ends, &cells)| {
            (0..cells).map(move |at| ends[0] + (ends[1] - ends[0]) * at as f64 / cells as f64)
        });
        collected(within.chain(edges.last().copied()))
    }

    /// Whether some material in the map has fission.
    pub fn has_fission(&self) -> bool {
        self.materials.iter().any(Material::is_fuel)
    }

    /// Whether some material in the map has a fixed source.
    pub fn has_source(&self) -> bool {
        self.materials.iter().flat_map(|material| &material.source).any(|&value| value > 0.0)
    }

    /// An estimate of the bytes that a [`Reactor`](crate::Reactor) needs for this core.
    pub fn memory(&self) -> usize {
        // The operator, its hierarchy, the search space and the work vectors.
        let per_group = 20 * self.shape.dimensions() + 30;
        let couplings = self.pairs(Material::transfer).len() + self.pairs(Material::births).len();
        self.shape.size().saturating_mul(8 * (per_group * self.groups() + couplings))
    }

    /// The groups `(from, to)` between which `rate` is positive in some material.
    pub(crate) fn pairs(&self, rate: fn(&Material, usize, usize) -> f64) -> Vec<(usize, usize)> {
        let groups = 0..self.groups();
        let all = groups.clone().flat_map(|to| groups.clone().map(move |from| (from, to)));
        all.filter(|&(from, to)| self.materials.iter().any(|m| rate(m, from, to) > 0.0)).collect()
    }
}
