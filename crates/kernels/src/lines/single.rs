//! One factorised line, vectorised along itself, for sweeps in which each line waits for the last.
//!
//! Substituting the recurrence `z[i] = g[i] + m[i] z[i-1]` into itself doubles the distance that it
//! reaches back. Once that is a register's width, each lane depends only on the same lane of the
//! register before.

use pulp::Simd;

use crate::memory::prefetch;
use crate::simd::arch;

/// Adding and subtracting this rounds a dying product to zero before it turns subnormal, and slow.
const GRAIN: f32 = 1.0 / 1024.0;

macro_rules! solver {
    (
        $(#[$doc:meta])* $name:ident: $float:ty, $register:ident,
        $splat:ident, $add:ident, $mul:ident, $mul_add:ident, $select:ident, $between:ident, $rotate:ident
    ) => {
        $(#[$doc])*
        ///
        /// `factors` holds three planes as long as `x`, whose length is a multiple of 16. With those,
        /// `z[i] = x[i] + first[i] z[i-1]` and then `x[i] = second[i] z[i] + third[i] x[i+1]`.
        /// Meanwhile `upcoming`, the factors of the next line or nothing, moves into the cache.
        pub fn $name(factors: &[$float], upcoming: &[$float], x: &mut [$float]) {
            #[pulp::with_simd(dispatched = arch())]
            #[inline(always)]
            fn solve<S: Simd>(simd: S, factors: &[$float], upcoming: &[$float], x: &mut [$float]) {
                let lanes = size_of::<S::$register>() / size_of::<$float>();
                let x: &mut [S::$register] = bytemuck::cast_slice_mut(x);
                let (zero, count) = (simd.$splat(0.0), x.len());
                let (grain, minus_grain) = (simd.$splat(GRAIN.into()), simd.$splat((-GRAIN).into()));
                let (first, rest) = bytemuck::cast_slice::<_, S::$register>(factors).split_at(count);
                let (second, third) = rest.split_at(count);
                let mut upcoming = upcoming.chunks_exact(2 * lanes);
                for rightwards in [true, false] {
                    // Each doubling's terms in the register before, and that register's result.
                    let (mut earlier, mut z) = ([[zero; 2]; 4], zero);
                    for step in 0..count {
                        let at = if rightwards { step } else { count - 1 - step };
                        let (mut g, mut m) = match rightwards {
                            true => (x[at], first[at]),
                            false => (simd.$mul(x[at], second[at]), third[at]),
                        };
                        for doubling in 0..lanes.ilog2() as usize {
                            let lag = 1 << doubling;
                            let (old, turn) = match rightwards {
                                true => (lanes - lag..lanes, lag),
                                false => (0..lag, lanes - lag),
                            };
                            let old = simd.$between(old.start as _, old.end as _).mask();
                            let [old_g, old_m] = std::mem::replace(&mut earlier[doubling], [g, m]);
                            g = simd.$mul_add(m, simd.$rotate(simd.$select(old, old_g, g), turn), g);
                            let lagged_m = simd.$rotate(simd.$select(old, old_m, m), turn);
                            m = simd.$add(simd.$mul_add(m, lagged_m, grain), minus_grain);
                        }
                        z = simd.$mul_add(m, z, g);
                        x[at] = z;
                        if let Some(registers) = upcoming.next() {
                            prefetch(registers.as_ptr().cast::<[S::$register; 2]>());
                        }
                    }
                }
            }

            assert!(x.len().is_multiple_of(16) && factors.len() == 3 * x.len());
            dispatched(factors, upcoming, x);
        }
    };
}

solver! {
    /// Solves one line from its LU factors, in single precision.
    solve_line_f32: f32, f32s,
    splat_f32s, add_f32s, mul_f32s, mul_add_e_f32s, select_f32s, mask_between_m32s, rotate_right_f32s
}

solver! {
    /// Solves one line from its LU factors, in double precision.
    solve_line_f64: f64, f64s,
    splat_f64s, add_f64s, mul_f64s, mul_add_e_f64s, select_f64s, mask_between_m64s, rotate_right_f64s
}
