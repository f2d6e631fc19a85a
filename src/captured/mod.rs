//! How generated code reads the application's Rust values.
//!
//! A macro cannot see types. It settles from the formula whether a name is a number, a string, a
//! list or optional, and these traits then take any Rust type of that kind. rustc prints their
//! path when a type does not fit, so they do not stand under `__private`. Nor do `math` and the
//! procedural macros, whose paths it prints too.

#![allow(
    missing_docs,
    missing_debug_implementations,
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    reason = "only generated code calls these"
)]

/// Implements a trait for each kind of pointer, by way of what it points at.
macro_rules! through_pointers {
    (impl[$($generics:tt)*] $bound:path { $($items:tt)* }) => {
        through_pointers!(@one [$($generics)*] $bound, &T, { $($items)* });
        through_pointers!(@one [$($generics)*] $bound, &mut T, { $($items)* });
        #[cfg(any(feature = "alloc", feature = "std"))]
        through_pointers!(@one [$($generics)*] $bound, alloc::boxed::Box<T>, { $($items)* });
        #[cfg(any(feature = "alloc", feature = "std"))]
        through_pointers!(@one [$($generics)*] $bound, alloc::rc::Rc<T>, { $($items)* });
        #[cfg(all(any(feature = "alloc", feature = "std"), target_has_atomic = "ptr"))]
        through_pointers!(@one [$($generics)*] $bound, alloc::sync::Arc<T>, { $($items)* });
    };
    (@one [$($generics:tt)*] $bound:path, $pointer:ty, { $($items:tt)* }) => {
        #[diagnostic::do_not_recommend]
        impl<T: $bound + ?Sized, $($generics)*> $bound for $pointer { $($items)* }
    };
}

mod call;
mod compare;
mod list;
mod number;
mod option;
mod text;

pub use call::*;
pub use compare::*;
pub use expr_core::math;
pub use expr_macros as macros;
pub use list::*;
pub use number::*;
pub use option::*;
pub use text::*;
