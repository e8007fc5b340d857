//! Reads any bytes in the format that `GRAMMALOG_FUZZ_FORMAT` names, or else by detection.

#![no_main]

use std::sync::LazyLock;

use grammalog::Format;

#[path = "../../tests/support/reading.rs"]
mod reading;

static FORMAT: LazyLock<Option<Format>> = LazyLock::new(|| {
    let name = std::env::var("GRAMMALOG_FUZZ_FORMAT").ok()?;
    Some(name.parse().unwrap_or_else(|error| panic!("{error}")))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    reading::assert_reads_soundly(bytes, *FORMAT);
});
