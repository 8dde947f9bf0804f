//! The error that a residual does not show: the level of a pocket behind weak links.
//!
//! Summed over any set `S` of rows, `A e = r` leaves only what crosses the edge of `S`. With `c` the
//! conductance of that edge, the error in `S` is about `Σ r / c`, however small `r` is. The sets
//! that are tried are the connected parts of the links above each of a falling series of sizes.

use std::ops::Range;

use zolotarev_core::internal::parallel::{self, ROWS_PER_TASK};
use zolotarev_core::internal::size_of;
use zolotarev_core::{Scalar, Stencil};
use zolotarev_kernels::internal::{collected, filled, push, reserve};

use crate::forest::Forest;
use crate::levels::{OCTAVE, level};
use crate::rows::{Rows, reset, vanishes};
use crate::{Entries, NormalForm};

/// Links within this difference of level are of one size.
const BAND: i32 = 8 * OCTAVE;

/// A link with this share of the strongest at either end is the edge of no pocket.
const FIRM: f64 = 1.0 / 16.0;

/// The links that a strip remembers, since most of those along an edge join the same two pockets.
const RECENT: usize = 1 << 10;

/// An edge that conducts less than this share of the diagonals inside is lost in their rounding.
const LOST: f64 = 16.0 * f64::EPSILON;

/// The nested pockets of a normal matrix.
#[derive(Clone, Debug, Default)]
pub struct Pockets {
    /// The pocket of each unknown in the first tier.
    labels: Vec<u32>,
    tiers: Vec<Tier>,
    undetermined: usize,
}

/// A division of all the unknowns into pockets.
#[derive(Clone, Debug)]
struct Tier {
    pockets: Vec<Pocket>,
    /// For each, the pocket of the next tier that holds it.
    parents: Vec<u32>,
    /// The 2-norm of the error in each for a residual that sums to 1, or 0 if that tells nothing.
    gains: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Pocket {
    size: usize,
    /// The square of the norm of its constant, in the given unknowns.
    mass: f64,
    diagonal: f64,
    /// The conductance to the ground, and to other pockets.
    leak: f64,
    edge: f64,
}

/// Entries of one band between two pockets, and the sum of their sizes.
#[derive(Clone, Copy)]
struct Link {
    ends: [u32; 2],
    band: i32,
    size: f64,
}

/// What a residual says of the pockets.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hidden {
    /// The 2-norm of the error of their levels.
    pub error: f64,
    /// The 2-norm of the part of the residual that shows the worst of it.
    pub trace: f64,
}

impl Pockets {
    /// Becomes those of the `normal` matrix of `form`.
    pub fn find<T: Scalar>(&mut self, form: &NormalForm<T>, normal: Entries<'_, T>) {
        let _span = tracing::debug_span!("pockets").entered();
        (self.tiers, self.undetermined) = (Vec::new(), 0);
        let stored;
        let rows = Rows::of(match normal {
            Entries::Separable(operator) => {
                let Ok(stencil) = Stencil::from_rows(operator) else { return };
                stored = stencil;
                Entries::Stencil(&stored)
            }
            entries => entries,
        });
        let (mut pockets, mut links) = self.first_tier(form, &rows);
        loop {
            for &Link { ends, size, .. } in &links {
                // Most entries have a mirror image.
                ends.iter().for_each(|&end| pockets[end as usize].edge += 0.5 * size);
            }
            let Some(band) = links.iter().map(|link| link.band).max() else { break };
            let mut parents = collected(0..pockets.len() as u32);
            for link in links.iter().filter(|link| link.band == band) {
                Forest(&mut parents).unite(link.ends[0], link.ends[1]);
            }
            let mut merged = filled(Pocket::default(), Forest(&mut parents).number());
            pockets.iter().zip(&parents).for_each(|(part, &to)| merged[to as usize].absorb(part));
            links.retain_mut(|link| {
                link.ends = link.ends.map(|end| parents[end as usize]);
                link.ends[0] != link.ends[1]
            });
            let pockets = std::mem::replace(&mut pockets, merged);
            self.tiers.push(Tier { pockets, parents, gains: Vec::new() });
        }
        let parents = collected(0..pockets.len() as u32);
        self.tiers.push(Tier { pockets: pockets.clone(), parents, gains: Vec::new() });
        self.weigh(&pockets);
    }

    /// Joins the rows of each strip along their firm links.
    fn first_tier<T: Scalar>(
        &mut self,
        form: &NormalForm<T>,
        rows: &Rows<'_, T>,
    ) -> (Vec<Pocket>, Vec<Link>) {
        let all = 0..rows.order();
        reset(&mut self.labels, all.len());
        let strip = |strip, labels: &mut [&mut [u32]]| vec![of_strip(form, rows, strip, labels[0])];
        let labels = vec![&mut self.labels[..]];
        let strips = parallel::reduce_mut(all.clone(), ROWS_PER_TASK, &|i| i, labels, &strip, join);
        let mut pockets = Vec::new();
        for (labels, own) in self.labels.chunks_mut(ROWS_PER_TASK).zip(strips) {
            labels.iter_mut().for_each(|label| *label += pockets.len() as u32);
            pockets = join(pockets, own);
        }
        (pockets, parallel::reduce(all, ROWS_PER_TASK, &|strip| self.crossing(rows, strip), join))
    }

    fn crossing<T: Scalar>(&self, rows: &Rows<'_, T>, strip: Range<usize>) -> Vec<Link> {
        let (mut links, mut recent) = (Vec::<Link>::new(), [usize::MAX; RECENT]);
        for i in strip {
            rows.couplings(i, |j, entry| {
                let ends = [self.labels[i], self.labels[j]];
                if ends[0] != ends[1] {
                    let (ends, size) =
                        ([ends[0].min(ends[1]), ends[0].max(ends[1])], size_of(entry));
                    let band = level(size) / BAND;
                    let hash = 31 * ends[0] as usize + 7 * ends[1] as usize + band as usize;
                    match links.get_mut(recent[hash % RECENT]) {
                        Some(link) if (link.ends, link.band) == (ends, band) => link.size += size,
                        _ => {
                            recent[hash % RECENT] = links.len();
                            push(&mut links, Link { ends, band, size });
                        }
                    }
                }
            });
        }
        links
    }

    /// Finds the gains, given the connected `parts`, which are the last tier.
    fn weigh(&mut self, parts: &[Pocket]) {
        let mut homes = collected(0..parts.len() as u32);
        for tier in self.tiers.iter_mut().rev() {
            homes = collected(tier.parents.iter().map(|&parent| homes[parent as usize]));
            let mut undetermined = 0;
            tier.gains = collected(tier.pockets.iter().zip(&homes).map(|(pocket, &home)| {
                let (part, conductance) = (parts[home as usize], pocket.leak + pocket.edge);
                // In a part that floats, the stiffer half is what the rest is measured against.
                let floats = part.leak == 0.0;
                if floats && 2.0 * pocket.diagonal >= part.diagonal {
                    return 0.0;
                } else if conductance <= LOST * pocket.diagonal {
                    undetermined += pocket.size;
                    return 0.0;
                }
                let rest = if floats { (part.mass - pocket.mass).max(0.0) } else { f64::INFINITY };
                pocket.mass.min(rest).sqrt() / conductance
            }));
            self.undetermined = self.undetermined.max(undetermined);
        }
    }

    /// The unknowns behind links so weak that the rounding of the matrix decides their level.
    pub fn undetermined(&self) -> usize {
        self.undetermined
    }

    /// What the residual `r` of the normal system hides. It must be free of rounding.
    pub fn hidden<T: Scalar>(&self, r: &[T]) -> Hidden {
        let (mut worst, mut sums) = (Hidden::default(), Vec::new());
        for (number, tier) in self.tiers.iter().enumerate() {
            let (values, owners) = match number.checked_sub(1) {
                None => (r, &self.labels),
                Some(below) => (&sums[..], &self.tiers[below].parents),
            };
            let mut own = filled(T::ZERO, tier.pockets.len());
            values.iter().zip(owners).for_each(|(&value, &owner)| own[owner as usize] += value);
            sums = own;
            let error = |k: usize| size_of(sums[k]) * tier.gains[k];
            let Some(k) = (0..sums.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))) else {
                continue;
            };
            let shares: f64 = (0..sums.len()).map(|other| (error(other) / error(k)).powi(2)).sum();
            if error(k) * shares.sqrt() > worst.error {
                let trace = size_of(sums[k]) / (tier.pockets[k].size as f64).sqrt();
                worst = Hidden { error: error(k) * shares.sqrt(), trace };
            }
        }
        worst
    }
}

impl Pocket {
    /// Takes in `other`, but for its edge.
    fn absorb(&mut self, other: &Self) {
        self.size += other.size;
        self.mass += other.mass;
        self.diagonal += other.diagonal;
        self.leak += other.leak;
    }
}

/// Labels the rows of a `strip` with their pockets, which are counted from 0.
fn of_strip<T: Scalar>(
    form: &NormalForm<T>,
    rows: &Rows<'_, T>,
    strip: Range<usize>,
    labels: &mut [u32],
) -> Vec<Pocket> {
    let mut strongest: Vec<f64> = Vec::with_capacity(strip.len());
    for (own, i) in (0..).zip(strip.clone()) {
        let mut top = 0.0;
        rows.layout.slots(i, |slot| top = size_of(rows.values[slot.at]).max(top));
        labels[own as usize] = own;
        rows.layout.slots(i, |slot| {
            let other = slot.column.wrapping_sub(strip.start);
            let Some(&theirs) = strongest.get(other) else { return };
            let (size, most) = (size_of(rows.values[slot.at]), top.max(theirs));
            // Anisotropy makes a whole axis weak, and walls nothing in.
            let is_in_line = || {
                top.min(theirs) >= FIRM * most
                    && rows.in_line(i, slot).is_some_and(|beside| size >= FIRM * beside)
            };
            if labels[other] != labels[own as usize]
                && size > 0.0
                && (size >= FIRM * most || is_in_line())
            {
                Forest(labels).unite(own, other as u32);
            }
        });
        strongest.push(top);
    }
    let mut pockets = filled(Pocket::default(), Forest(labels).number());
    for (i, &label) in strip.zip(&*labels) {
        let diagonal = size_of(rows.diagonal(i));
        // The rows are added up, so it is the column that must cancel.
        let (mut sum, mut size) = (rows.diagonal(i), diagonal);
        let mut add = |entry: T| (sum, size) = (sum + entry, size + size_of(entry));
        match form.is_hermitian() {
            true => rows.couplings(i, |_, entry| add(entry)),
            false => rows.links(i, |_, _, back| add(back)),
        }
        let leak = if vanishes(sum, size) { 0.0 } else { size_of(sum) };
        let mass = form.map.scales.column(i).abs_squared();
        pockets[label as usize].absorb(&Pocket { size: 1, mass, diagonal, leak, edge: 0.0 });
    }
    pockets
}

fn join<V>(mut first: Vec<V>, second: Vec<V>) -> Vec<V> {
    reserve(&mut first, second.len());
    first.extend(second);
    first
}
