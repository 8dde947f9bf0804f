//! One pass over a matrix that tells whether anything is to be done. For most, nothing is.

use std::ops::Range;

use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::internal::{mirrors, size_of};
use zolotarev_core::{Axis, Scalar};
use zolotarev_kernels::internal::vectorized;

use crate::levels::{Span, level};
use crate::rows::{Grid, Rows, vanishes};

/// A column whose couplings outweigh its diagonal by this share of it is far from conservative.
pub(crate) const ROUGH: f64 = 0.15;

/// A row or column that sums to this share of its diagonal lies at a wall, or has a strong sink.
pub(crate) const WALL: f64 = 0.05;

/// A row whose couplings outweigh its diagonal by this share of it is far from annihilating constants.
pub(crate) const DEFICIT: f64 = 1e-3;

macro_rules! survey {
    ($($(#[$count_doc:meta])* $count:ident,)* ; $($(#[$span_doc:meta])* $span:ident,)*) => {
        /// Numbers of rows, and ranges of sizes. A coupled row has an entry off the diagonal.
        #[derive(Clone, Copy, Debug, Default)]
        pub(crate) struct Survey {
            $($(#[$count_doc])* pub(crate) $count: u32,)*
            $($(#[$span_doc])* pub(crate) $span: Span,)*
        }

        impl Survey {
            fn joined(self, other: Self) -> Self {
                Self {
                    $($count: self.$count.wrapping_add(other.$count),)*
                    $($span: self.$span.joined(other.$span),)*
                }
            }
        }
    };
}

survey! {
    coupled,
    empty,
    /// Rows that are not coupled, and whose diagonal is not positive.
    lone_negative,
    /// Coupled rows by the sign of the real part of the diagonal.
    positive,
    negative,
    /// Rows that differ from their columns.
    skew,
    /// Skew rows that have the same sum as their columns.
    skew_conservative,
    /// Rows with a coupling that is not returned, or the other way round.
    one_way,
    /// Links along the axes of a grid that are zero both ways, and that its faces do not explain.
    gaps,
    /// Coupled rows that sum to zero, with their columns; and rows or columns that do so alone.
    tight,
    tight_rows_only,
    tight_columns_only,
    /// Rows with a coupling of the diagonal's sign.
    mixed,
    /// Rows that fall short of diagonal dominance by [`DEFICIT`], and by [`ROUGH`].
    deficient,
    very_deficient,
    /// Columns away from walls that fall short by [`ROUGH`].
    rough,
    ;
    /// The norms of the coupled rows, and of the others that are not empty.
    norms,
    lone_norms,
    /// The diagonals of the coupled rows, and the sums of the sizes of their couplings.
    diagonals,
    couplings,
    /// The diagonal over the couplings, where neither is zero.
    dominance,
}

/// What one row and its column add up to.
#[derive(Clone, Copy, Default)]
struct Totals<T> {
    diagonal: T,
    row: (T, f64),
    column: (T, f64),
    is_skew: bool,
    is_one_way: bool,
    gaps: u32,
}

impl<T: Scalar> Totals<T> {
    #[inline(always)]
    fn new(diagonal: T) -> Self {
        let is_skew = T::IS_COMPLEX && !mirrors(diagonal, diagonal, [diagonal; 2]);
        Self { diagonal, is_skew, ..Self::default() }
    }

    #[inline(always)]
    fn add(&mut self, entry: T, back: T) {
        self.row = (self.row.0 + entry, self.row.1 + size_of(entry));
        self.column = (self.column.0 + back, self.column.1 + size_of(back));
        // The other row applies its own diagonal when its turn comes.
        self.is_skew |= !mirrors(entry, back, [self.diagonal; 2]);
        self.is_one_way |= (entry == T::ZERO) != (back == T::ZERO);
    }
}

impl Survey {
    pub(crate) fn of<T: Scalar>(rows: &Rows<'_, T>) -> Self {
        let Some(grid) = rows.grid() else {
            // A row does not show the couplings that it fails to return.
            let survey = Self::of_sparse(rows, None);
            return match survey.one_way {
                0 => survey,
                _ => Self::of_sparse(rows, Some(&Rows::of(rows.entries.adjoint().entries()))),
            };
        };
        let task = |nodes| Self::of_nodes(grid, rows.values, nodes);
        let mut survey = parallel::reduce(0..rows.order(), ROWS_PER_TASK, &task, Self::joined);
        for &axis in grid.shape.axes().iter().filter(|&&axis| !grid.shape.is_periodic(axis)) {
            let face = rows.order() / grid.shape.extent(axis);
            survey.gaps = survey.gaps.wrapping_sub((2 * face) as u32);
        }
        survey
    }

    pub(crate) fn is_hermitian(&self) -> bool {
        self.skew == 0
    }

    /// Whether the matrix is a stencil in which every node is linked to its neighbours, both ways.
    pub(crate) fn is_connected(&self) -> bool {
        self.gaps == 0 && self.one_way == 0
    }

    /// The norms of all rows that are not empty.
    pub(crate) fn all_norms(&self) -> Span {
        self.norms.joined(self.lone_norms)
    }

    fn of_sparse<T: Scalar>(rows: &Rows<'_, T>, adjoint: Option<&Rows<'_, T>>) -> Self {
        let task = |range: Range<usize>| {
            // Without a grid, any link may be missing.
            let mut survey = Self { gaps: 1, ..Self::default() };
            for i in range {
                let mut totals = Totals::new(rows.diagonal(i));
                rows.links(i, |_, entry, back| totals.add(entry, back));
                if let Some((sum, size)) = adjoint.map(|adjoint| adjoint.sums(i)) {
                    totals.column = (sum.conj(), size);
                }
                survey.count(totals);
            }
            survey
        };
        parallel::reduce(0..rows.order(), ROWS_PER_TASK / 4, &task, Self::joined)
    }

    /// Divides `nodes` into stretches over which the neighbours keep their distances.
    fn of_nodes<T: Scalar>(grid: &Grid, planes: &[T], mut nodes: Range<usize>) -> Self {
        let stretch = match grid.offsets.len() {
            3 => Self::of_stretch::<T, 2, 2>,
            5 => Self::of_stretch::<T, 4, 4>,
            7 => Self::of_stretch::<T, 6, 6>,
            9 => Self::of_stretch::<T, 8, 4>,
            _ => Self::of_stretch::<T, 26, 6>,
        };
        let (nx, mut survey) = (grid.shape.extent(Axis::X), Self::default());
        while !nodes.is_empty() {
            let end = match nodes.start % nx {
                _ if grid.plain.contains(&nodes.start) => grid.plain.end,
                at if at == 0 || at + 1 == nx => nodes.start + 1,
                at => nodes.start + (nx - 1 - at),
            };
            survey = survey.joined(stretch(grid, planes, nodes.start..end.min(nodes.end)));
            nodes.start = end;
        }
        survey
    }

    /// Of the `N` planes of couplings, the first `AXIAL` lie along the axes.
    fn of_stretch<T: Scalar, const N: usize, const AXIAL: usize>(
        grid: &Grid,
        planes: &[T],
        nodes: Range<usize>,
    ) -> Self {
        let (size, first, length, room) = (grid.shape.size(), nodes.start, nodes.len(), &mut None);
        let steps = grid.steps(first, room);
        vectorized(
            #[inline(always)]
            || {
                let centre = &planes[first..][..length];
                let (mut entries, mut backs) = ([centre; N], [centre; N]);
                for n in 0..N {
                    let neighbour = first.wrapping_add_signed(steps[n + 1]);
                    entries[n] = &planes[(n + 1) * size + first..][..length];
                    backs[n] = &planes[grid.opposite[n + 1] * size + neighbour..][..length];
                }
                let mut survey = Self::default();
                for i in 0..length {
                    let mut totals = Totals::new(centre[i]);
                    for n in 0..N {
                        let (entry, back) = (entries[n][i], backs[n][i]);
                        totals.add(entry, back);
                        let is_gap = (n < AXIAL) & (entry == T::ZERO) & (back == T::ZERO);
                        totals.gaps = totals.gaps.wrapping_add(is_gap.into());
                    }
                    survey.count(totals);
                }
                survey
            },
        )
    }

    /// Adds a row without a branch, so that a loop over rows is vectorised.
    #[inline(always)]
    fn count<T: Scalar>(&mut self, totals: Totals<T>) {
        let Totals { diagonal, row: (row, couplings), column, is_skew, is_one_way, gaps } = totals;
        let size = size_of(diagonal);
        let (is_coupled, has_diagonal) = (couplings > 0.0, size > 0.0);
        let (row_sum, column_sum) = (diagonal + row, diagonal + column.0);
        let row_is_tight = is_coupled & vanishes(row_sum, size + couplings);
        let column_is_tight = is_coupled & vanishes(column_sum, size + column.1);
        let is_tight = row_is_tight & column_is_tight;
        let is_negative = diagonal.re() < 0.0;
        let deficit = |sum: T| if is_negative { sum.re() } else { -sum.re() };
        let is_inner = (gaps == 0) & (size_of(row_sum) <= WALL * size);

        let add = |count: &mut u32, holds: bool| *count = count.wrapping_add(holds.into());
        add(&mut self.coupled, is_coupled);
        add(&mut self.empty, !is_coupled & !has_diagonal);
        add(&mut self.lone_negative, !is_coupled & (diagonal.re() < size));
        add(&mut self.positive, is_coupled & (diagonal.re() > 0.0));
        add(&mut self.negative, is_coupled & is_negative);
        add(&mut self.skew, is_skew);
        add(&mut self.skew_conservative, is_skew & vanishes(row - column.0, couplings + column.1));
        add(&mut self.one_way, is_one_way);
        add(&mut self.tight, is_tight);
        add(&mut self.tight_rows_only, row_is_tight & !column_is_tight);
        add(&mut self.tight_columns_only, column_is_tight & !row_is_tight);
        add(&mut self.mixed, deficit(row) < (1.0 - 1e-9) * couplings);
        add(&mut self.deficient, deficit(row_sum) > DEFICIT * size);
        add(&mut self.very_deficient, deficit(row_sum) > ROUGH * size);
        add(&mut self.rough, is_inner & (deficit(column_sum) > ROUGH * size));
        self.gaps = self.gaps.wrapping_add(gaps);
        self.norms.include_if(is_coupled, level(size + couplings));
        self.lone_norms.include_if(!is_coupled & has_diagonal, level(size));
        self.diagonals.include_if(is_coupled, level(size));
        self.couplings.include_if(is_coupled, level(couplings));
        self.dominance
            .include_if(is_coupled & has_diagonal, level(size).wrapping_sub(level(couplings)));
    }
}
