//! The kernels against scalar arithmetic, under every instruction set that this processor has.

mod adi;
mod banded;
mod line;
mod lines;
mod memory;
mod modal;
mod threads;

use std::process::Command;

use fastrand::Rng;
use zolotarev_kernels::{Complex64, InstructionSet, Scalar};

/// Numbers with real and imaginary parts in [-1, 1].
fn random<T: Scalar>(rng: &mut Rng, length: usize) -> Vec<T> {
    let mut part = || 2.0 * rng.f64() - 1.0;
    let mut number = || Complex64::new(part(), if T::IS_COMPLEX { part() } else { 0.0 });
    (0..length).map(|_| T::from_complex(number()).unwrap()).collect()
}

/// Three diagonally dominant bands.
fn random_bands<T: Scalar>(rng: &mut Rng, length: usize) -> [Vec<T>; 3] {
    let mut bands = [(); 3].map(|()| random::<T>(rng, length));
    bands[1].iter_mut().for_each(|entry| *entry += T::from(4.0));
    bands
}

#[track_caller]
fn assert_close<T: Scalar>(found: &[T], expected: &[T], tolerance: f64) {
    let size = expected.iter().map(|value| value.abs()).fold(0.0, f64::max);
    for (index, (&found, &expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance * size,
            "{found} is not {expected} at {index}"
        );
    }
}

fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn narrower_instruction_sets_pass_the_same_tests() {
    match std::env::var("ZOLOTAREV_SIMD").as_deref() {
        Ok("scalar") => assert_eq!(InstructionSet::active(), InstructionSet::Scalar),
        Ok("avx2") => assert_ne!(InstructionSet::active(), InstructionSet::Avx512),
        _ => {
            for set in ["scalar", "avx2"] {
                let mut tests = Command::new(std::env::current_exe().unwrap());
                let output = tests.env("ZOLOTAREV_SIMD", set).output().unwrap();
                assert!(
                    output.status.success(),
                    "{set}: {}",
                    String::from_utf8_lossy(&output.stdout)
                );
            }
        }
    }
}
