//! The one definition of each operation. Folding, every engine and generated code call these.
//!
//! Float functions are generic so that `f32` formulas share them. Only `building` and `pattern`
//! allocate.

mod arithmetic;
mod bits;
#[cfg(feature = "alloc")]
mod building;
mod const_fns;
mod formulas;
mod int;
mod number_text;
#[cfg(feature = "alloc")]
mod pattern;
mod random;
mod real;
mod rounding;
mod slice;
mod special;
mod statistics;
mod text;

pub use arithmetic::*;
pub use bits::*;
#[cfg(feature = "alloc")]
pub use building::*;
pub use const_fns::*;
pub use formulas::*;
pub use int::*;
pub use number_text::*;
#[cfg(feature = "alloc")]
pub use pattern::*;
pub use random::*;
pub use real::*;
pub use rounding::*;
pub use slice::*;
pub use special::*;
pub use statistics::*;
pub use text::*;

/// The result of an operation that can fault.
pub type Checked<T> = Result<T, crate::FaultKind>;
