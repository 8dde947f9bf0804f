//! What a measured time was measured on.

use sysinfo::{CpuRefreshKind, RefreshKind, System};

/// The processor, the number of threads and the profile of this build.
pub(crate) fn describe() -> String {
    let cpus = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
    let system = System::new_with_specifics(cpus);
    let brand = system.cpus().first().map(|cpu| cpu.brand().trim());
    let brand = brand.filter(|brand| !brand.is_empty()).unwrap_or("an unnamed processor");
    let (architecture, threads) = (std::env::consts::ARCH, rayon::current_num_threads());
    let plural = if threads == 1 { "" } else { "s" };
    let profile = if cfg!(debug_assertions) { "a development build" } else { "a release build" };
    format!("{brand} ({architecture}), with {threads} thread{plural} and {profile}")
}
