//! Fuzzes the parser that `SCHEMANT_FUZZ` names. scripts/fuzz.sh runs it.

#![no_main]

#[path = "../tests/suite/parsers.rs"]
mod parsers;

static TARGET: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("SCHEMANT_FUZZ").unwrap());

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    parsers::accepts(&TARGET, input);
});
