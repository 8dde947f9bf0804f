//! Refusing what cannot fit before allocating it.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};
use zolotarev_kernels::internal::can_reserve;

use crate::Fault;

/// Checks that `bytes` more fit in the machine's memory, in its container's share of that and in the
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

/// What other processes hold is not counted, since it changes and may be swapped out.
fn room_left() -> f64 {
    let mut system = System::new();
    system.refresh_memory();
    if system.total_memory() == 0 {
        return f64::INFINITY;
    }
    let memory = system.cgroup_limits().map_or(system.total_memory(), |group| group.total_memory);
    let resident = sysinfo::get_current_pid().ok().and_then(|pid| {
        let own_memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, own_memory);
        Some(system.process(pid)?.memory())
    });
    memory as f64 + system.total_swap() as f64 - resident.unwrap_or(0) as f64
}

/// The number of entries in an array of `shape`, if that many `T` fit in memory.
pub(crate) fn checked_size<T>(shape: &[usize]) -> Result<usize, Fault> {
    let size: f64 = shape.iter().map(|&extent| extent as f64).product();
    let what = format!("an array of shape {}", crate::error::tuple(shape));
    check_memory(&what, size * size_of::<T>() as f64)?;
    Ok(size as usize)
}
