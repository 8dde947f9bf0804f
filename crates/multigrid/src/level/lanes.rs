//! Sixteen numbers of the working precision, which the compiler keeps in vector registers.

use std::ops::{Add, Mul, Sub};

use bytemuck::Pod;
use num_traits::{AsPrimitive, Float};

/// The precision in which a cycle runs: `f32` or `f64`.
pub(crate) trait Real: Float + Pod + AsPrimitive<f64> + Send + Sync {
    fn rounded(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }
}

pub(crate) const LANES: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Lanes<F>(pub(crate) [F; LANES]);

impl<F: Real> Lanes<F> {
    #[inline(always)]
    pub(crate) fn zero() -> Self {
        Self([F::zero(); LANES])
    }

    #[inline(always)]
    pub(crate) fn load(values: &[F], start: usize) -> Self {
        let mut lanes = Self::zero();
        lanes.0.copy_from_slice(&values[start..start + LANES]);
        lanes
    }

    /// The numbers that lie `K` places earlier in a sweep, in which `earlier` precedes `self`.
    #[inline(always)]
    fn lagged<const K: usize, const RIGHTWARDS: bool>(self, earlier: Self) -> Self {
        let (left, right, start) =
            if RIGHTWARDS { (earlier, self, LANES - K) } else { (self, earlier, K) };
        let mut lanes = self;
        for lane in 0..LANES {
            let at = start + lane;
            lanes.0[lane] = if at < LANES { left.0[at] } else { right.0[at - LANES] };
        }
        lanes
    }
}

macro_rules! operator {
    ($($operator:ident::$name:ident),*) => {$(
        impl<F: Real> $operator for Lanes<F> {
            type Output = Self;

            #[inline(always)]
            fn $name(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$name(other.0[lane]);
                }
                self
            }
        }
    )*};
}

operator!(Add::add, Sub::sub, Mul::mul);

/// The recurrence `z[i] = g[i] + m[i] z[i - 1]`, sixteen terms at a time.
///
/// Substituting it into itself doubles the distance that it reaches back. After four doublings each
/// lane depends only on the same lane of the register before.
pub(crate) struct Recurrence<F, const RIGHTWARDS: bool> {
    earlier: [(Lanes<F>, Lanes<F>); 4],
    z: Lanes<F>,
}

impl<F: Real, const RIGHTWARDS: bool> Recurrence<F, RIGHTWARDS> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { earlier: [(Lanes::zero(), Lanes::zero()); 4], z: Lanes::zero() }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self, g: Lanes<F>, m: Lanes<F>) -> Lanes<F> {
        let terms = self.double::<1>((g, m));
        let terms = self.double::<2>(terms);
        let terms = self.double::<4>(terms);
        let (g, m) = self.double::<8>(terms);
        self.z = g + m * self.z;
        self.z
    }

    #[inline(always)]
    fn double<const K: usize>(&mut self, (g, m): (Lanes<F>, Lanes<F>)) -> (Lanes<F>, Lanes<F>) {
        let (earlier_g, earlier_m) =
            std::mem::replace(&mut self.earlier[K.ilog2() as usize], (g, m));
        (g + m * g.lagged::<K, RIGHTWARDS>(earlier_g), m * m.lagged::<K, RIGHTWARDS>(earlier_m))
    }
}
