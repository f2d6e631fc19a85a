//! The properties are those of the seeded test, in `tests/fuzz`.

#[path = "../../tests/fuzz/data.rs"]
mod data;
#[path = "../../tests/fuzz/input.rs"]
pub mod input;
#[path = "../../tests/fuzz/loading.rs"]
pub mod loading;
#[path = "../../tests/fuzz/memory.rs"]
mod memory;
#[path = "../../tests/fuzz/properties.rs"]
pub mod properties;
