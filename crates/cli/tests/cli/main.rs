//! The binary, from end to end.

mod analysis;
mod criticality;
mod equations;
mod examples;
mod faults;
#[cfg(target_os = "linux")]
mod guest;
mod matrices;
mod plots;
mod problems;
mod process;
mod reports;
mod shifts;
mod support;
