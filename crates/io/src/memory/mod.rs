//! Refusing what cannot fit before allocating it, and reporting what turns out not to fit.

mod limits;

use std::path::Path;

use zolotarev_kernels::internal::{can_reserve, catch_exhaustion, physical_memory};

use crate::Fault;

/// Checks that `bytes` more fit in the machine's memory, in its control group's share of that and in the
/// process's address space. `what` names the data in the fault.
///
/// The size is a float so that a product of extents from a file cannot overflow.
pub fn check_memory(what: &str, bytes: f64) -> Result<(), Fault> {
    const NOT_WORTH_ASKING: f64 = 64e6;
    if bytes <= NOT_WORTH_ASKING || (bytes <= room_left() && can_reserve(bytes as usize)) {
        return Ok(());
    }
    Err(Fault::Memory { what: what.to_owned(), bytes })
}

fn room_left() -> f64 {
    let machine = || physical_memory().map(|bytes| bytes as f64);
    let allowed = cfg!(target_os = "linux").then(|| limits::room_left(Path::new("/"))).flatten();
    allowed.or_else(machine).unwrap_or(f64::INFINITY)
}

/// The result of `work`, or a fault if it runs out of memory.
pub(crate) fn within_memory<R, E: From<Fault>>(
    work: impl FnOnce() -> Result<R, E>,
) -> Result<R, E> {
    catch_exhaustion(work).map_err(exhausted)?
}

/// The fault that a request for `bytes` was refused.
pub(crate) fn exhausted(bytes: usize) -> Fault {
    Fault::Memory { what: "a further array".to_owned(), bytes: bytes as f64 }
}

/// The number of entries in an array of `shape`, if that many `T` fit in memory.
pub(crate) fn checked_size<T>(shape: &[usize]) -> Result<usize, Fault> {
    let size: f64 = shape.iter().map(|&extent| extent as f64).product();
    let what = format!("an array of shape {}", crate::error::tuple(shape));
    check_memory(&what, size * size_of::<T>() as f64)?;
    Ok(size as usize)
}
