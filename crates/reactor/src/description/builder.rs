//! Gathering and checking the parts of a core.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::{ArrayD, Dimension};
use zolotarev_core::{Axis, Shape};

use super::{Boundary, Core, Material};
use crate::{Error, Side};

/// The parts of a [`Core`], from [`Core::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct CoreBuilder {
    widths: Vec<Vec<f64>>,
    map: ArrayD<u32>,
    mesh_size: f64,
    materials: BTreeMap<u32, Material>,
    sides: BTreeMap<Side, Boundary>,
    default: Boundary,
    buckling: f64,
}

impl CoreBuilder {
    pub(super) fn new(widths: Vec<Vec<f64>>, map: ArrayD<u32>, mesh_size: f64) -> Self {
        let (materials, sides) = Default::default();
        Self { widths, map, mesh_size, materials, sides, default: Boundary::Vacuum, buckling: 0.0 }
    }

    /// Defines the material that `number` stands for in the map.
    pub fn with_material(mut self, number: u32, material: Material) -> Self {
        self.materials.insert(number, material);
        self
    }

    /// Sets the boundary on one side of the map.
    pub fn with_boundary(mut self, side: Side, boundary: Boundary) -> Self {
        self.sides.insert(side, boundary);
        self
    }

    /// Sets the boundary on the stepped edge and the other sides. It starts as a vacuum.
    pub fn with_default_boundary(self, default: Boundary) -> Self {
        Self { default, ..self }
    }

    /// Sets `B²`, which adds `D B²` to every absorption for the leakage along missing axes.
    pub fn with_buckling(self, buckling: f64) -> Self {
        Self { buckling, ..self }
    }

    /// Checks the parts. A core needs fission, a fixed source or both.
    pub fn build(self) -> Result<Core, Error> {
        self.check_geometry()?;
        self.check_boundaries()?;
        self.check_materials()?;
        let (cells, shape) = self.divide()?;
        let used = BTreeSet::from_iter(self.map.iter().copied().filter(|&number| number != 0));
        let used = Vec::from_iter(used);
        let core = Core {
            entries: self.map.iter().map(|number| used.binary_search(number).ok()).collect(),
            materials: used.iter().map(|number| self.materials[number].clone()).collect(),
            sides: Side::ALL.map(|side| *self.sides.get(&side).unwrap_or(&self.default)),
            stepped_edge: self.default,
            buckling: self.buckling,
            widths: self.widths,
            map: self.map,
            cells,
            shape,
        };
        check_balance(&core)?;
        Ok(core)
    }

    fn check_geometry(&self) -> Result<(), Error> {
        let widths: Vec<usize> = self.widths.iter().rev().map(Vec::len).collect();
        if !(1..=3).contains(&widths.len()) || self.map.shape() != widths {
            return Err(Error::MapShape { map: self.map.shape().to_vec(), widths });
        }
        for (axis, widths) in Axis::ALL.into_iter().zip(&self.widths) {
            if let Some(index) = widths.iter().position(|&width| !is_positive(width)) {
                return Err(Error::Width { axis, index, value: widths[index] });
            }
        }
        if self.map.iter().all(|&number| number == 0) { Err(Error::EmptyMap) } else { Ok(()) }
    }

    fn check_boundaries(&self) -> Result<(), Error> {
        if self.buckling != 0.0 && !is_positive(self.buckling) {
            return Err(Error::Buckling(self.buckling));
        }
        if let Some(&side) = self.sides.keys().find(|side| side.axis().index() >= self.widths.len())
        {
            return Err(Error::NoSuchSide { side });
        }
        let sides = self.sides.iter().map(|(&side, &boundary)| (Some(side), boundary));
        for (side, boundary) in sides.chain([(None, self.default)]) {
            if let Some(value) = boundary.leakage().filter(|&a| a != 0.0 && !is_positive(a)) {
                return Err(Error::Robin { side, value });
            }
        }
        Ok(())
    }

    fn check_materials(&self) -> Result<(), Error> {
        if self.materials.contains_key(&0) {
            return Err(Error::MaterialZero);
        }
        let is_undefined = |number: u32| number != 0 && !self.materials.contains_key(&number);
        if let Some((entry, &material)) = self.map.indexed_iter().find(|e| is_undefined(*e.1)) {
            return Err(Error::UndefinedMaterial { material, entry: entry.slice().to_vec() });
        }
        let groups = self.materials.values().next().map_or(0, |first| first.diffusion.len());
        self.materials
            .iter()
            .try_for_each(|(&number, material)| material.check(number, groups.max(1)))
    }

    /// The cells across each width, and the nodes that they give.
    fn divide(&self) -> Result<(Vec<Vec<usize>>, Shape), Error> {
        // The margin keeps an exact multiple from gaining a cell by rounding.
        let count = |width: &f64| ((width / self.mesh_size * (1.0 - 1e-12)).ceil() as usize).max(1);
        let cells: Vec<Vec<usize>> =
            self.widths.iter().map(|widths| widths.iter().map(count).collect()).collect();
        let nodes = |cells: &Vec<usize>| cells.iter().copied().fold(1, usize::saturating_add);
        match Shape::new(&cells.iter().map(nodes).collect::<Vec<_>>()) {
            Ok(shape) if is_positive(self.mesh_size) => Ok((cells, shape)),
            _ => Err(Error::MeshSize(self.mesh_size)),
        }
    }
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}

/// Checks that neutrons are made, that fission can sustain itself, and that all are lost in the end.
fn check_balance(core: &Core) -> Result<(), Error> {
    let scattering = core.pairs(Material::transfer);
    let reached_from = |start: usize| {
        let (mut reached, mut next) = (vec![start], 0);
        while let Some(&group) = reached.get(next) {
            for &(from, to) in &scattering {
                if from == group && !reached.contains(&to) {
                    reached.push(to);
                }
            }
            next += 1;
        }
        reached
    };

    let fission = core.pairs(Material::births);
    let causes_fission = |group: &usize| fission.iter().any(|(from, _)| from == group);
    if fission.is_empty() && !core.has_source() {
        return Err(Error::NoFission);
    }
    if core.has_fission()
        && !fission.iter().any(|&(_, to)| reached_from(to).iter().any(causes_fission))
    {
        return Err(Error::NoChain);
    }

    let stepped_edge = core.entries.contains(&None).then_some(&core.stepped_edge);
    let mut boundaries = core.sides[..2 * core.widths.len()].iter().chain(stepped_edge);
    if core.buckling > 0.0 || boundaries.any(|boundary| boundary.leakage() != Some(0.0)) {
        return Ok(());
    }
    let absorbs = |&group: &usize| core.materials.iter().any(|m| m.absorption[group] > 0.0);
    match (0..core.groups()).find(|&group| !reached_from(group).iter().any(absorbs)) {
        Some(group) => Err(Error::NoLoss { group }),
        None => Ok(()),
    }
}
