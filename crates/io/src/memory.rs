//! Refusing what cannot fit before allocating it.

use std::hint::black_box;

use sysinfo::System;

use crate::Fault;

/// Checks that `bytes` fit in the machine's memory, in its container's share of that and in the
/// process's address space. `what` names the data in the fault.
///
/// The size is a float so that a product of extents from a file cannot overflow.
pub fn check_memory(what: &str, bytes: f64) -> Result<(), Fault> {
    const NOT_WORTH_ASKING: f64 = 64e6;
    if bytes <= NOT_WORTH_ASKING || (bytes <= installed_bytes() && can_reserve(bytes as usize)) {
        return Ok(());
    }
    Err(Fault::Memory { what: what.to_owned(), bytes })
}

fn installed_bytes() -> f64 {
    let mut system = System::new();
    system.refresh_memory();
    if system.total_memory() == 0 {
        return f64::INFINITY;
    }
    let memory = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
    memory as f64 + system.total_swap() as f64
}

/// Reserves address space, and frees it untouched.
fn can_reserve(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let reserved = probe.try_reserve_exact(bytes).is_ok();
    black_box(probe);
    reserved
}

/// The number of entries in an array of `shape`, if that many `T` fit in memory.
pub(crate) fn checked_size<T>(shape: &[usize]) -> Result<usize, Fault> {
    let size: f64 = shape.iter().map(|&extent| extent as f64).product();
    let what = format!("an array of shape {}", crate::error::tuple(shape));
    check_memory(&what, size * size_of::<T>() as f64)?;
    Ok(size as usize)
}
