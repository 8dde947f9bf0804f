//! The discrete Fourier transform of any length, of one sequence in each lane of a register.
//!
//! Decimation in frequency works in place, with one pass for each factor of the length. The lanes
//! never meet, so no pass shuffles them. The results are left in digit-reversed order, and the
//! caller looks up their [places](Fourier::place). A large prime factor becomes a cyclic
//! convolution (Rader 1968), which is padded if its own length is awkward.

use std::f64::consts::TAU;
use std::ops::{Add, Sub};

use num_complex::Complex64;
use pulp::Simd;

use super::compiled_for;
use crate::pack::Pack;

/// The largest prime whose transform is summed directly.
const DIRECT: usize = 43;

/// One complex number in each lane: a register of real parts and one of imaginary parts.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Split<S: Simd>([Pack<f64, S>; 2]);

impl<S: Simd> Split<S> {
    #[inline(always)]
    pub(super) fn slice(simd: S, values: &mut [f64]) -> &mut [Self] {
        let pairs = Pack::slice_mut(simd, values).as_chunks_mut::<2>().0;
        // SAFETY: `Self` is a transparent wrapper of such a pair, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(pairs.as_mut_ptr().cast(), pairs.len()) }
    }

    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self([Pack::zero(simd); 2])
    }

    /// `-i (self - other)`.
    #[inline(always)]
    fn turned_difference(self, Self([re, im]): Self) -> Self {
        Self([self.0[1] - im, re - self.0[0]])
    }

    /// `self + factor · other`.
    #[inline(always)]
    fn plus_real(self, simd: S, factor: f64, Self([re, im]): Self) -> Self {
        let factor = Pack::splat(simd, factor);
        Self([re.mul_add(factor, self.0[0]), im.mul_add(factor, self.0[1])])
    }

    /// `self + factor · other`.
    #[inline(always)]
    pub(super) fn plus(self, simd: S, factor: Complex64, other: Self) -> Self {
        self.plus_real(simd, factor.re, other).plus_imaginary(simd, factor.im, other)
    }

    /// `self + i · factor · other`.
    #[inline(always)]
    fn plus_imaginary(self, simd: S, factor: f64, Self([re, im]): Self) -> Self {
        let factor = Pack::splat(simd, factor);
        Self([im.mul_add(-factor, self.0[0]), re.mul_add(factor, self.0[1])])
    }

    #[inline(always)]
    pub(super) fn times(self, simd: S, factor: Complex64) -> Self {
        let re = Pack::splat(simd, factor.re);
        Self([self.0[0] * re, self.0[1] * re]).plus_imaginary(simd, factor.im, self)
    }
}

impl<S: Simd> Add for Split<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self([re, im]): Self) -> Self {
        Self([self.0[0] + re, self.0[1] + im])
    }
}

impl<S: Simd> Sub for Split<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self([re, im]): Self) -> Self {
        Self([self.0[0] - re, self.0[1] - im])
    }
}

/// `exp(-2πi · numerator / denominator)`.
pub(super) fn root(numerator: i64, denominator: usize) -> Complex64 {
    // Whole quarter turns are exact, and leave a small angle.
    let denominator = denominator as i64;
    let quarters = (8 * numerator + denominator).div_euclid(2 * denominator);
    let rest = (4 * numerator - quarters * denominator) as f64 / (4 * denominator) as f64;
    Complex64::cis(-TAU * rest) * (-Complex64::I).powu(quarters.rem_euclid(4) as u32)
}

/// `X[k] = Σ x[j] exp(-2πi jk / n)`.
#[derive(Clone, Debug)]
pub(super) struct Fourier {
    passes: Vec<Pass>,
    places: Vec<usize>,
}

/// Splits each sequence of `radix · span` numbers into `radix` sequences of `span`.
#[derive(Clone, Debug)]
struct Pass {
    radix: usize,
    span: usize,
    /// For each offset `j` in the span, `exp(-2πi jk / (radix · span))` for `0 < k < radix`.
    twiddles: Vec<Complex64>,
    butterfly: Butterfly,
}

#[derive(Clone, Debug)]
enum Butterfly {
    /// The roots of unity of the radix.
    Direct(Vec<Complex64>),
    Rader(Rader),
}

impl Fourier {
    pub(super) fn new(length: usize) -> Self {
        let (mut passes, mut places, mut span) = (Vec::new(), vec![0], length);
        for radix in radices(length) {
            let whole = span;
            span /= radix;
            let roots = |j: usize| (1..radix).map(move |k| root((j * k) as i64, whole));
            let butterfly = match radix {
                ..=DIRECT => Butterfly::Direct((0..radix).map(|k| root(k as i64, radix)).collect()),
                _ => Butterfly::Rader(Rader::new(radix)),
            };
            let twiddles = (0..span).flat_map(roots).collect();
            passes.push(Pass { radix, span, twiddles, butterfly });
            places = (0..radix).flat_map(|k| places.iter().map(move |at| at + k * span)).collect();
        }
        Self { passes, places }
    }

    pub(super) fn length(&self) -> usize {
        self.places.len()
    }

    /// Where `X[k]` is left.
    pub(super) fn place(&self, k: usize) -> usize {
        self.places[k]
    }

    /// The numbers that [`apply`](Self::apply) needs, the sequence included.
    pub(super) fn room(&self) -> usize {
        let spare = |pass: &Pass| match &pass.butterfly {
            Butterfly::Direct(_) => 0,
            Butterfly::Rader(rader) => rader.fourier.length() + rader.fourier.room(),
        };
        self.length() + self.passes.iter().map(spare).max().unwrap_or(0)
    }

    /// Transforms the sequence at the start of `room`.
    #[inline(never)]
    pub(super) fn apply<S: Simd>(&self, simd: S, room: &mut [Split<S>]) {
        let (x, spare) = room.split_at_mut(self.length());
        compiled_for(
            simd,
            #[inline(always)]
            || {
                for pass in &self.passes {
                    match (&pass.butterfly, pass.radix) {
                        (Butterfly::Direct(_), 2) => pass.two(simd, x),
                        (Butterfly::Direct(_), 4) => pass.four(simd, x),
                        (Butterfly::Direct(roots), 3) => pass.odd::<S, 1>(simd, &roots[..3], x),
                        (Butterfly::Direct(roots), 5) => pass.odd::<S, 2>(simd, &roots[..5], x),
                        (Butterfly::Direct(roots), _) => {
                            pass.odd::<S, { DIRECT / 2 }>(simd, roots, x)
                        }
                        (Butterfly::Rader(rader), _) => pass.large(simd, rader, x, spare),
                    }
                }
            },
        );
    }
}

impl Pass {
    #[inline(always)]
    fn two<S: Simd>(&self, simd: S, x: &mut [Split<S>]) {
        for x in x.chunks_exact_mut(2 * self.span) {
            let (a, b) = x.split_at_mut(self.span);
            for ((a, b), &twiddle) in a.iter_mut().zip(b).zip(&self.twiddles) {
                (*a, *b) = (*a + *b, (*a - *b).times(simd, twiddle));
            }
        }
    }

    #[inline(always)]
    fn four<S: Simd>(&self, simd: S, x: &mut [Split<S>]) {
        let span = self.span;
        let twiddles = &self.twiddles.as_chunks::<3>().0[..span];
        for x in x.chunks_exact_mut(4 * span) {
            let (a, x) = x.split_at_mut(span);
            let (b, x) = x.split_at_mut(span);
            let (c, d) = x.split_at_mut(span);
            for (j, twiddles) in twiddles.iter().enumerate() {
                let (even, odd) =
                    ([a[j] + c[j], a[j] - c[j]], [b[j] + d[j], b[j].turned_difference(d[j])]);
                let mut rest = [even[1] + odd[1], even[0] - odd[0], even[1] - odd[1]];
                if j > 0 {
                    for (value, &twiddle) in rest.iter_mut().zip(twiddles) {
                        *value = value.times(simd, twiddle);
                    }
                }
                a[j] = even[0] + odd[0];
                [b[j], c[j], d[j]] = rest;
            }
        }
    }

    /// The cosines see only sums of opposite terms, and the sines their differences. There are at
    /// most `PAIRS` of those.
    #[inline(always)]
    fn odd<S: Simd, const PAIRS: usize>(&self, simd: S, roots: &[Complex64], x: &mut [Split<S>]) {
        let (radix, span) = (roots.len(), self.span);
        let pairs = &mut [[Split::zero(simd); 2]; PAIRS][..radix / 2];
        for x in x.chunks_exact_mut(radix * span) {
            for (j, twiddles) in self.twiddles.chunks_exact(radix - 1).enumerate() {
                let first = x[j];
                for (q, pair) in (1..).zip(pairs.iter_mut()) {
                    let (a, b) = (x[j + q * span], x[j + (radix - q) * span]);
                    *pair = [a + b, b.turned_difference(a)];
                    x[j] = x[j] + pair[0];
                }
                for k in 1..radix.div_ceil(2) {
                    let (mut cosines, mut sines, mut power) = (first, Split::zero(simd), 0);
                    for &[sum, difference] in pairs.iter() {
                        power = if power + k < radix { power + k } else { power + k - radix };
                        cosines = cosines.plus_real(simd, roots[power].re, sum);
                        sines = sines.plus_real(simd, roots[power].im, difference);
                    }
                    for (k, value) in [(k, cosines + sines), (radix - k, cosines - sines)] {
                        x[j + k * span] = value.times(simd, twiddles[k - 1]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn large<S: Simd>(&self, simd: S, rader: &Rader, x: &mut [Split<S>], spare: &mut [Split<S>]) {
        let (Rader { powers, fourier, spectrum }, span) = (rader, self.span);
        let length = fourier.length();
        for x in x.chunks_exact_mut(self.radix * span) {
            for (j, twiddles) in self.twiddles.chunks_exact(self.radix - 1).enumerate() {
                for (term, &k) in spare.iter_mut().zip(powers) {
                    *term = x[j + k * span];
                }
                spare[powers.len()..length].fill(Split::zero(simd));
                fourier.apply(simd, spare);
                let (terms, product) = spare.split_at_mut(length);
                for ((to, &place), &factor) in product.iter_mut().zip(&fourier.places).zip(spectrum)
                {
                    *to = terms[place].times(simd, factor);
                }
                // The first term belongs to every sum.
                (product[0], x[j]) = (product[0] + x[j], terms[0] + x[j]);
                fourier.apply(simd, product);
                for (&k, &place) in powers.iter().zip(&fourier.places) {
                    x[j + k * span] = product[place].times(simd, twiddles[k - 1]);
                }
            }
        }
    }
}

/// With a generator `g` modulo the prime, `X[gᵐ] = x[0] + Σ x[g^q] ω^(g^(q+m))`. That is a cyclic
/// correlation, and so takes two transforms.
#[derive(Clone, Debug)]
struct Rader {
    /// `g^q`.
    powers: Vec<usize>,
    fourier: Fourier,
    /// The inverse transform of `ω^(g^q)`.
    spectrum: Vec<Complex64>,
}

impl Rader {
    fn new(prime: usize) -> Self {
        let cycle = |g: usize| {
            let next = |power: &usize| Some(power * g % prime).filter(|&next| next != 1);
            std::iter::successors(Some(1), next).collect::<Vec<_>>()
        };
        let powers = (2..prime).map(cycle).find(|cycle| cycle.len() == prime - 1);
        let powers = powers.expect("a prime has a generator");
        let fourier = Fourier::new(convolution_length(prime));
        let mut room = vec![Complex64::ZERO; fourier.room()];
        for (term, &power) in room[..fourier.length()].iter_mut().zip(powers.iter().cycle()) {
            *term = root(power as i64, prime).conj() / fourier.length() as f64;
        }
        fourier
            .apply(pulp::Scalar, Split::slice(pulp::Scalar, bytemuck::cast_slice_mut(&mut room)));
        let spectrum = fourier.places.iter().map(|&place| room[place].conj()).collect();
        Self { powers, fourier, spectrum }
    }
}

/// `prime - 1`, or a length at which nothing wraps around, whichever is cheaper.
fn convolution_length(prime: usize) -> usize {
    let least = 2 * prime - 3;
    let padded = [1, 3, 5, 9, 15].map(|odd| odd * least.div_ceil(odd).next_power_of_two());
    let cheapest = padded.into_iter().chain([prime - 1]).min_by_key(|&length| work(length));
    cheapest.expect("there are candidates")
}

/// The factors of `length`: fours, perhaps a two, and odd primes.
fn radices(mut length: usize) -> Vec<usize> {
    let mut radices = Vec::new();
    for radix in [4, 2].into_iter().chain((3..length.isqrt() + 1).step_by(2)) {
        while length.is_multiple_of(radix) {
            radices.push(radix);
            length /= radix;
        }
    }
    radices.extend((length > 1).then_some(length));
    radices
}

/// About how many vector instructions a transform takes.
pub(super) fn work(length: usize) -> usize {
    let butterfly = |radix: usize| match radix {
        2 | 4 => 6 * radix,
        ..=DIRECT => (radix + 6) * radix,
        _ => 2 * work(convolution_length(radix)) + 16 * radix,
    };
    radices(length).into_iter().map(|radix| length / radix * butterfly(radix)).sum()
}
