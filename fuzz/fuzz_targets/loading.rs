#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| expr_fuzz::loading::loading(data));
