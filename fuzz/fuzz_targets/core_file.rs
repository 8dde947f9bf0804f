//! Any text is the description of a reactor core, or an error.

#![no_main]

use zolotarev_io::internal::CoreFile;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = CoreFile::parse(text, "fuzzed.toml") {
        assert!(error.to_string().contains("fuzzed.toml"));
    }
});
