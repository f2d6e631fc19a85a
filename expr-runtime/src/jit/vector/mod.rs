//! Vector loops for batches: many operations to a loop, with their values kept in registers.
//!
//! Cranelift stops at 128 bits on x86-64, so these have assemblers of their own. A batch builds a
//! `graph` with the functions of `math`. `generate` lays out its loop, `allocate` gives its values
//! registers, an `assembler` (`avx2` or `neon`) encodes the instructions, and `code` runs them.

mod allocate;
mod assembler;
mod avx2;
mod code;
mod generate;
mod graph;
pub mod math;
mod neon;
#[cfg(test)]
mod tests;

pub use code::{Loops, Scratch};
pub use graph::{Graph, Precision, Value};
