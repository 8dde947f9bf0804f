//! Finds the grid of a five- or seven-point matrix whose solid cells are left out.
//!
//! The other cells are numbered with x running fastest. So rows that are coupled to the next form
//! runs along x, and any other coupling leads to a run one line or one layer on: a layer if it
//! reaches further than a line can be long. Following those gives each run a place. They need not
//! be the places that the cells came from, only ones at which every coupling joins neighbours.

use std::ops::Range;
use std::sync::Arc;

use zolotarev_kernels::internal::threads::for_each_chunk;
use zolotarev_kernels::internal::{filled, push};
use zolotarev_kernels::zeros;

use super::{Pattern, Stencil, write_lines};
use crate::internal::parallel::{self, ROWS_PER_TASK};
use crate::{Axis, Operator, Scalar, Shape, SparseMatrix};

/// A grid with more than this many nodes for each row would be mostly waste.
const ROOM: usize = 2;

/// The rows that are looked at to tell lines from layers.
const SAMPLES: usize = 1024;

/// A sparse matrix as a stencil on a larger grid, whose other nodes have empty rows.
#[derive(Debug)]
pub struct Embedding<T> {
    /// The matrix on the grid.
    pub stencil: Stencil<T>,
    /// Where its rows lie.
    pub places: Arc<Places>,
}

/// The map between the rows of a matrix and the nodes of a grid.
#[derive(Debug)]
pub struct Places {
    nodes: Vec<u32>,
    /// The row at each node, or one that does not exist.
    rows: Vec<u32>,
}

impl Places {
    /// The number of rows.
    pub fn order(&self) -> usize {
        self.nodes.len()
    }

    /// Sets each node of `grid` to `value(row)`, or to zero.
    pub fn spread(&self, value: impl Fn(usize) -> f64 + Sync, grid: &mut [f64]) {
        for_each_chunk(grid, ROWS_PER_TASK, &|chunk, grid| {
            for (target, &row) in grid.iter_mut().zip(&self.rows[chunk * ROWS_PER_TASK..]) {
                *target = if (row as usize) < self.order() { value(row as usize) } else { 0.0 };
            }
        });
    }

    /// The node of a row.
    #[inline]
    pub fn node(&self, row: usize) -> usize {
        self.nodes[row] as usize
    }
}

impl<T: Scalar> Embedding<T> {
    /// The embedding of `matrix` in a grid of two or three axes that it fills at least half of.
    pub fn find(matrix: &SparseMatrix<T>) -> Option<Self> {
        let _span = tracing::debug_span!("embed").entered();
        u32::try_from(ROOM * matrix.order()).ok()?;
        let (shape, places) = Runs::of(matrix)?.laid_out()?;
        let mut this = Self { stencil: Stencil::zero(shape, Pattern::Star), places: places.into() };
        this.assign(matrix).then_some(this)
    }

    /// Takes the entries of `matrix`. Returns `false` if one of them does not join neighbours.
    pub fn assign(&mut self, matrix: &SparseMatrix<T>) -> bool {
        let (shape, places) = (self.stencil.shape(), &*self.places);
        let [nx, ny, _] = shape.extents();
        let copy = |lines: Range<usize>, planes: &mut [&mut [T]]| {
            planes.iter_mut().for_each(|plane| plane.fill(T::ZERO));
            let first = lines.start * nx;
            lines.into_iter().all(|line| {
                let y = line % ny;
                (line * nx..).zip(0..nx).all(|(node, x)| {
                    let row = places.rows[node] as usize;
                    let (columns, values) =
                        if row < places.order() { matrix.row(row) } else { (&[][..], &[][..]) };
                    columns.iter().zip(values).all(|(&column, &value)| {
                        let other = places.node(column);
                        let is_after = other > node;
                        let stays =
                            |at: usize, extent| if is_after { at + 1 < extent } else { at > 0 };
                        let plane = match other.abs_diff(node) {
                            0 => 0,
                            1 if stays(x, nx) => 1 + usize::from(is_after),
                            step if step == nx && stays(y, ny) => 3 + usize::from(is_after),
                            step if step == nx * ny => 5 + usize::from(is_after),
                            _ => return value == T::ZERO,
                        };
                        planes[plane][node - first] = value;
                        true
                    })
                })
            })
        };
        matrix.order() == places.order() && write_lines(&mut self.stencil, &copy, |a, b| a && b)
    }
}

/// The runs of a matrix's rows along x.
struct Runs<'a, T> {
    matrix: &'a SparseMatrix<T>,
    /// The first row of each, and then the order.
    starts: Vec<usize>,
    /// A coupling that reaches further than this leads to another layer.
    line: usize,
}

/// Some runs that are connected, each with the place of its first row in their bounding box.
struct Part {
    runs: Vec<(usize, [isize; 3])>,
    extents: [usize; 3],
}

impl<'a, T: Scalar> Runs<'a, T> {
    fn of(matrix: &'a SparseMatrix<T>) -> Option<Self> {
        let order = matrix.order();
        // In three dimensions, the second of three couplings onwards shows the length of a line.
        let mut line = None;
        for row in (0..order).step_by(order.div_ceil(SAMPLES) | 1) {
            match Vec::from_iter(couplings(matrix, row).filter(|&column| column > row))[..] {
                [next, beside, _] if next == row + 1 => line = line.max(Some(2 * (beside - row))),
                [_, _, _, ..] => return None,
                _ => {}
            }
        }
        let starts_in = |rows: Range<usize>| {
            Vec::from_iter(
                rows.filter(|&row| !couplings(matrix, row).any(|before| before + 1 == row)),
            )
        };
        let mut starts =
            parallel::reduce(0..order, ROWS_PER_TASK, &starts_in, |a, b| [a, b].concat());
        push(&mut starts, order);
        Some(Self { matrix, starts, line: line.unwrap_or(order) })
    }

    fn rows(&self, run: usize) -> Range<usize> {
        self.starts[run]..self.starts[run + 1]
    }

    /// The connected parts. A coupling that contradicts their places is left for the copy to find.
    fn parts(&self) -> Vec<Part> {
        let (mut is_placed, mut parts) = (filled(false, self.starts.len() - 1), Vec::new());
        for seed in 0..is_placed.len() {
            if std::mem::replace(&mut is_placed[seed], true) {
                continue;
            }
            let (mut runs, mut next) = (vec![(seed, [0; 3])], 0);
            while let Some(&(run, origin)) = runs.get(next) {
                next += 1;
                // The runs that were last met: along y and z, before and after.
                let mut met = [0..0, 0..0, 0..0, 0..0];
                let own = self.rows(run);
                for row in own.clone() {
                    for column in couplings(self.matrix, row).filter(|column| !own.contains(column))
                    {
                        let (axis, is_after) =
                            (1 + usize::from(column.abs_diff(row) > self.line), column > row);
                        let met = &mut met[2 * (axis - 1) + usize::from(is_after)];
                        if met.contains(&column) {
                            continue;
                        }
                        let other = self.starts.partition_point(|&start| start <= column) - 1;
                        *met = self.rows(other);
                        if !std::mem::replace(&mut is_placed[other], true) {
                            let mut place = origin;
                            place[0] += (row - own.start) as isize - (column - met.start) as isize;
                            place[axis] += if is_after { 1 } else { -1 };
                            push(&mut runs, (other, place));
                        }
                    }
                }
            }
            push(&mut parts, self.bounded(runs));
        }
        parts
    }

    fn bounded(&self, mut runs: Vec<(usize, [isize; 3])>) -> Part {
        let mut extents = [0; 3];
        for (axis, extent) in extents.iter_mut().enumerate() {
            let least = runs.iter().map(|run| run.1[axis]).min().unwrap_or(0);
            for (run, place) in &mut runs {
                place[axis] -= least;
                let length = if axis == 0 { self.rows(*run).len() } else { 1 };
                *extent = length.saturating_add_signed(place[axis]).max(*extent);
            }
        }
        Part { runs, extents }
    }

    /// Puts the parts side by side along x, on shelves that are stacked along the last axis.
    fn laid_out(&self) -> Option<(Shape, Places)> {
        let (order, mut parts) = (self.matrix.order(), self.parts());
        let mut extents =
            [0, 1, 2].map(|a| parts.iter().fold(1, |most, part| part.extents[a].max(most)));
        let last = if extents[2] > 1 { 2 } else { 1 };
        parts.sort_by_key(|part| std::cmp::Reverse(part.extents[last]));
        let (mut corner, mut corners) = ([0; 3], Vec::new());
        for part in &parts {
            if corner[0] + part.extents[0] > extents[0] {
                (corner[0], corner[last]) = (0, extents[last]);
            }
            extents[last] = extents[last].max(corner[last] + part.extents[last]);
            push(&mut corners, corner);
            corner[0] += part.extents[0];
        }
        let shape =
            Shape::new(&extents[..=last]).ok().filter(|shape| shape.size() <= ROOM * order)?;
        (shape.extent(Axis::X) > 1).then_some(())?;

        let (mut nodes, mut rows) = (zeros(order), filled(u32::MAX, shape.size()));
        for (part, corner) in parts.iter().zip(corners) {
            for &(run, place) in &part.runs {
                let first = shape.index([0, 1, 2].map(|a| corner[a] + place[a] as usize));
                let (own, numbers) = (self.rows(run), first as u32..);
                let taken = &mut rows[first..][..own.len()];
                taken.iter().all(|&row| row == u32::MAX).then_some(())?;
                taken.iter_mut().zip(own.start as u32..).for_each(|(taken, row)| *taken = row);
                nodes[own].iter_mut().zip(numbers).for_each(|(node, number)| *node = number);
            }
        }
        Some((shape, Places { nodes, rows }))
    }
}

/// The columns of a row's entries that are not zero, and not on the diagonal.
#[inline(always)]
fn couplings<T: Scalar>(matrix: &SparseMatrix<T>, row: usize) -> impl Iterator<Item = usize> {
    let (columns, values) = matrix.row(row);
    let entries = columns.iter().zip(values).filter(move |entry| *entry.0 != row);
    entries.filter(|entry| *entry.1 != T::ZERO).map(|entry| *entry.0)
}
