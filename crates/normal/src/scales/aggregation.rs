//! Positive solutions of `A z = f` for a matrix that is nearly an M-matrix, in any scaling.
//!
//! Gauss-Seidel sweeps alternate with corrections that multiply `z` by one factor on each pair of
//! unknowns, each pair of pairs, and so on (Horton and Leutenegger, 1994). Such a correction needs
//! no idea of what a smooth vector looks like, which is the very thing that is sought.

use zolotarev_kernels::internal::{collected, copied, filled, push};

/// The group of an unknown that has no links, or the coarse place of a link within a group.
const NONE: u32 = u32::MAX;

/// The equations `leakᵢ zᵢ + Σ weightᵢⱼ (zᵢ - zⱼ) = sourceᵢ`. In this form the small leak of a large
/// group is not lost to cancellation.
#[derive(Default)]
pub(super) struct Level {
    starts: Vec<usize>,
    columns: Vec<u32>,
    weights: Vec<f64>,
    pub(super) leak: Vec<f64>,
    pub(super) source: Vec<f64>,
    pub(super) z: Vec<f64>,
    /// Whether the equations of a group are balanced and weighted by `z` before they are summed. That
    /// keeps symmetry, and speeds the cycle across jumps, but amplifies rounding under a strong flow.
    pub(super) is_weighted: bool,
    coarser: Option<(Box<Level>, Grouping)>,
}

/// How the unknowns of one level make up those of the next.
struct Grouping {
    /// The group of each unknown, and the coarse place of each link.
    groups: Vec<u32>,
    places: Vec<u32>,
    /// The places of the link by which each unknown joined its group, and of the link back.
    ties: Vec<Option<[u32; 2]>>,
}

impl Level {
    /// The level with `z = 1`, and no leak or source. `links(i, link)` gives each `(j, weight)`.
    pub(super) fn new(
        order: usize,
        mut links: impl FnMut(usize, &mut dyn FnMut(usize, f64)),
    ) -> Self {
        let (leak, source, z) = (filled(0.0, order), filled(0.0, order), filled(1.0, order));
        let mut level = Self { starts: vec![0], leak, source, z, ..Self::default() };
        for i in 0..order {
            links(i, &mut |j, weight| {
                push(&mut level.columns, j as u32);
                push(&mut level.weights, weight);
            });
            push(&mut level.starts, level.columns.len());
        }
        level
    }

    /// Each link of row `i` as `(place, column, weight)`.
    #[inline(always)]
    fn links(&self, i: usize) -> impl Iterator<Item = (usize, usize, f64)> {
        let range = self.starts[i]..self.starts[i + 1];
        let entries = self.columns[range.clone()].iter().zip(&self.weights[range.clone()]);
        range.zip(entries).map(|(at, (&j, &weight))| (at, j as usize, weight))
    }

    /// The place of the link from `i` to `j`.
    fn place(&self, i: usize, j: usize) -> Option<usize> {
        self.links(i).find(|link| link.1 == j).map(|link| link.0)
    }

    pub(super) fn diagonal(&self, i: usize) -> f64 {
        self.links(i).fold(self.leak[i], |sum, link| sum + link.2)
    }

    /// `(A z)ᵢ`.
    #[inline(always)]
    pub(super) fn row_sum(&self, i: usize) -> f64 {
        let z = self.z[i];
        self.links(i).fold(self.leak[i] * z, |sum, (_, j, weight)| sum + weight * (z - self.z[j]))
    }

    /// Takes `z` into the columns, and into the rows if that keeps them symmetric, and returns it.
    pub(super) fn absorb(&mut self, is_symmetric: bool) -> Vec<f64> {
        for i in 0..self.z.len() {
            let left = if is_symmetric { self.z[i] } else { 1.0 };
            (self.leak[i], self.source[i]) = (left * self.row_sum(i), left * self.source[i]);
            for at in self.starts[i]..self.starts[i + 1] {
                self.weights[at] *= left * self.z[self.columns[at] as usize];
            }
        }
        let ones = filled(1.0, self.z.len());
        std::mem::replace(&mut self.z, ones)
    }

    /// A sweep each way. Links of the wrong sign join the diagonal, so that `z` stays positive.
    pub(super) fn relax(&mut self) {
        for i in (0..self.z.len()).chain((0..self.z.len()).rev()) {
            let (mut gain, mut loss, mut diagonal) = (self.source[i], 0.0, self.leak[i]);
            for (_, j, weight) in self.links(i) {
                diagonal += weight;
                if weight >= 0.0 { gain += weight * self.z[j] } else { loss -= weight * self.z[j] }
            }
            if loss > 0.0 {
                diagonal += loss / self.z[i];
            }
            if gain > 0.0 && diagonal > 0.0 {
                self.z[i] = gain / diagonal;
            }
        }
    }

    /// One cycle, which returns `false` if it shows a symmetric matrix to be indefinite.
    ///
    /// A correction in steps has too much energy, and so comes out too small. A bold cycle makes up
    /// for that, but may overshoot where the steps are right, as around an island.
    pub(super) fn cycle(&mut self, is_symmetric: bool, is_bold: bool, depth: usize) -> bool {
        self.relax();
        if self.columns.is_empty() {
            return true;
        }
        let (mut coarse, grouping) = self.coarser.take().unwrap_or_else(|| self.coarsen());
        let mut is_definite = self.restrict(&mut coarse, &grouping, is_symmetric);
        // Two halvings at least quarter the work, so this much repetition doubles it at most.
        for _ in 0..1 + depth % 2 {
            is_definite = is_definite && coarse.cycle(is_symmetric, is_bold, depth + 1);
        }
        for (z, &group) in self.z.iter_mut().zip(&grouping.groups).filter(|pair| *pair.1 != NONE) {
            let factor = coarse.z[group as usize];
            *z *= factor * if is_bold { factor.sqrt().sqrt().sqrt().clamp(0.8, 1.25) } else { 1.0 };
        }
        self.coarser = Some((coarse, grouping));
        self.relax();
        is_definite
    }

    /// Factors on the equations of each group with which the fluxes across its ties cancel.
    fn balance(&self, grouping: &Grouping, is_symmetric: bool) -> Vec<f64> {
        let mut balance = filled(1.0, self.z.len());
        for (i, tie) in grouping.ties.iter().enumerate().filter(|_| !is_symmetric) {
            if let Some([out, back]) = tie.map(|tie| tie.map(|at| at as usize)) {
                let ratio = Some(self.weights[back] / self.weights[out]);
                let ratio = ratio.filter(|ratio| ratio.is_normal() && *ratio > 0.0);
                balance[i] = balance[self.columns[out] as usize] * ratio.unwrap_or(1.0);
            }
        }
        balance
    }

    /// What the last cycle took for the left null vector. For a symmetric matrix that is `z`.
    pub(super) fn left(&self, is_symmetric: bool) -> Vec<f64> {
        let Some((coarse, grouping)) = self.coarser.as_ref().filter(|_| !is_symmetric) else {
            return copied(&self.z);
        };
        let (mut left, coarse) = (self.balance(grouping, false), coarse.left(false));
        for ((left, z), &group) in left.iter_mut().zip(&self.z).zip(&grouping.groups) {
            *left *= z * coarse.get(group as usize).unwrap_or(&1.0);
        }
        left
    }

    /// Sums the equations of each group.
    fn restrict(&self, coarse: &mut Self, grouping: &Grouping, is_symmetric: bool) -> bool {
        let (Grouping { groups, places, .. }, balance) =
            (grouping, self.balance(grouping, is_symmetric));
        coarse.is_weighted = self.is_weighted;
        for values in [&mut coarse.weights, &mut coarse.leak, &mut coarse.source] {
            values.fill(0.0);
        }
        coarse.z.fill(1.0);
        for (i, group) in groups.iter().enumerate().filter(|pair| *pair.1 != NONE) {
            let (group, left) =
                (*group as usize, if self.is_weighted { balance[i] * self.z[i] } else { 1.0 });
            coarse.leak[group] += left * self.row_sum(i);
            coarse.source[group] += left * self.source[i];
            for (at, j, weight) in self.links(i) {
                let weight = left * weight * self.z[j];
                if places[at] != NONE {
                    coarse.weights[places[at] as usize] += weight;
                } else if groups[j] == NONE {
                    // An unknown without links keeps its value, and so acts as a wall.
                    coarse.leak[group] += weight;
                    coarse.source[group] += weight;
                }
            }
        }
        let is_positive = |i: usize| coarse.source[i] == 0.0 || coarse.diagonal(i) > 0.0;
        !is_symmetric || (0..coarse.z.len()).all(is_positive)
    }

    /// Pairs each unknown with its strongest free neighbour, or else adds it to the group of its
    /// strongest. Strength is measured so that no scaling changes it.
    fn coarsen(&self) -> (Box<Self>, Grouping) {
        let mut ties = filled(None, self.z.len());
        let (mut groups, mut count) = (filled(NONE, self.z.len()), 0);
        for i in 0..self.z.len() {
            let (mut strongest, mut free) = ((f64::MIN, None), (f64::MIN, None));
            for (_, j, weight) in self.links(i).filter(|link| groups[i] == NONE && link.1 != i) {
                let back = self.place(j, i).map_or(0.0, |at| self.weights[at]);
                let share = back / self.diagonal(j).abs().max(f64::MIN_POSITIVE);
                let strength = (weight * share).abs().sqrt().copysign(weight);
                if strength > strongest.0 + 1e-6 * strongest.0.abs() {
                    strongest = (strength, Some(j));
                }
                // Among equals the first wins, which keeps the groups of a grid in line.
                if groups[j] == NONE && strength > free.0 + 0.05 * free.0.abs() {
                    free = (strength, Some(j));
                }
            }
            let Some(j) = free.1.filter(|_| free.0 >= 0.5 * strongest.0).or(strongest.1) else {
                continue;
            };
            if groups[j] == NONE {
                (groups[j], count) = (count, count + 1);
            }
            groups[i] = groups[j];
            ties[i] = self.place(i, j).zip(self.place(j, i)).map(|(a, b)| [a as u32, b as u32]);
        }

        let mut members: Vec<u32> =
            collected((0..self.z.len() as u32).filter(|&i| groups[i as usize] != NONE));
        members.sort_unstable_by_key(|&i| (groups[i as usize], i));
        let mut members = members.chunk_by(|&a, &b| groups[a as usize] == groups[b as usize]);
        // For each group, the last row that was linked to it, and the place of that link.
        let (mut places, mut last, mut links) =
            (filled(NONE, self.columns.len()), filled((NONE, 0), count as usize), 0);
        let coarse = Self::new(count as usize, |group, link| {
            for &i in members.next().unwrap_or_default() {
                for (at, j, _) in self.links(i as usize) {
                    let other = groups[j];
                    if other != NONE && other != group as u32 {
                        if last[other as usize].0 != group as u32 {
                            (last[other as usize], links) = ((group as u32, links), links + 1);
                            link(other as usize, 0.0);
                        }
                        places[at] = last[other as usize].1;
                    }
                }
            }
        });
        (Box::new(coarse), Grouping { groups, places, ties })
    }

    /// The connected part of each unknown, once a cycle has run, and a bound on those numbers.
    pub(super) fn parts(&self) -> (Vec<u32>, u32) {
        let (coarse, mut count) =
            self.coarser.as_ref().map_or((vec![], 0), |coarser| coarser.0.parts());
        let part =
            |i: usize| match self.coarser.as_ref().map_or(NONE, |coarser| coarser.1.groups[i]) {
                NONE => {
                    count += 1;
                    count - 1
                }
                group => coarse[group as usize],
            };
        (collected((0..self.z.len()).map(part)), count)
    }
}
