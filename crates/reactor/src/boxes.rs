//! Integration over the box around a node (Wachspress and Habetler 1960, figure 3).
//!
//! The box reaches halfway to the neighbouring nodes, so it takes one corner of each of the 2, 4 or
//! 8 cells that meet at the node. Bit `a` of a corner's number says whether it lies before or after
//! the node along axis `a`.

use crate::{Boundary, Core, Material};

/// A cell along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    /// The column, row or layer of the map.
    pub(crate) entry: usize,
    pub(crate) width: f64,
}

pub(crate) struct NodeBox<'a> {
    core: &'a Core,
    /// The widths of the cells before and after the node, and 0 beyond the map.
    widths: [[f64; 2]; 3],
    materials: [Option<&'a Material>; 8],
}

impl<'a> NodeBox<'a> {
    /// The box of the node that has `cells` before and after it along each axis of the core.
    pub(crate) fn new(core: &'a Core, cells: &[[Option<Cell>; 2]]) -> Self {
        let mut node = Self { core, widths: [[0.0; 2]; 3], materials: [None; 8] };
        for (widths, cells) in node.widths.iter_mut().zip(cells) {
            *widths = cells.map(|cell| cell.map_or(0.0, |cell| cell.width));
        }
        for corner in 0..1 << cells.len() {
            let entry = (0..cells.len()).try_rfold(0, |entry, axis| {
                Some(entry * core.widths[axis].len() + cells[axis][corner >> axis & 1]?.entry)
            });
            node.materials[corner] =
                entry.and_then(|e| core.entries[e]).map(|m| &core.materials[m]);
        }
        node
    }

    /// The corners that lie in the core.
    fn corners(&self) -> impl Iterator<Item = (usize, &'a Material)> {
        self.materials
            .iter()
            .enumerate()
            .filter_map(|(corner, material)| Some((corner, (*material)?)))
    }

    /// The volume of a corner, or the area of its face across one axis.
    fn measure(&self, corner: usize, across: Option<usize>) -> f64 {
        let axes = (0..self.core.widths.len()).filter(|&axis| Some(axis) != across);
        axes.map(|axis| 0.5 * self.widths[axis][corner >> axis & 1]).product()
    }

    /// The pieces of the core's surface that pass through the node across `axis`, with their areas.
    fn surfaces(&self, axis: usize) -> impl Iterator<Item = (Boundary, f64)> {
        let exposed = self.corners().filter(move |(c, _)| self.materials[c ^ 1 << axis].is_none());
        exposed.map(move |(corner, _)| {
            let outward = 1 - (corner >> axis & 1);
            let boundary = match self.widths[axis][outward] {
                0.0 => self.core.sides[2 * axis + outward],
                _ => self.core.stepped_edge,
            };
            (boundary, self.measure(corner, Some(axis)))
        })
    }

    pub(crate) fn is_inside(&self) -> bool {
        self.corners().next().is_some()
    }

    /// Whether the node lies on or beyond a zero-flux boundary.
    pub(crate) fn is_held(&self) -> bool {
        let mut surfaces = (0..self.core.widths.len()).flat_map(|axis| self.surfaces(axis));
        match self.is_inside() {
            true => surfaces.any(|(boundary, _)| boundary == Boundary::ZeroFlux),
            false => self.core.stepped_edge == Boundary::ZeroFlux,
        }
    }

    pub(crate) fn integral(&self, density: impl Fn(&Material) -> f64) -> f64 {
        self.corners()
            .map(|(corner, material)| density(material) * self.measure(corner, None))
            .sum()
    }

    /// The current to the next node along `axis`, per unit of difference in flux.
    pub(crate) fn conductance(&self, group: usize, axis: usize) -> f64 {
        let after = self.corners().filter(|(corner, _)| corner >> axis & 1 == 1);
        after
            .map(|(c, m)| m.diffusion[group] * self.measure(c, Some(axis)) / self.widths[axis][1])
            .sum()
    }

    /// The current out of the core along `axis`, per unit of flux.
    pub(crate) fn leakage(&self, axis: usize) -> f64 {
        self.surfaces(axis).map(|(boundary, area)| boundary.leakage().unwrap_or(0.0) * area).sum()
    }

    /// The removal and the leakage of a group, per unit of flux.
    pub(crate) fn sink(&self, group: usize) -> f64 {
        let leakage: f64 = (0..self.core.widths.len()).map(|axis| self.leakage(axis)).sum();
        leakage + self.integral(|material| material.removal(group, self.core.buckling))
    }
}
