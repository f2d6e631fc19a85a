//! What every layer uses. `math`, `fault` and `limits` need no allocator.

pub(crate) mod fault;
pub(crate) mod limits;
#[cfg(feature = "alloc")]
pub mod maps;
pub mod math;
#[cfg(feature = "alloc")]
mod search_tree;
#[cfg(feature = "alloc")]
pub mod sort;
#[cfg(feature = "alloc")]
pub mod span;
#[cfg(feature = "alloc")]
pub mod text;
#[cfg(feature = "alloc")]
pub mod types;
