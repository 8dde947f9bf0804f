//! The matrix as it is given, a row at a time and in real numbers.

use zolotarev_core::internal::real_form;
use zolotarev_core::{Complex64, Scalar, Shape, SparseMatrix, Stencil};
use zolotarev_kernels::internal::prefetch;

/// A sparse matrix or a stencil, whose entries are `parts` doubles each: 2 if they are complex.
pub(crate) struct Source<'a> {
    pub(crate) order: usize,
    pub(crate) parts: usize,
    storage: Storage<'a>,
}

enum Storage<'a> {
    Sparse { starts: &'a [usize], columns: &'a [usize], values: &'a [f64] },
    Stencil { shape: Shape, is_periodic: bool, planes: Vec<Plane<'a>> },
}

struct Plane<'a> {
    offset: [i8; 3],
    /// The column less the row, except across a periodic seam.
    distance: isize,
    values: &'a [f64],
}

impl<'a> Source<'a> {
    pub(crate) fn sparse<T: Scalar>(matrix: &'a SparseMatrix<T>) -> Self {
        let (starts, columns) = (matrix.row_starts(), matrix.columns());
        let values = bytemuck::cast_slice(matrix.values());
        Self::new::<T>(starts.len() - 1, Storage::Sparse { starts, columns, values })
    }

    pub(crate) fn stencil<T: Scalar>(stencil: &'a Stencil<T>) -> Self {
        let shape = stencil.shape();
        let [nx, ny, _] = shape.extents().map(|extent| extent as isize);
        let planes = stencil.planes().map(|(offset, values)| {
            let [dx, dy, dz] = offset.map(isize::from);
            Plane {
                offset,
                distance: dx + nx * (dy + ny * dz),
                values: bytemuck::cast_slice(values),
            }
        });
        let is_periodic = shape.axes().iter().any(|&axis| shape.is_periodic(axis));
        Self::new::<T>(
            shape.size(),
            Storage::Stencil { shape, is_periodic, planes: planes.collect() },
        )
    }

    fn new<T: Scalar>(order: usize, storage: Storage<'a>) -> Self {
        Self { order, parts: 1 + usize::from(T::IS_COMPLEX), storage }
    }

    /// A bound on the entries of a row.
    #[inline(always)]
    pub(crate) fn length(&self, row: usize) -> usize {
        match &self.storage {
            Storage::Sparse { starts, .. } => starts[row + 1] - starts[row],
            Storage::Stencil { planes, .. } => planes.len(),
        }
    }

    /// A bound on the entries of `count` rows.
    pub(crate) fn entries_of(&self, count: usize) -> usize {
        match &self.storage {
            Storage::Sparse { columns, .. } => columns.len(),
            Storage::Stencil { planes, .. } => planes.len() * count,
        }
    }

    /// Starts to fetch some of the scattered rows that are `coming`: first their places, then them.
    #[inline(always)]
    pub(crate) fn look_ahead(&self, coming: &[u32]) {
        if let (Storage::Sparse { starts, columns, values }, Some(&[near, .., far])) =
            (&self.storage, coming.get(8..17))
        {
            prefetch(&starts[far as usize]);
            let start = starts[near as usize];
            prefetch(columns.as_ptr().wrapping_add(start).cast::<[usize; 16]>());
            prefetch(values.as_ptr().wrapping_add(start * self.parts).cast::<[f64; 16]>());
        }
    }

    /// The diagonal of a row, as [`row`](Self::row) gives it, and whether the row has a coupling.
    #[inline(always)]
    pub(crate) fn glance(&self, row: usize) -> (f64, bool) {
        match &self.storage {
            Storage::Sparse { starts, columns, values } if self.parts == 1 => {
                let range = starts[row]..starts[row + 1];
                let (columns, values) = (&columns[range.clone()], &values[range]);
                let before = columns.iter().filter(|&&column| column < row).count();
                let is_stored = columns.get(before) == Some(&row);
                let is_coupled =
                    columns.iter().zip(values).any(|(&at, &value)| at != row && value != 0.0);
                (if is_stored { values[before] } else { 0.0 }, is_coupled)
            }
            // Around a ring of one or two nodes, couplings add up.
            Storage::Stencil { shape, is_periodic, planes }
                if self.parts == 1
                    && !(*is_periodic && shape.axes().iter().any(|&a| shape.extent(a) < 3)) =>
            {
                (planes[0].values[row], planes[1..].iter().any(|plane| plane.values[row] != 0.0))
            }
            _ => {
                let mut is_coupled = false;
                (self.row(row, |_, _| is_coupled = true), is_coupled)
            }
        }
    }

    /// Calls `visit(column, value)` for each coupling that is not zero, and returns the diagonal. A
    /// complex row is in its [`real_form`].
    #[inline(always)]
    pub(crate) fn row(&self, row: usize, mut visit: impl FnMut(usize, f64)) -> f64 {
        let mut diagonal = 0.0;
        let mut sort = |column, value: f64| {
            if column == row {
                diagonal += value;
            } else if value != 0.0 {
                visit(column, value);
            }
        };
        if self.parts == 1 {
            self.entries(row, |column, [value]| sort(column, value));
            return diagonal;
        }
        let (mut own, mut sum, mut size) = (Complex64::ZERO, 0.0, 0.0);
        self.entries(row, |column, [re, im]| match column == row {
            true => own += Complex64::new(re, im),
            false => (sum, size) = (sum + im, size + im.abs()),
        });
        let (share, more) = real_form(own, sum, size);
        self.entries(row, |column, [re, im]| sort(column, re + share * im));
        diagonal + more
    }

    /// Visits the entries. The column of a zero may lie outside the matrix.
    #[inline(always)]
    fn entries<const PARTS: usize>(&self, row: usize, mut visit: impl FnMut(usize, [f64; PARTS])) {
        match &self.storage {
            Storage::Sparse { starts, columns, values } => {
                let range = starts[row]..starts[row + 1];
                let values = &values.as_chunks::<PARTS>().0[range.clone()];
                for (&column, value) in columns[range].iter().zip(values) {
                    visit(column, *value);
                }
            }
            Storage::Stencil { shape, is_periodic, planes } => {
                let seam = is_periodic.then(|| shape.node(row)).filter(|node| {
                    shape.axes().iter().any(|&axis| {
                        shape.is_periodic(axis)
                            && [0, shape.extent(axis) - 1].contains(&node[axis.index()])
                    })
                });
                match seam {
                    None => {
                        for plane in planes {
                            visit(
                                row.wrapping_add_signed(plane.distance),
                                plane.values.as_chunks().0[row],
                            );
                        }
                    }
                    Some(node) => {
                        let (entries, length) = wrapped(*shape, planes, node, row);
                        entries[..length].iter().for_each(|&(column, value)| visit(column, value));
                    }
                }
            }
        }
    }
}

/// The entries of a node at a periodic seam, and their number. Around a very short axis several
/// planes reach the same neighbour, and are added up.
fn wrapped<const PARTS: usize>(
    shape: Shape,
    planes: &[Plane],
    node: [usize; 3],
    row: usize,
) -> ([(usize, [f64; PARTS]); 27], usize) {
    let (mut entries, mut length) = ([(0, [0.0; PARTS]); 27], 0);
    for plane in planes {
        let Some(neighbour) = shape.neighbour(node, plane.offset) else { continue };
        let column = shape.index(neighbour);
        let place = entries[..length].iter().position(|entry| entry.0 == column).unwrap_or(length);
        let sum =
            std::array::from_fn(|part| entries[place].1[part] + plane.values[row * PARTS + part]);
        entries[place] = (column, sum);
        length = length.max(place + 1);
    }
    (entries, length)
}
