//! Writes the Schur complement on the free unknowns.

use std::ops::Range;

use zolotarev_core::internal::{size_of, values_mut, write_lines};
use zolotarev_core::{Operator, Pattern, Scalar, Shape, SparseMatrix, Stencil};

use super::relations::window;
use super::{Elimination, Kind, quotient};
use crate::rows::{Rows, assemble, reset, vanishes};
use crate::{Entries, Rewritten};

impl Elimination {
    /// Cuts off the faces that hold nothing free, and decouples the other eliminated nodes.
    /// Returns `None` if an entry has no place.
    pub(super) fn write_stencil<T: Scalar>(
        &mut self,
        rows: &Rows<'_, T>,
        spare: &mut Option<Rewritten<T>>,
    ) -> Option<Rewritten<T>> {
        let Entries::Stencil(given) = rows.entries else { return None };
        let (full, pattern) = (given.shape(), given.pattern());
        let window = window(full, &self.kinds);
        let mut shape = Shape::new(&window.each_ref().map(Range::len)[..full.dimensions()]).ok()?;
        for &axis in full.axes() {
            if full.is_periodic(axis) && shape.extent(axis) == full.extent(axis) {
                shape = shape.with_periodic(axis);
            }
        }
        let [nx, ny, nz] = shape.extents();
        let start = |line: usize| {
            full.index([window[0].start, window[1].start + line % ny, window[2].start + line / ny])
        };
        self.placement.select((0..ny * nz).map(start).map(|start| start..start + nx));

        let placeholder = self.placeholder(rows);
        let write = |lines: Range<usize>, planes: &mut [&mut [T]]| {
            let mut fits = true;
            for (line, start) in lines.map(start).enumerate() {
                for (target, (_, source)) in planes.iter_mut().zip(given.planes()) {
                    target[line * nx..][..nx].copy_from_slice(&source[start..][..nx]);
                }
                for (at, i) in (line * nx..).zip(start..start + nx) {
                    match self.kinds[i] {
                        Kind::Free => {}
                        Kind::Adjacent => fits &= self.mend_node(rows, given, i, planes, at),
                        Kind::Empty | Kind::Fixed => planes[0][at] = placeholder,
                        Kind::Penalised | Kind::Dependent => {
                            planes.iter_mut().for_each(|plane| plane[at] = T::ZERO);
                            planes[0][at] = placeholder;
                        }
                    }
                }
            }
            fits
        };
        let mut target = stencil_like(shape, pattern, spare);
        write_lines(&mut target, &write, |a, b| a && b).then_some(Rewritten::Stencil(target))
    }

    /// Replaces the couplings of node `i` to eliminated ones, in its copy at `at` of `planes`.
    fn mend_node<T: Scalar>(
        &self,
        rows: &Rows<'_, T>,
        given: &Stencil<T>,
        i: usize,
        planes: &mut [&mut [T]],
        at: usize,
    ) -> bool {
        let (shape, node) = (given.shape(), given.shape().node(i));
        let neighbour = |offset| shape.neighbour(node, offset).map(|node| shape.index(node));
        let (mut fits, mut added) = (true, 0.0);
        for (plane, (offset, source)) in given.planes().enumerate() {
            let Some(j) = neighbour(offset).filter(|&j| !self.kinds[j].is_free()) else { continue };
            planes[plane][at] = T::ZERO;
            self.substitute(rows, j, source[i], &mut |k, entry| {
                match given.offsets().iter().position(|&offset| neighbour(offset) == Some(k)) {
                    Some(plane) => planes[plane][at] += entry,
                    None => fits = false,
                }
                added += size_of(entry);
            });
        }
        if added > 0.0 {
            let couplings = planes[1..].iter().map(|plane| plane[at]);
            planes[0][at] = settled(planes[0][at], couplings, added);
        }
        fits && planes.iter().all(|plane| plane[at].is_finite())
    }

    /// Drops the eliminated unknowns, unless keeping their places reveals a grid.
    pub(super) fn write_sparse<T: Scalar>(
        &mut self,
        rows: &Rows<'_, T>,
        spare: &mut Option<Rewritten<T>>,
        numbers: &mut Vec<u32>,
    ) -> Option<Rewritten<T>> {
        let order = rows.order();
        let free = || (0..order).filter(|&i| self.kinds[i].is_free());
        reset(numbers, order);
        free().zip(0..).for_each(|(i, number)| numbers[i] = number);
        self.placement.select(free().map(|i| i..i + 1));
        let fill = |k: usize, row: &mut Vec<(usize, T)>| {
            self.remaining_row(rows, self.placement.given(k), row);
            row.iter_mut().for_each(|entry| entry.0 = numbers[entry.0] as usize);
        };
        let kept = self.placement.order();
        let takes_them = |spare: &mut Rewritten<T>| match spare {
            Rewritten::Sparse(spare) => spare.order() == kept && refill(spare, fill),
            _ => false,
        };
        let dropped =
            spare.take_if(takes_them).or_else(|| assemble(kept, fill).map(Rewritten::on_grid))?;
        if self.dependents.is_empty() || matches!(dropped, Rewritten::Stencil(_)) {
            return Some(dropped);
        }

        let placeholder = self.placeholder(rows);
        let in_place = assemble(order, |i, row| match self.kinds[i].is_free() {
            true => self.remaining_row(rows, i, row),
            false => row.push((i, placeholder)),
        })?;
        match Stencil::detect(&in_place) {
            Some(stencil) => self.write_stencil(&Rows::of(Entries::Stencil(&stencil)), spare),
            None => Some(dropped),
        }
    }

    /// Pushes the entries of a free row, the diagonal first. A column may come more than once.
    fn remaining_row<T: Scalar>(&self, rows: &Rows<'_, T>, i: usize, row: &mut Vec<(usize, T)>) {
        row.push((i, rows.diagonal(i)));
        let mut added = 0.0;
        rows.couplings(i, |j, entry| match self.kinds[j].is_free() {
            true => row.push((j, entry)),
            false => self.substitute(rows, j, entry, &mut |k, entry| {
                if k == i {
                    row[0].1 += entry
                } else {
                    row.push((k, entry))
                }
                added += size_of(entry);
            }),
        });
        if added > 0.0 {
            row[0].1 = settled(row[0].1, row[1..].iter().map(|entry| entry.1), added);
        }
    }

    /// Calls `add(k, entry)` for what `factor` times unknown `j` comes to in the free unknowns.
    fn substitute<T: Scalar>(
        &self,
        rows: &Rows<'_, T>,
        j: usize,
        factor: T,
        add: &mut dyn FnMut(usize, T),
    ) {
        match self.kinds[j] {
            _ if factor == T::ZERO => {}
            Kind::Free | Kind::Adjacent => add(j, factor),
            Kind::Empty | Kind::Fixed | Kind::Penalised => {}
            Kind::Dependent => rows.couplings(j, |k, entry| {
                self.substitute(rows, k, -factor * quotient(entry, rows.diagonal(j)), add);
            }),
        }
    }

    /// The diagonal of an eliminated node that stays in the grid: that of a free one.
    fn placeholder<T: Scalar>(&self, rows: &Rows<'_, T>) -> T {
        let free = (0..rows.order()).filter(|&i| self.kinds[i].is_free());
        let diagonal = free.map(|i| rows.diagonal(i).re()).find(|&diagonal| diagonal != 0.0);
        T::from(diagonal.unwrap_or(1.0))
    }
}

/// A diagonal after substitution. If the row sums to zero but for cancellation among terms of the
/// size `added`, it does so exactly afterwards.
fn settled<T: Scalar>(diagonal: T, couplings: impl Iterator<Item = T>, added: f64) -> T {
    let (sum, size) = couplings.fold((T::ZERO, 0.0), |(sum, size), c| (sum + c, size + size_of(c)));
    if vanishes(diagonal + sum, 2.0 * (size + added)) { -sum } else { diagonal }
}

/// A stencil to be overwritten: `spare`, if it is of that kind.
fn stencil_like<T: Scalar>(
    shape: Shape,
    pattern: Pattern,
    spare: &mut Option<Rewritten<T>>,
) -> Stencil<T> {
    let is_alike = |spare: &mut Rewritten<T>| matches!(spare, Rewritten::Stencil(s) if (s.shape(), s.pattern()) == (shape, pattern));
    match spare.take_if(is_alike) {
        Some(Rewritten::Stencil(stencil)) => stencil,
        _ => Stencil::zero(shape, pattern),
    }
}

/// Gives `matrix` the rows that `fill` pushes, and returns whether it had places for them.
fn refill<T: Scalar>(
    matrix: &mut SparseMatrix<T>,
    fill: impl Fn(usize, &mut Vec<(usize, T)>),
) -> bool {
    let ((starts, columns, values), mut row) = (values_mut(matrix), Vec::new());
    starts.windows(2).enumerate().all(|(i, ends)| {
        let (columns, values) = (&columns[ends[0]..ends[1]], &mut values[ends[0]..ends[1]]);
        row.clear();
        fill(i, &mut row);
        values.fill(T::ZERO);
        row.iter().all(|&(j, entry)| {
            entry.is_finite() && columns.binary_search(&j).map(|at| values[at] += entry).is_ok()
        })
    })
}
