//! How a command ends.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::interrupt;

/// Bad input or usage, or an output that cannot be written. It ends the run with status 2.
pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;

/// The end of a command that has printed its report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Status 0.
    Done,
    /// Status 1.
    NotSolved,
}

pub(crate) fn finish(result: Result<Verdict, Failure>) -> ExitCode {
    let status = match result {
        Ok(Verdict::Done) => 0,
        Ok(Verdict::NotSolved) => 1,
        Err(failure) => {
            // If this fails too, the status is all that is left to tell.
            let _ = writeln!(io::stderr(), "error: {failure}");
            2
        }
    };
    interrupt::obey();
    ExitCode::from(status)
}

/// Ends the run when an allocation fails that no estimate foresaw. Nothing here allocates.
pub(crate) fn out_of_memory(bytes: usize) {
    // The lock is kept, so that only one of several threads that run out has its say.
    let mut stderr = io::stderr().lock();
    let _ = writeln!(
        stderr,
        "error: out of memory, with {bytes} more bytes asked for; use a smaller problem, or allow \
         this process more memory"
    );
    signal_hook::low_level::exit(2);
}
