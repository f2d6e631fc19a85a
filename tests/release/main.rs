//! A program written against release 0.1, and files that the release stored.
//!
//! Nothing in this folder is ever edited: a change that fails here would break a user's program.

#![cfg(all(feature = "std", feature = "macros", feature = "runtime"))]

mod items;
mod macros;
mod names;
#[cfg(feature = "serde")]
mod stored;
