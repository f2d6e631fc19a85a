//! What the playground's page asks of the runtime. A request and its answer are JSON, and take
//! turns in one buffer.

mod marks;
mod plot;
mod report;

use std::cell::RefCell;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Sets the buffer's length, keeping what it holds, and gives its address.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer with its answer, and gives the answer's length.
#[unsafe(no_mangle)]
pub extern "C" fn answer(seed: u64) -> usize {
    // WebAssembly has no source of chance of its own.
    expr::seed_random(seed);
    BUFFER.with_borrow_mut(|buffer| {
        let request = serde_json::from_slice(buffer).unwrap_or_default();
        *buffer = report::report(&request).to_string().into_bytes();
        buffer.len()
    })
}
