//! Seeded random finite volumes as application codes write them: with solid cells, sealed rooms,
//! penalties, identity rows, factors on the rows and columns, and numberings of their own.

use fastrand::Rng;
use zolotarev::{Axis, Pattern, Shape, SparseMatrix};

use super::between;
use super::reference::Floating;

pub(super) struct Case {
    pub(super) name: String,
    pub(super) a: SparseMatrix<f64>,
    pub(super) b: Vec<f64>,
    pub(super) floating: Vec<Floating>,
}

/// A smooth random field of about unit size, with some waves across the grid.
pub(super) fn waves(rng: &mut Rng, shape: Shape, most: f64) -> Vec<f64> {
    let terms: [[f64; 4]; 8] = [(); 8].map(|()| [(); 4].map(|()| most * (2.0 * rng.f64() - 1.0)));
    let value = |cell: usize| {
        let at = |axis: usize| shape.node(cell)[axis] as f64 / shape.extents()[axis] as f64;
        terms
            .iter()
            .map(|[x, y, z, phase]| 0.5 * (x * at(0) + y * at(1) + z * at(2) + phase).sin())
            .sum()
    };
    (0..shape.size()).map(value).collect()
}

/// The conductivity of each cell, which is zero in a solid one.
fn medium(rng: &mut Rng, shape: Shape, name: &mut String) -> Vec<f64> {
    let (contrast, field) = (between(rng, 1.0, 1e5), waves(rng, shape, 20.0));
    let (kind, mut k): (_, Vec<f64>) = match rng.u8(0..3) {
        0 => ("uniform", vec![1.0; shape.size()]),
        1 => ("smooth", field.iter().map(|f| contrast.powf(0.25 * f)).collect()),
        _ => ("two-phase", field.iter().map(|&f| if f > 0.5 { contrast } else { 1.0 }).collect()),
    };
    let (pores, level, rooms) = (waves(rng, shape, 40.0), between(rng, 0.2, 1.5), rng.usize(2..4));
    let is_wall = |cell: usize| {
        (0..2).any(|a| (shape.node(cell)[a] + 1).is_multiple_of(shape.extents()[a] / rooms + 1))
    };
    let mask = ["open", "porous", "porous", "walled"][rng.usize(..4)];
    for (cell, k) in k.iter_mut().enumerate() {
        if mask == "porous" && pores[cell] > level || mask == "walled" && is_wall(cell) {
            *k = 0.0;
        }
    }
    *name += &format!(", {kind} {contrast:.0e}, {mask}");
    k
}

/// Each cell's row as `(column, value)`, the diagonal first, and whether a wall holds the cell.
fn assemble(
    rng: &mut Rng,
    shape: Shape,
    k: &[f64],
    name: &mut String,
) -> Vec<(Vec<(usize, f64)>, bool)> {
    let is_open = [(); 6].map(|()| rng.u8(0..4) == 0);
    let speed =
        if rng.u8(0..4) == 0 { between(rng, 0.1, 8.0) / shape.extents()[0] as f64 } else { 0.0 };
    let flow = [(); 3].map(|()| speed * (2.0 * rng.f64() - 1.0));
    *name += if speed > 0.0 { ", with a flow" } else { "" };
    let row = |cell: usize| {
        let (mut row, mut is_held) = (vec![(cell, 0.0)], false);
        for (side, &offset) in Pattern::Star.offsets(shape)[1..].iter().enumerate() {
            match shape.neighbour(shape.node(cell), offset).map(|node| shape.index(node)) {
                Some(other) if k[cell] * k[other] > 0.0 => {
                    let upwind = (-f64::from(offset[side / 2]) * flow[side / 2]).max(0.0);
                    let link = 2.0 * k[cell] * k[other] / (k[cell] + k[other]) * (1.0 + upwind);
                    row[0].1 += link;
                    row.push((other, -link));
                }
                None if is_open[side] && k[cell] > 0.0 => {
                    (row[0].1, is_held) = (row[0].1 + 2.0 * k[cell], true)
                }
                _ => {}
            }
        }
        (row, is_held)
    };
    (0..shape.size()).map(row).collect()
}

/// The connected parts of more than one cell that nothing holds, each with its stiffest cell first.
fn floating_parts(rows: &[(Vec<(usize, f64)>, bool)]) -> Vec<Vec<usize>> {
    let (mut is_seen, mut parts) =
        (Vec::from_iter(rows.iter().map(|row| row.0.len() == 1)), Vec::new());
    for first in 0..rows.len() {
        let (mut part, mut pending, mut is_held) = (Vec::new(), vec![first], false);
        while let Some(cell) = pending.pop() {
            is_held |= rows[cell].1;
            if !std::mem::replace(&mut is_seen[cell], true) {
                part.push(cell);
                pending.extend(rows[cell].0.iter().map(|entry| entry.0));
            }
        }
        part.sort_by(|&a, &b| rows[b].0[0].1.total_cmp(&rows[a].0[0].1));
        parts.extend((!is_held && !part.is_empty()).then_some(part));
    }
    parts
}

pub(super) fn random_case(seed: u64, scale: usize) -> Case {
    let rng = &mut Rng::with_seed(seed ^ 0x5eed_ce11);
    let (dimensions, most) = if seed % 4 == 3 { (3, 22 * scale) } else { (2, 110 * scale) };
    let extents = Vec::from_iter((0..dimensions).map(|_| rng.usize(most / 4..most)));
    let mut shape = Shape::new(&extents).unwrap();
    shape = Axis::ALL.into_iter().filter(|_| rng.u8(0..6) == 0).fold(shape, Shape::with_periodic);
    let (mut name, size) = (format!("cells {extents:?}"), shape.size());
    let k = medium(rng, shape, &mut name);
    let mut rows = assemble(rng, shape, &k, &mut name);
    let unit = if rng.bool() { 1.0 } else { between(rng, 1e-14, 1e12) };
    rows.iter_mut().flat_map(|row| &mut row.0).for_each(|entry| entry.1 *= unit);
    let (smooth, electrodes) = (waves(rng, shape, 5.0), waves(rng, shape, 15.0));
    let mut b =
        Vec::from_iter((0..size).map(|cell| unit * (smooth[cell] + rng.f64() - 0.5) / size as f64));

    let (has_identity_rows, holding, penalty) = (rng.bool(), rng.u8(0..4), between(rng, 1e6, 1e30));
    name += ["", "", &format!(", penalty {penalty:.0e}"), ", electrodes"][usize::from(holding)];
    for (cell, (row, is_held)) in rows.iter_mut().enumerate() {
        match holding {
            _ if row[0].1 == 0.0 => (row[0].1, b[cell]) = (f64::from(has_identity_rows), 0.0),
            2 if electrodes[cell] > 1.3 => {
                let weight = penalty * row[0].1;
                (row[0].1, b[cell], *is_held) = (row[0].1 + weight, weight * smooth[cell], true);
            }
            3 if electrodes[cell] > 1.3 => {
                (*row, b[cell], *is_held) = (vec![(cell, 1.0)], smooth[cell], true)
            }
            _ => {}
        }
    }
    // The sources of a floating part are those of some field, and so balance under any flow.
    let (parts, noise) = (floating_parts(&rows), between(rng, 1e-4, 1.0));
    let field = Vec::from_iter(smooth.iter().map(|value| value + noise * rng.f64()));
    for &cell in parts.iter().flatten() {
        b[cell] =
            rows[cell].0[1..].iter().map(|&(other, a)| a * (field[other] - field[cell])).sum();
    }

    let (decades, scaling) = (between(rng, 0.3, 6.0), rng.usize(..8));
    let mut random =
        || Vec::from_iter((0..size).map(|_| 10f64.powf(decades * (2.0 * rng.f64() - 1.0))));
    let diagonal = |power: f64| {
        Vec::from_iter(
            rows.iter().map(|row| if row.0[0].1 > 0.0 { row.0[0].1.powf(power) } else { 1.0 }),
        )
    };
    let (kind, left, right) = match scaling {
        0 => ("random rows", random(), vec![1.0; size]),
        1 => ("rows over the diagonal", diagonal(-1.0), vec![1.0; size]),
        2 => ("a unit diagonal from both sides", diagonal(-0.5), diagonal(-0.5)),
        3 => ("random rows and columns", random(), random()),
        _ => ("no scaling", vec![1.0; size], vec![1.0; size]),
    };
    let numbering = ["whole", "whole", "whole", "indexed", "shuffled"][rng.usize(..5)];
    let mut kept = Vec::from_iter((0..size).filter(|&cell| numbering == "whole" || k[cell] > 0.0));
    if numbering == "shuffled" {
        rng.shuffle(&mut kept);
    }
    let mut place = vec![0; size];
    kept.iter().enumerate().for_each(|(index, &cell)| place[cell] = index);
    let mut triplets = Vec::new();
    for &i in &kept {
        triplets
            .extend(rows[i].0.iter().map(|&(j, a)| (place[i], place[j], left[i] * a * right[j])));
    }
    let null =
        |part: &Vec<usize>| part.iter().map(|&cell| (place[cell], right[cell].recip())).collect();
    Case {
        name: format!("{name}, {} floating, {kind} {decades:.1}, {numbering}", parts.len()),
        a: SparseMatrix::from_triplets(kept.len(), &triplets).unwrap(),
        b: kept.iter().map(|&cell| left[cell] * b[cell]).collect(),
        floating: parts.iter().map(null).collect(),
    }
}
