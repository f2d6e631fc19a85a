//! Formulas as data: printing and rewriting.
//!
//! `notation` and `layout` decide how a tree is written, and `print` writes it.

mod layout;
mod notation;
mod print;

pub use layout::Brackets;
pub use print::{outline, print};
