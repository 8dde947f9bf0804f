//! Gerschgorin's discs, for any matrix, in one pass over its entries.
//!
//! Every eigenvalue lies within `Σ |aᵢⱼ|`, summed over `j ≠ i`, of some `aᵢᵢ`, and likewise by
//! columns.

use zolotarev_core::region::{Disc, Interval, Rectangle, Union};
use zolotarev_core::{Complex64, Matrix, Scalar};
use zolotarev_kernels::internal::filled;

use crate::pivots::modulus;
use crate::{Enclosure, Error};

/// One disc for each row.
pub fn row_discs<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<Enclosure<Union>, Error> {
    discs(&sums(matrix), ROW)
}

/// One disc for each column.
pub fn column_discs<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<Enclosure<Union>, Error> {
    discs(&sums(matrix), COLUMN)
}

/// The part common to the box around the row discs and the box around the column discs.
pub fn rectangle<T: Scalar>(
    matrix: &(impl Matrix<T> + ?Sized),
) -> Result<Enclosure<Rectangle>, Error> {
    let sums = sums(matrix);
    let side = |part: fn(Complex64) -> f64| {
        let reach = |sign: f64| reach(&sums, |centre| sign * part(centre));
        Interval::new(-reach(-1.0)?, reach(1.0)?).map_err(Error::from)
    };
    Ok(Enclosure(Rectangle::new(side(|z| z.re)?, side(|z| z.im)?)))
}

/// The disc about the origin whose radius is the smaller of the largest absolute row and column
/// sums. That is the upper bound `β` of Wachspress and Habetler (1960).
pub fn disc<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Result<Enclosure<Disc>, Error> {
    Ok(Enclosure(Disc::new(0.0, reach(&sums(matrix), modulus)?)?))
}

const ROW: usize = 0;
const COLUMN: usize = 1;

/// What is known of one row and the column of the same number.
#[derive(Clone, Copy, Default)]
struct Sums {
    centre: Complex64,
    radii: [f64; 2],
    /// The sum of the moduli of the entries that make up the centre.
    size: f64,
    /// How many numbers went into these sums.
    terms: usize,
}

impl Sums {
    fn disc(&self, kind: usize) -> Result<Disc, Error> {
        let rounding = (self.terms + 2) as f64 * f64::EPSILON * (self.size + self.radii[kind]);
        Ok(Disc::new(self.centre, self.radii[kind] + rounding)?)
    }
}

fn sums<T: Scalar>(matrix: &(impl Matrix<T> + ?Sized)) -> Vec<Sums> {
    let mut sums = filled(Sums::default(), matrix.order());
    for row in 0..matrix.order() {
        matrix.for_each_in_row(row, &mut |column, value| {
            let size = modulus(value);
            sums[row].terms += 1;
            if column == row {
                sums[row].centre += value.into();
                sums[row].size += size;
            } else {
                sums[row].radii[ROW] += size;
                sums[column].radii[COLUMN] += size;
                sums[column].terms += 1;
            }
        });
    }
    sums
}

fn discs(sums: &[Sums], kind: usize) -> Result<Enclosure<Union>, Error> {
    let discs = sums.iter().map(|sums| sums.disc(kind)).collect::<Result<Vec<_>, _>>()?;
    Ok(Enclosure(Union::new(discs)?))
}

/// The largest `measure(centre) + radius`, by rows or by columns, whichever is less.
fn reach(sums: &[Sums], measure: impl Fn(Complex64) -> f64) -> Result<f64, Error> {
    let [rows, columns] = [ROW, COLUMN].map(|kind| {
        sums.iter().try_fold(f64::NEG_INFINITY, |most, sums| {
            sums.disc(kind).map(|disc| most.max(measure(disc.centre()) + disc.radius()))
        })
    });
    Ok(rows?.min(columns?))
}
