//! Any text is a problem or an error, and a small problem assembles or says why not.

#![no_main]

use zolotarev_io::ProblemFile;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // An array file could be any file of the machine.
    if text.contains("file") || text.contains('\\') {
        return;
    }
    let result = ProblemFile::parse(text, "fuzzed.toml").and_then(|file| {
        let is_small = file.problem().grid().shape().size() <= 400;
        is_small.then(|| file.assemble()).transpose()
    });
    if let Err(error) = result {
        assert!(error.to_string().contains("fuzzed.toml"));
    }
});
