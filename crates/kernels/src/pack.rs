//! One vector register of real or complex numbers, with arithmetic operators.

use std::ops::{Add, Mul, Neg, Sub};

use bytemuck::Pod;
use num_complex::Complex64;
use pulp::Simd;

use crate::Scalar;

/// The most lanes that any instruction set has.
pub(crate) const MAX_LANES: usize = 8;

/// The operations in which real and complex registers differ.
pub(crate) trait Packed: Scalar {
    /// `f64` or `c64` lanes, whichever `Self` is.
    type Raw<S: Simd>: Pod + Send + Sync;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Raw<S>;
    fn plus<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn minus<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn negated<S: Simd>(simd: S, a: Self::Raw<S>) -> Self::Raw<S>;
    fn conjugated<S: Simd>(simd: S, a: Self::Raw<S>) -> Self::Raw<S>;
    fn times<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn fused<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>, c: Self::Raw<S>) -> Self::Raw<S>;
    fn reciprocal<S: Simd>(simd: S, a: Self::Raw<S>) -> Self::Raw<S>;
}

/// Implements methods of [`Packed`] by the `pulp` method of the same meaning.
macro_rules! forward {
    ($($name:ident($($argument:ident),*) => $method:ident;)*) => {$(
        #[inline(always)]
        fn $name<S: Simd>(simd: S, $($argument: Self::Raw<S>),*) -> Self::Raw<S> {
            simd.$method($($argument),*)
        }
    )*};
}

impl Packed for f64 {
    type Raw<S: Simd> = S::f64s;

    forward! {
        plus(a, b) => add_f64s;
        minus(a, b) => sub_f64s;
        negated(a) => neg_f64s;
        times(a, b) => mul_f64s;
        fused(a, b, c) => mul_add_e_f64s;
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: Self) -> S::f64s {
        simd.splat_f64s(value)
    }

    #[inline(always)]
    fn conjugated<S: Simd>(_: S, a: S::f64s) -> S::f64s {
        a
    }

    #[inline(always)]
    fn reciprocal<S: Simd>(simd: S, a: S::f64s) -> S::f64s {
        simd.div_f64s(simd.splat_f64s(1.0), a)
    }
}

impl Packed for Complex64 {
    type Raw<S: Simd> = S::c64s;

    forward! {
        plus(a, b) => add_c64s;
        minus(a, b) => sub_c64s;
        negated(a) => neg_c64s;
        conjugated(a) => conj_c64s;
        times(a, b) => mul_e_c64s;
        fused(a, b, c) => mul_add_e_c64s;
    }

    #[inline(always)]
    fn splat<S: Simd>(simd: S, value: Self) -> S::c64s {
        simd.splat_c64s(value)
    }

    #[inline(always)]
    fn reciprocal<S: Simd>(simd: S, a: S::c64s) -> S::c64s {
        let mut result = simd.conj_c64s(a);
        let squares = [simd.abs2_c64s(a)];
        let parts: &mut [f64] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut result));
        for (part, square) in parts.iter_mut().zip(bytemuck::cast_slice::<_, f64>(&squares)) {
            *part /= square;
        }
        result
    }
}

/// A register of `T`. It holds the token `S` as proof that its instructions exist.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Pack<T: Packed, S: Simd> {
    raw: T::Raw<S>,
    simd: S,
}

impl<T: Packed, S: Simd> Pack<T, S> {
    pub(crate) const LANES: usize = size_of::<T::Raw<S>>() / size_of::<T>();

    /// Whether a `Pack` is laid out as `[T; LANES]`, which the casts below rely on.
    const IS_ARRAY: bool = size_of::<S>() == 0
        && size_of::<Self>() == Self::LANES * size_of::<T>()
        && align_of::<Self>() <= align_of::<T>()
        && Self::LANES <= MAX_LANES;

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: T) -> Self {
        Self { raw: T::splat(simd, value), simd }
    }

    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self::splat(simd, T::ZERO)
    }

    /// The whole registers at the start of `values`.
    #[inline(always)]
    pub(crate) fn slice(_: S, values: &[T]) -> &[Self] {
        const { assert!(Self::IS_ARRAY) };
        // SAFETY: a `Pack` is `LANES` plain numbers and an empty token, which the caller holds.
        unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len() / Self::LANES) }
    }

    /// The whole registers at the start of `values`.
    #[inline(always)]
    pub(crate) fn slice_mut(_: S, values: &mut [T]) -> &mut [Self] {
        const { assert!(Self::IS_ARRAY) };
        let count = values.len() / Self::LANES;
        // SAFETY: as in `slice`; the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), count) }
    }

    #[inline(always)]
    pub(crate) fn lanes(&self) -> &[T] {
        bytemuck::cast_slice(std::slice::from_ref(&self.raw))
    }

    #[inline(always)]
    pub(crate) fn lanes_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.raw))
    }

    #[inline(always)]
    fn with(self, raw: T::Raw<S>) -> Self {
        Self { raw, simd: self.simd }
    }

    /// `self * factor + addend`, fused where the processor can.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: Self, addend: Self) -> Self {
        self.with(T::fused(self.simd, self.raw, factor.raw, addend.raw))
    }

    #[inline(always)]
    pub(crate) fn conj(self) -> Self {
        self.with(T::conjugated(self.simd, self.raw))
    }

    #[inline(always)]
    pub(crate) fn recip(self) -> Self {
        self.with(T::reciprocal(self.simd, self.raw))
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> T {
        self.lanes().iter().copied().sum()
    }
}

macro_rules! operator {
    ($($operator:ident::$name:ident => $method:ident;)*) => {$(
        impl<T: Packed, S: Simd> $operator for Pack<T, S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                self.with(T::$method(self.simd, self.raw, other.raw))
            }
        }
    )*};
}

operator! {
    Add::add => plus;
    Sub::sub => minus;
    Mul::mul => times;
}

impl<T: Packed, S: Simd> Neg for Pack<T, S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.with(T::negated(self.simd, self.raw))
    }
}
