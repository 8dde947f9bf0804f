//! The choice of coarse points: a greedy independent set of the strong couplings.
//!
//! A point becomes coarse unless a short enough path of strong dependences leads from it to a
//! coarse point. Taken in a banded order this packs them closely, and regularly on a grid.

use std::ops::Range;

use zolotarev_kernels::internal::filled;
use zolotarev_kernels::zeros;

use crate::greedy::{Blocks, Marks};
use crate::parallel::{map, pieces, pieces_of};
use crate::real::Real;
use crate::rows::{LONG, Rows};

/// How far a fine point may lie from the nearest coarse one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reach {
    /// One strong coupling, as in the first pass of Ruge and Stüben (1987).
    Neighbour,
    /// Two of them, which is called aggressive coarsening.
    SecondNeighbour,
}

/// The marks of points, as bits: each is 0 until it is known to be one of these.
const COARSE: u8 = 2;
const BESIDE_COARSE: u8 = 1;

/// The coarse points of a level.
pub(crate) struct Splitting {
    /// For each point, its number on the coarse level, or [`FINE`](Self::FINE).
    pub(crate) numbers: Vec<u32>,
    pub(crate) coarse_order: usize,
    pub(crate) reach: Reach,
}

impl Splitting {
    pub(crate) const FINE: u32 = u32::MAX;

    pub(crate) fn new<F: Real>(a: &Rows<F>, blocks: Blocks, reach: Reach) -> Self {
        let marks = blocks.mark(|rows, marks| {
            for row in rows {
                if marks.get(row) != 0 || a.strong(row).columns.is_empty() {
                    continue;
                }
                match marks_around(a, row, marks) {
                    around if around & COARSE != 0 => marks.raise(row, BESIDE_COARSE),
                    BESIDE_COARSE if reach == Reach::SecondNeighbour => {}
                    _ => cover(a, row, marks),
                }
            }
        });

        let count = |rows: Range<usize>| marks[rows].iter().filter(|&&mark| mark == COARSE).count();
        let counts = map(pieces(a.order()), count);
        let coarse_order = counts.iter().sum();
        // A level that hardly shrinks is made the last, lest there be no end to them.
        if coarse_order > a.order() / 10 * 9 {
            return Self { numbers: filled(Self::FINE, a.order()), coarse_order: 0, reach };
        }
        let is_coarse = |row: usize| marks[row] == COARSE;
        let firsts =
            counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count)));
        let mut numbers = zeros(a.order());
        map(
            pieces(a.order()).zip(pieces_of(&mut numbers)).zip(firsts),
            |((rows, numbers), first)| {
                let mut next = first as u32;
                for (row, number) in rows.zip(numbers) {
                    *number = if is_coarse(row) { next } else { Self::FINE };
                    next += u32::from(is_coarse(row));
                }
            },
        );
        Self { numbers, coarse_order, reach }
    }

    #[inline(always)]
    pub(crate) fn is_coarse(&self, row: usize) -> bool {
        self.numbers[row] != Self::FINE
    }
}

/// The union of the marks of the points on which `row` depends.
#[inline(always)]
fn marks_around<F: Real>(a: &Rows<F>, row: usize, marks: &Marks) -> u8 {
    a.strong(row).columns.iter().fold(0, |all, &column| all | marks.get(column as usize))
}

/// Whether `row` depends strongly `on` a point, as a very long row is taken to.
#[inline(always)]
fn depends<F: Real>(a: &Rows<F>, row: usize, on: usize) -> bool {
    let columns = a.strong(row).columns;
    columns.len() > LONG
        || columns.iter().fold(false, |found, &column| found | (column == on as u32))
}

/// Gives `row` a coarse point. Where a dependence goes one way only, as from downstream or from
/// beside a better conductor, the point at its far end serves both.
#[inline(always)]
fn cover<F: Real>(a: &Rows<F>, row: usize, marks: &mut Marks) {
    let mut coarse = row;
    for (column, _) in a.strong(row).iter() {
        if marks.get(column) == 0
            && !a.strong(column).columns.is_empty()
            && !depends(a, column, row)
        {
            coarse = column;
            break;
        }
    }
    marks.raise(row, BESIDE_COARSE);
    marks.raise(coarse, COARSE);
    for (column, _) in a.row(coarse).iter() {
        if marks.get(column) == 0 && depends(a, column, coarse) {
            marks.raise(column, BESIDE_COARSE);
        }
    }
}
