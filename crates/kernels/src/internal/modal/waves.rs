//! Fast transforms to and from the eigenvectors of the second difference `(-1, 2, -1)`.
//!
//! Between two mirrors that are `L` steps apart, the first of them `a` steps before node 0, these
//! are `cos θ(j + a)` or `sin θ(j + a)` with `θ = π (k + c) / L`: sixteen kinds. On a ring they are
//! Hartley's `cos θj + sin θj`. Each kind is a complex Fourier transform between two sparse maps,
//! and the way back is its transpose. The whole is a real matrix, so the real and the imaginary
//! part carry one line each.
//!
//! A Fourier transform of length `2 L` always serves. Where `a` or `c` is a half, `L` is enough
//! (Makhoul 1980). Between equal mirrors on nodes, the line is folded about its middle: one half is
//! of that cheaper kind, and the other is folded again. On a short line of an awkward length, a
//! product with the matrix itself is cheaper still.

use std::f64::consts::PI;

use num_complex::Complex64;
use pulp::Simd;

use super::compiled_for;
use super::fourier::{Fourier, Split, root, work};

/// Shorter lines are not worth folding.
const FOLDED: usize = 7;

/// A tile of longer lines leaves the cache, and its tables grow large.
const CACHED: usize = 4096;

/// The vector instructions that each entry of a matrix takes.
const PRODUCT: usize = 2;

/// The symmetry that closes one end of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mirror {
    /// `u[-1] = 0`: Dirichlet's condition at a node.
    OddAtNode,
    /// `u[-1] = -u[0]`: Dirichlet's condition at the face of a cell.
    OddAtFace,
    /// `u[-1] = u[1]`: Neumann's condition at a node.
    EvenAtNode,
    /// `u[-1] = u[0]`: Neumann's condition at the face of a cell.
    EvenAtFace,
}

impl Mirror {
    fn is_odd(self) -> bool {
        matches!(self, Self::OddAtNode | Self::OddAtFace)
    }

    /// Its distance from the nearest unknown, in half steps.
    fn distance(self) -> usize {
        match self {
            Self::EvenAtNode => 0,
            Self::OddAtFace | Self::EvenAtFace => 1,
            Self::OddAtNode => 2,
        }
    }
}

/// How a line of equal steps ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    /// It is a ring.
    Joined,
    /// Before the first node, and after the last.
    Mirrors([Mirror; 2]),
}

/// The eigenvectors `Φ` of a second difference on two or more nodes, in no particular order.
///
/// `Φᵀ E Φ = I`, where `E` is a half on a node that is an even mirror, and otherwise 1.
#[derive(Clone, Debug)]
pub struct Waves {
    ends: Ends,
    /// Pairs of rows that are replaced by their sum and difference.
    folds: Vec<[usize; 2]>,
    blocks: Vec<Block>,
    eigenvalues: Vec<f64>,
    /// `Φᵀ` and `Φ` by rows, if they are to be used instead.
    matrices: Option<[Vec<f64>; 2]>,
}

/// Transforms some rows among themselves.
#[derive(Clone, Debug)]
struct Block {
    rows: Vec<usize>,
    fourier: Fourier,
    /// For each direction, the input of the Fourier transform from the rows, and the rows from its
    /// output.
    maps: [[Vec<Sum>; 2]; 2],
}

/// One row of a sparse map.
#[derive(Clone, Copy, Debug, Default)]
struct Sum([(usize, Complex64); 2]);

/// A node or a mode, the index in the Fourier transform that it is linked to, and the weight.
type Link = (usize, usize, Complex64);

/// The matrix `cos` or `sin` of `2π (j + a)(k + c) / period`.
#[derive(Clone, Copy)]
struct Kind {
    order: usize,
    period: usize,
    /// `2a` and `2c`.
    offsets: [usize; 2],
    is_sine: bool,
}

impl Kind {
    fn new(order: usize, [first, last]: [Mirror; 2]) -> Self {
        Self {
            order,
            period: 2 * (order - 1) + first.distance() + last.distance(),
            offsets: [first.distance(), usize::from(first.is_odd()) + usize::from(last.is_odd())],
            is_sine: first.is_odd(),
        }
    }

    fn is_halved(self) -> bool {
        self.period.is_multiple_of(2) && self.offsets.contains(&1)
    }

    fn can_fold(self) -> bool {
        self.period.is_multiple_of(4) && !self.offsets.contains(&1) && self.order >= FOLDED
    }

    /// The length of the Fourier transform.
    fn length(self) -> usize {
        if self.is_halved() { self.period / 2 } else { self.period }
    }

    /// Those of the nodes, and those of the modes.
    fn links(self) -> [Vec<Link>; 2] {
        let [a, c] = self.offsets.map(|offset| offset as i64);
        if self.is_halved() && a != 1 {
            let [modes, nodes] =
                Self { offsets: [self.offsets[1], self.offsets[0]], ..self }.links();
            return [nodes, modes];
        }
        let (step, period) = ((self.period / self.length()) as i64, self.period);
        let index = |at: i64| at.rem_euclid(self.length() as i64) as usize;
        let node = |j: usize| {
            // The mirror image of an odd node is an even one, which leaves every second term out.
            let at = if j as i64 % step == 0 { j as i64 } else { -1 - j as i64 };
            let sign = if at < 0 && self.is_sine { -1.0 } else { 1.0 };
            (j, index(at / step), root(c * at, 2 * period) * sign)
        };
        let mode = |k: usize| {
            let phase = root((2 * k as i64 + c) * a, 4 * period) / 2.0;
            let weight = if self.is_sine { phase * Complex64::I } else { phase };
            [(k, index(k as i64), weight), (k, index(-(k as i64) - c), weight.conj())]
        };
        [(0..self.order).map(node).collect(), (0..self.order).flat_map(mode).collect()]
    }
}

impl Waves {
    /// Plans the transforms for a line of `order` nodes.
    pub fn new(order: usize, ends: Ends) -> Self {
        assert!(order >= 2);
        let mut waves = Self {
            ends,
            folds: Vec::new(),
            blocks: Vec::new(),
            eigenvalues: vec![0.0; order],
            matrices: None,
        };
        let rows = (0..order).collect();
        match ends {
            Ends::Joined => waves.add_ring(rows),
            Ends::Mirrors(mirrors) => waves.add(rows, mirrors, Kind::new(order, mirrors).period),
        }
        if Self::cost(order, ends) == PRODUCT * order {
            waves.matrices = Some([true, false].map(|is_forward| waves.matrix(is_forward)));
        }
        waves
    }

    /// The transform of the identity, which has a column of zeros more if its order is odd.
    fn matrix(&self, is_forward: bool) -> Vec<f64> {
        let order = self.eigenvalues.len();
        let width = order.next_multiple_of(2);
        let mut tile = vec![0.0; order * width];
        tile.iter_mut().step_by(width + 1).for_each(|entry| *entry = 1.0);
        self.apply(pulp::Scalar, is_forward, &mut tile, &mut vec![0.0; 2 * self.room()]);
        tile.chunks_exact(width).flat_map(|row| &row[..order]).copied().collect()
    }

    /// What a transform would cost for each node, roughly in vector instructions.
    pub fn cost(order: usize, ends: Ends) -> usize {
        let length = match ends {
            Ends::Joined => order,
            Ends::Mirrors(mirrors) => match Kind::new(order, mirrors) {
                kind if kind.can_fold() => kind.period / 2,
                kind => kind.length(),
            },
        };
        ((work(length) + 16 * length) / order * (1 + order / CACHED)).min(PRODUCT * order)
    }

    /// As given to [`new`](Self::new).
    pub fn ends(&self) -> Ends {
        self.ends
    }

    /// `4 sin²(θ/2)` for each mode.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    fn add_ring(&mut self, rows: Vec<usize>) {
        let n = rows.len();
        let weight = Complex64::new(0.5, 0.5) / (n as f64).sqrt();
        let nodes = (0..n).map(|j| (j, j, Complex64::ONE)).collect();
        let modes =
            (0..n).flat_map(|k| [(k, k, weight), (k, (n - k) % n, weight.conj())]).collect();
        self.eigenvalues = (0..n).map(|k| eigenvalue(2 * k.min(n - k), n)).collect();
        self.blocks.push(Block::new(rows, n, [nodes, modes]));
    }

    /// Plans for `rows`, which are a part of a line with the period `whole`.
    fn add(&mut self, rows: Vec<usize>, mirrors: [Mirror; 2], whole: usize) {
        let kind = Kind::new(rows.len(), mirrors);
        if kind.can_fold() {
            let (sums, rest) = rows.split_at(rows.len() / 2 + 1);
            let differences: Vec<usize> = rest.iter().rev().copied().collect();
            self.folds.extend(sums.iter().zip(&differences).map(|(&a, &b)| [a, b]));
            self.add(sums.to_vec(), [mirrors[0], Mirror::EvenAtNode], whole);
            return self.add(differences, [mirrors[0], Mirror::OddAtNode], whole);
        }
        let [nodes, mut modes] = kind.links();
        for (k, _, weight) in &mut modes {
            // θ = π · turns / period, and the mean square of a wave is a half unless θ is 0 or π.
            let turns = 2 * *k + kind.offsets[1];
            let mean_square = if turns.is_multiple_of(kind.period) { 1.0 } else { 0.5 };
            *weight /= (mean_square * whole as f64 / 2.0).sqrt();
            self.eigenvalues[rows[*k]] = eigenvalue(turns, kind.period);
        }
        self.blocks.push(Block::new(rows, kind.length(), [nodes, modes]));
    }

    pub(super) fn matrices(&self) -> Option<&[Vec<f64>; 2]> {
        self.matrices.as_ref()
    }

    /// The complex numbers of workspace for each pair of lines.
    pub(super) fn room(&self) -> usize {
        self.blocks.iter().map(|block| block.fourier.room()).max().unwrap_or(0)
    }

    /// Multiplies each column of `tile` by `Φᵀ` if `is_forward`, and otherwise by `Φ`.
    #[inline(never)]
    pub(super) fn apply<S: Simd>(
        &self,
        simd: S,
        is_forward: bool,
        tile: &mut [f64],
        room: &mut [f64],
    ) {
        let (tile, room) = (Split::slice(simd, tile), Split::slice(simd, room));
        let width = tile.len() / self.eigenvalues.len();
        compiled_for(
            simd,
            #[inline(always)]
            || {
                for column in 0..width {
                    let x = &mut tile[column..];
                    if is_forward {
                        fold(self.folds.iter(), x, width);
                    }
                    for Block { rows, fourier, maps } in &self.blocks {
                        let [before, after] = &maps[usize::from(!is_forward)];
                        for (to, sum) in room.iter_mut().zip(before) {
                            *to = sum.of(simd, x, width);
                        }
                        fourier.apply(simd, room);
                        for (row, sum) in rows.iter().zip(after) {
                            x[row * width] = sum.of(simd, room, 1);
                        }
                    }
                    if !is_forward {
                        fold(self.folds.iter().rev(), x, width);
                    }
                }
            },
        );
    }
}

/// That of the wave with `θ = π · turns / period`, without cancellation.
fn eigenvalue(turns: usize, period: usize) -> f64 {
    (2.0 * (PI * turns as f64 / (2 * period) as f64).sin()).powi(2)
}

#[inline(always)]
fn fold<'a, S: Simd>(
    pairs: impl Iterator<Item = &'a [usize; 2]>,
    x: &mut [Split<S>],
    width: usize,
) {
    for &[i, j] in pairs {
        let (a, b) = (x[i * width], x[j * width]);
        (x[i * width], x[j * width]) = (a + b, a - b);
    }
}

impl Block {
    /// The Fourier matrix is symmetric, so the two directions differ only in which links lead in.
    fn new(rows: Vec<usize>, length: usize, [nodes, modes]: [Vec<Link>; 2]) -> Self {
        let fourier = Fourier::new(length);
        let maps = [[&nodes, &modes], [&modes, &nodes]].map(|[entering, leaving]| {
            let (mut before, mut after) =
                (vec![Sum::default(); length], vec![Sum::default(); rows.len()]);
            entering.iter().for_each(|&(j, index, weight)| before[index].push(rows[j], weight));
            leaving
                .iter()
                .for_each(|&(j, index, weight)| after[j].push(fourier.place(index), weight));
            [before, after]
        });
        Self { rows, fourier, maps }
    }
}

impl Sum {
    fn push(&mut self, from: usize, weight: Complex64) {
        let free = self.0.iter_mut().find(|term| term.1 == Complex64::ZERO);
        *free.expect("a wave is two exponentials") = (from, weight);
    }

    #[inline(always)]
    fn of<S: Simd>(&self, simd: S, x: &[Split<S>], stride: usize) -> Split<S> {
        let [(i, a), (j, b)] = self.0;
        x[i * stride].times(simd, a).plus(simd, b, x[j * stride])
    }
}
