#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| expr_fuzz::properties::any_text(data));
