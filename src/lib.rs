//! Formulas in Rust: inlined at compile time by a macro, or parsed and compiled at run time, with
//! the same results to the bit.
#![cfg_attr(feature = "macros", doc = "The [manual] has the language and all the rest.")]
//!
//! # At compile time
//!
//! `expr!` turns a literal into a closure of plain arithmetic. A mistake in the formula is a compile
//! error with carets.
//!
//! ```
//! use expr::{eval, expr};
//!
//! let hypotenuse = expr!("sqrt(x^2 + y^2)");
//! assert_eq!(hypotenuse(3.0, 4.0), 5.0);
//!
//! let threshold = 50.0;
//! let ships_free = expr!(|total: f64, country: &str| "total >= threshold && country == 'DE'");
//! assert!(ships_free(80.0, "DE"));
//!
//! const TURN: f64 = eval!("2 * pi");
//! assert_eq!(TURN, std::f64::consts::TAU);
//! ```
//!
//! # At run time
//!
//! A `Formula` takes floats by position, and is the fast way to evaluate numbers many times.
//!
//! ```
//! let formula = expr::compile("sqrt(x^2 + y^2)", &["x", "y"])?;
//! assert_eq!(formula.eval(&[3.0, 4.0]), 5.0);
//! # Ok::<(), expr::Error>(())
//! ```
//!
//! An `Expression` takes values of any type by name, from a `Context` or another `Scope`.
//!
//! ```
//! use expr::{Context, Expression, Value};
//!
//! let rule: Expression = "total >= 50 && country in ['DE', 'AT']".parse()?;
//! let mut context = Context::new();
//! context.set("total", 80.0);
//! context.set("country", "DE");
//! assert_eq!(rule.eval(&context)?, Value::Bool(true));
//! # Ok::<(), expr::Error>(())
//! ```
//!
//! A `Rule` is checked against a struct when it is made, and then reads the fields in place.
//!
//! ```
//! #[derive(expr::Fields)]
//! struct Order { total: f64, coupon: Option<String> }
//!
//! let rule: expr::Rule<Order, bool> = "total >= 50 && (coupon ?? '') != 'STAFF'".parse()?;
//! assert!(rule.eval(&Order { total: 80.0, coupon: None })?);
//! # Ok::<(), expr::Error>(())
//! ```
//!
//! A `Parser` chooses a `Dialect`, and adds the application's constants and functions.
//!
//! ```
//! use expr::{Dialect, Parser};
//!
//! let parser = Parser::new(Dialect::TINYEXPR)
//!     .constant("g", 10.0)?
//!     .function("half", |x: f64| x / 2.0)?;
//! let fall = parser.parse("half(g) * t^2")?.compile(&["t"])?;
//! assert_eq!(fall.eval(&[2.0]), 20.0);
//! # Ok::<(), expr::Error>(())
//! ```
//!
//! An `Error` has a position, and says what to write instead where it can.
//!
//! ```
//! let error = expr::parse("sqtr(2)").unwrap_err();
//! assert_eq!(error.to_string(), "unknown function `sqtr` at column 1; did you mean `sqrt`?");
//! ```
//!
//! # Features
//!
//! `std`, `macros` and `runtime` are on by default, and `json`, `serde`, `regex`, `rayon` and `jit`
//! on request. Without `std`, turn on `libm`; the macros then need no allocator for numbers, and
//! `alloc` gives them strings.

#![no_std]

#[cfg(all(feature = "macros", any(feature = "alloc", feature = "std")))]
extern crate alloc;
#[cfg(all(feature = "macros", feature = "regex"))]
extern crate std;

#[cfg(feature = "macros")]
#[doc(hidden)]
pub mod captured;
pub mod functions;
#[cfg(feature = "macros")]
mod macros;

#[cfg(feature = "macros")]
#[doc(hidden)]
pub use macros::support as __private;

#[cfg(feature = "alloc")]
pub use expr_core::{Category, Error, ErrorKind, Warning, WarningKind};
pub use expr_core::{Fault, FaultKind, Limit, seed_random};
#[cfg(all(feature = "macros", feature = "runtime"))]
pub use expr_macros::Fields;
#[cfg(feature = "runtime")]
#[doc(hidden)]
pub use expr_runtime::__fields;
#[cfg(feature = "runtime")]
pub use {
    expr_core::value::{Fields, lookup_fn},
    expr_core::{Dialect, HostError, Limits, Log, Power, Record, Scope, Type, Value, scope_fn},
    expr_runtime::{
        Column, Context, Errors, Expression, Formula, Formulas, IntoFunction, Parser, Result, Rule,
        RuleResult, System, compile, eval, parse,
    },
};

/// The manual, a page to a module. Start with the [language](manual::language), and then the
/// [macros](manual::macros), the [runtime](manual::runtime) or [rules](manual::rules).
#[cfg(all(any(doc, doctest), feature = "macros"))]
pub mod manual {
    /// The Rust snippets run as tests, from the pages as they are written.
    macro_rules! pages {
        ($($name:ident $path:tt)*) => { $(
            #[cfg_attr(doctest, doc = include_str!(concat!("../", $path)))]
            #[cfg_attr(not(doctest), doc = expr_macros::manual_page!($path))]
            pub mod $name {}
        )* };
    }

    #[cfg(doctest)]
    pages! { readme "README.md" }

    pages! {
        algebra "docs/algebra.md"
        architecture "docs/architecture.md"
        batch "docs/batch.md"
        built_ins "docs/built-ins.md"
        calculator "docs/calculator.md"
        language "docs/language.md"
        macros "docs/macros.md"
        migrating "docs/migrating.md"
        performance "docs/performance.md"
        rules "docs/rules.md"
        runtime "docs/runtime.md"
        storing "docs/storing.md"
        systems "docs/systems.md"
    }
}
