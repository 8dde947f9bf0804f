//! One pass over a matrix that tells whether anything is to be done. For most, nothing is.

use std::ops::Range;

use zolotarev_core::Scalar;
use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::internal::{mirrors, size_of};
use zolotarev_kernels::internal::vectorized;

use crate::levels::{Span, level, rise};
use crate::rows::{Grid, Rows, vanishes};

/// A column whose couplings outweigh its diagonal by this share of it is far from conservative.
pub(crate) const ROUGH: f64 = 0.15;

/// A row or column that sums to this share of its diagonal lies at a wall, or has a strong sink.
pub(crate) const WALL: f64 = 0.05;

/// A row whose couplings outweigh its diagonal by this share of it is far from annihilating constants.
pub(crate) const DEFICIT: f64 = 1e-3;

/// A medium in which no row outweighs one of its links by this much is smooth.
const CLIFF: f64 = 1e3;

/// The rows that are surveyed side by side.
const LANES: usize = 128;

macro_rules! survey {
    ($($(#[$count_doc:meta])* $count:ident,)* ; $($(#[$span_doc:meta])* $span:ident,)*) => {
        /// Numbers of rows, and ranges of sizes. A coupled row has an entry off the diagonal.
        #[derive(Clone, Copy, Debug, Default)]
        pub(crate) struct Survey {
            $($(#[$count_doc])* pub(crate) $count: u32,)*
            $($(#[$span_doc])* pub(crate) $span: Span,)*
        }

        /// A survey in each lane. The compiler vectorises a loop over lanes, but not so many sums.
        struct Lanes {
            $($count: [u32; LANES],)*
            $($span: [[i32; LANES]; 2],)*
        }

        impl Lanes {
            fn new() -> Self {
                let Span { low, high } = Span::default();
                Self { $($count: [0; LANES],)* $($span: [[low; LANES], [high; LANES]],)* }
            }

            #[inline(always)]
            fn get(&self, lane: usize) -> Survey {
                Survey {
                    $($count: self.$count[lane],)*
                    $($span: Span { low: self.$span[0][lane], high: self.$span[1][lane] },)*
                }
            }

            #[inline(always)]
            fn add(&mut self, lane: usize, more: Survey) {
                let sum = self.get(lane).joined(more);
                $(self.$count[lane] = sum.$count;)*
                $((self.$span[0][lane], self.$span[1][lane]) = (sum.$span.low, sum.$span.high);)*
            }
        }

        impl Survey {
            #[inline(always)]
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
    /// The weakest link of each coupled row, and its sum unless that vanishes.
    weakest,
    leaks,
    /// The couplings of a row over its weakest link.
    steepness,
}

/// How much the strongest row outweighs what may hold a part of the matrix.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contrast {
    /// The weakest row, unless the medium is smooth.
    pub rows: f64,
    /// The weakest link, or the strongest to the ground.
    pub links: f64,
}

/// What one row and its column add up to.
#[derive(Clone, Copy, Default)]
struct Totals<T> {
    diagonal: T,
    row: (T, f64),
    column: (T, f64),
    weakest: f64,
    is_skew: bool,
    is_one_way: bool,
    gaps: u32,
}

impl<T: Scalar> Totals<T> {
    #[inline(always)]
    fn new(diagonal: T) -> Self {
        let is_skew = T::IS_COMPLEX && !mirrors(diagonal, diagonal, [diagonal; 2]);
        Self { diagonal, is_skew, weakest: f64::MAX, ..Self::default() }
    }

    #[inline(always)]
    fn add(&mut self, entry: T, back: T) {
        self.row = (self.row.0 + entry, self.row.1 + size_of(entry));
        self.column = (self.column.0 + back, self.column.1 + size_of(back));
        let link = size_of(entry) + size_of(back);
        self.weakest = if (link > 0.0) & (link < self.weakest) { link } else { self.weakest };
        // The other row applies its own diagonal when its turn comes.
        self.is_skew |= !mirrors(entry, back, [self.diagonal; 2]);
        self.is_one_way |= (entry == T::ZERO) != (back == T::ZERO);
    }
}

impl Survey {
    pub(crate) fn of<T: Scalar>(rows: &Rows<'_, T>) -> Self {
        let Some(grid) = rows.grid() else {
            let is_hermitian = rows.entries.is_hermitian();
            // A row does not show the couplings that it fails to return.
            let survey = Self::of_sparse(rows, is_hermitian, None);
            return match survey.one_way {
                0 => survey,
                _ => {
                    Self::of_sparse(rows, false, Some(&Rows::of(rows.entries.adjoint().entries())))
                }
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

    pub(crate) fn contrast(&self) -> Contrast {
        let leak = if self.leaks.is_empty() { i32::MAX } else { self.leaks.high };
        let links = Span { low: self.weakest.low.min(leak), high: self.couplings.high };
        let has_cliff = self.steepness.high >= rise(CLIFF);
        Contrast {
            rows: if has_cliff { self.couplings.ratio() } else { 1.0 },
            links: links.ratio(),
        }
    }

    fn of_sparse<T: Scalar>(
        rows: &Rows<'_, T>,
        is_hermitian: bool,
        adjoint: Option<&Rows<'_, T>>,
    ) -> Self {
        let task = |range: Range<usize>| {
            // Without a grid, any link may be missing.
            let mut survey = Self { gaps: 1, ..Self::default() };
            for i in range {
                let mut totals = Totals::new(rows.diagonal(i));
                match is_hermitian {
                    true => rows.couplings(i, |_, entry| totals.add(entry, entry.conj())),
                    false => rows.links(i, |_, entry, back| totals.add(entry, back)),
                }
                if let Some((sum, size)) = adjoint.map(|adjoint| adjoint.sums(i)) {
                    totals.column = (sum.conj(), size);
                }
                survey = survey.joined(Self::of_row(totals));
            }
            survey
        };
        parallel::reduce(0..rows.order(), ROWS_PER_TASK / 4, &task, Self::joined)
    }

    fn of_nodes<T: Scalar>(grid: &Grid, planes: &[T], nodes: Range<usize>) -> Self {
        let add = match grid.offsets.len() {
            3 => Lanes::add_stretch::<T, 2, 2>,
            5 => Lanes::add_stretch::<T, 4, 4>,
            7 => Lanes::add_stretch::<T, 6, 6>,
            9 => Lanes::add_stretch::<T, 8, 4>,
            _ => Lanes::add_stretch::<T, 26, 6>,
        };
        let mut lanes = Lanes::new();
        grid.stretches(nodes).for_each(|stretch| add(&mut lanes, grid, planes, stretch));
        (0..LANES).map(|lane| lanes.get(lane)).fold(Self::default(), Self::joined)
    }

    /// Without a branch, so that a loop over rows is vectorised.
    #[inline(always)]
    fn of_row<T: Scalar>(totals: Totals<T>) -> Self {
        let Totals { diagonal, row: (row, couplings), column, weakest, is_skew, is_one_way, gaps } =
            totals;
        let size = size_of(diagonal);
        let (is_coupled, has_diagonal) = (couplings > 0.0, size > 0.0);
        let (row_sum, column_sum) = (diagonal + row, diagonal + column.0);
        let row_is_tight = is_coupled & vanishes(row_sum, size + couplings);
        let column_is_tight = is_coupled & vanishes(column_sum, size + column.1);

        let is_negative = diagonal.re() < 0.0;
        let deficit = |sum: T| if is_negative { sum.re() } else { -sum.re() };
        let is_inner = (gaps == 0) & (size_of(row_sum) <= WALL * size);

        Self {
            coupled: is_coupled.into(),
            empty: (!is_coupled & !has_diagonal).into(),
            lone_negative: (!is_coupled & (diagonal.re() < size)).into(),
            positive: (is_coupled & (diagonal.re() > 0.0)).into(),
            negative: (is_coupled & is_negative).into(),
            skew: is_skew.into(),
            skew_conservative: (is_skew & vanishes(row - column.0, couplings + column.1)).into(),
            one_way: is_one_way.into(),
            gaps,
            tight: (row_is_tight & column_is_tight).into(),
            tight_rows_only: (row_is_tight & !column_is_tight).into(),
            tight_columns_only: (column_is_tight & !row_is_tight).into(),
            mixed: (deficit(row) < (1.0 - 1e-9) * couplings).into(),
            deficient: (deficit(row_sum) > DEFICIT * size).into(),
            very_deficient: (deficit(row_sum) > ROUGH * size).into(),
            rough: (is_inner & (deficit(column_sum) > ROUGH * size)).into(),
            norms: Span::at_if(is_coupled, level(size + couplings)),
            lone_norms: Span::at_if(!is_coupled & has_diagonal, level(size)),
            diagonals: Span::at_if(is_coupled, level(size)),
            couplings: Span::at_if(is_coupled, level(couplings)),
            dominance: Span::at_if(
                is_coupled & has_diagonal,
                level(size).wrapping_sub(level(couplings)),
            ),
            weakest: Span::at_if(is_coupled, level(weakest)),
            steepness: Span::at_if(is_coupled, level(couplings).wrapping_sub(level(weakest))),
            leaks: Span::at_if(is_coupled & !row_is_tight, level(size_of(row_sum))),
        }
    }
}

impl Lanes {
    /// Of the `N` planes of couplings, the first `AXIAL` lie along the axes.
    fn add_stretch<T: Scalar, const N: usize, const AXIAL: usize>(
        &mut self,
        grid: &Grid,
        planes: &[T],
        nodes: Range<usize>,
    ) {
        let (size, room) = (grid.shape.size(), &mut None);
        let steps = grid.steps(nodes.start, room);
        vectorized(
            #[inline(always)]
            || {
                for first in nodes.clone().step_by(LANES) {
                    let centre = &planes[first..][..LANES.min(nodes.end - first)];
                    let (mut entries, mut backs) = ([centre; N], [centre; N]);
                    for n in 0..N {
                        let neighbour = first.wrapping_add_signed(steps[n + 1]);
                        entries[n] = &planes[(n + 1) * size + first..][..centre.len()];
                        backs[n] =
                            &planes[grid.opposite[n + 1] * size + neighbour..][..centre.len()];
                    }
                    self.add_rows::<T, N, AXIAL>(centre, entries, backs);
                }
            },
        );
    }

    #[inline(always)]
    fn add_rows<T: Scalar, const N: usize, const AXIAL: usize>(
        &mut self,
        centre: &[T],
        entries: [&[T]; N],
        backs: [&[T]; N],
    ) {
        for (lane, &diagonal) in centre.iter().enumerate() {
            let mut totals = Totals::new(diagonal);
            for n in 0..N {
                let (entry, back) = (entries[n][lane], backs[n][lane]);
                totals.add(entry, back);
                let is_gap = (n < AXIAL) & (entry == T::ZERO) & (back == T::ZERO);
                totals.gaps = totals.gaps.wrapping_add(is_gap.into());
            }
            self.add(lane, Survey::of_row(totals));
        }
    }
}
