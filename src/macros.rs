//! The macros. Each is a wrapper that hands `$crate` to `expr-macros`, so that generated code
//! finds this crate under any name.

/// Compiles a formula into a closure of plain Rust arithmetic.
///
/// A mistake in the formula is a compile error, and nothing is parsed at run time.
///
/// With no parameter list the formula is self-contained: its variables become `f64` parameters, in
/// order of first appearance.
///
/// ```
/// use expr::expr;
///
/// let hypotenuse = expr!("sqrt(x^2 + y^2)");
/// assert_eq!(hypotenuse(3.0, 4.0), 5.0);
///
/// const AREA: fn(f64) -> f64 = expr!("pi * r^2");
/// assert_eq!(AREA(1.0), std::f64::consts::PI);
/// ```
///
/// With a parameter list it is a Rust closure: other names, values and functions alike, come from
/// the surrounding scope, and are floats to the formula.
///
/// ```
/// # use expr::expr;
/// let (start, steps) = (8.0, 2_u8);
/// let offset = |t: f64| t / 4.0;
/// let decay = expr!(move |t| "start / 2^(t / steps) + offset(t)");
/// assert_eq!(decay(4.0), 3.0);
///
/// let ships_free = expr!(|total: f64, country: &str| "total >= 50 && country == 'DE'");
/// assert!(ships_free(80.0, "DE"));
///
/// let wave = expr!(|x: f32| -> f32 { "sin(x) / x" });
/// assert_eq!(wave(2.0), 2.0_f32.sin() / 2.0);
/// ```
///
/// A parameter is an `f64` (the default), an `f32`, an integer that fits `i64`, a `bool`, a `&str`,
/// a `&[f64]`, or a reference to a struct whose fields are read as floats.
///
/// # Options
///
/// | After the formula | Meaning |
/// |---|---|
/// | `checked` | Returns `Result<_, Fault>`. Without it, a [`Fault`](crate::Fault) gives NaN where the result is a float, and otherwise panics. |
/// | `capture(a, b)` | Only these names come from the scope, and they win over built-ins. |
/// | `dialect = tinyexpr` | Or `standard`, `tinyexpr_pp`, `expr_eval`, `evalexpr`. |
/// | `power = math`, `decimal_comma`, `strict = false`, … | The options of a dialect. |
///
/// ```
/// # use expr::{FaultKind, expr};
/// let doubled = expr!(|n: i64| "n * 2", checked);
/// assert_eq!(doubled(21), Ok(42));
/// assert_eq!(doubled(i64::MAX).unwrap_err().kind(), FaultKind::Overflow);
///
/// assert_eq!(expr!("-x^2", dialect = tinyexpr_pp)(3.0), 9.0);
/// ```
#[macro_export]
macro_rules! expr {
    ($($call:tt)*) => { $crate::__private::macros::expr!($crate $($call)*) };
}

/// Evaluates a formula in place, over the names in scope.
///
/// It takes the options of [`expr!`]. A formula that needs no data becomes a literal, so it can
/// stand in a `const`, and a fault in it is a compile error.
///
/// ```
/// use expr::eval;
///
/// let (dx, dy) = (3.0, 4);
/// assert_eq!(eval!("sqrt(dx^2 + dy^2)"), 5.0);
///
/// const TURN: f64 = eval!("2 * pi");
/// const BYTES: usize = eval!(-> usize { "2^10" });
/// assert_eq!((TURN, BYTES), (std::f64::consts::TAU, 1024));
/// ```
#[macro_export]
macro_rules! eval {
    ($($call:tt)*) => { $crate::__private::macros::eval!($crate $($call)*) };
}

/// An [`Expression`](crate::Expression) whose text was validated at compile time.
///
/// Syntax errors, and the type errors that need no data, are compile errors. It takes a dialect
/// and its options as [`expr!`] does. The text is parsed each time this runs, so keep the result.
///
/// ```
/// let rule = expr::parse!("price * (1 + vat)");
/// assert_eq!(rule.eval(&[("price", 8.0), ("vat", 0.25)])?, expr::Value::Float(10.0));
/// # Ok::<(), expr::Error>(())
/// ```
#[cfg(feature = "runtime")]
#[macro_export]
macro_rules! parse {
    ($($call:tt)*) => { $crate::__private::macros::parse!($crate $($call)*) };
}

/// Compiles a formula file into one `pub fn` for each of its definitions.
///
/// The path starts from the folder of the crate's `Cargo.toml`, and editing the file rebuilds the
/// crate. `Parser::define` reads the same text at run time. It takes `checked`, a dialect and its
/// options as [`expr!`] does.
///
/// ```text
/// // Standard gravity in m/s².
/// g = 9.80665;
/// // Potential energy in joules.
/// potential(m, h) = m * g * h;
/// ```
///
/// A constant becomes a `const fn`, a parameter is an `f64` unless the file gives its type, and the
/// comment above a definition becomes its rustdoc, as plain text.
///
/// ```
/// mod physics {
///     expr::include_formulas!("tests/formulas/physics.expr");
/// }
///
/// const G: f64 = physics::g();
/// assert_eq!(physics::potential(2.0, 1.0), 2.0 * G);
/// ```
#[macro_export]
macro_rules! include_formulas {
    ($($call:tt)*) => { $crate::__private::macros::include_formulas!($crate $($call)*); };
}

/// What generated code names.
#[doc(hidden)]
#[allow(
    clippy::missing_errors_doc,
    clippy::missing_panics_doc,
    reason = "only generated code calls these"
)]
pub mod support {
    #[cfg(any(feature = "alloc", feature = "std"))]
    pub use alloc::{string::String, vec::Vec};
    pub use core::result::Result::{Err, Ok};

    use expr_core::math::Checked;
    pub use expr_core::{Fault, FaultKind, math};
    pub use expr_macros as macros;

    /// Gives a fault its place in the formula.
    #[inline]
    pub const fn fault<T>(
        kind: FaultKind,
        text: &'static str,
        start: u32,
        end: u32,
    ) -> Result<T, Fault> {
        Err(Fault::new(kind, text, start, end))
    }

    /// Panics on a fault, as Rust's own arithmetic does.
    #[cold]
    #[track_caller]
    pub const fn fail(kind: FaultKind, text: &'static str, start: u32, end: u32) -> ! {
        Fault::new(kind, text, start, end).panic()
    }

    #[inline]
    pub const fn require(holds: bool, fault: FaultKind) -> Checked<()> {
        if holds { Ok(()) } else { Err(fault) }
    }

    #[cfg(any(feature = "alloc", feature = "std"))]
    #[inline]
    #[must_use]
    pub fn owned(text: &str) -> String {
        text.into()
    }

    /// A pattern that was checked at compile time, and is compiled when it is first used.
    #[cfg(feature = "regex")]
    #[derive(Debug)]
    pub struct LazyPattern(&'static str, std::sync::OnceLock<math::Pattern>);

    #[cfg(feature = "regex")]
    impl LazyPattern {
        #[must_use]
        pub const fn new(text: &'static str) -> Self {
            Self(text, std::sync::OnceLock::new())
        }

        #[inline]
        pub fn get(&self) -> &math::Pattern {
            let compile = || math::Pattern::new(&mut math::Budget::default(), self.0);
            self.1.get_or_init(|| compile().expect("the macro compiled this pattern"))
        }
    }

    /// Parses a text that the same parser accepted at compile time.
    #[cfg(feature = "runtime")]
    #[must_use]
    pub fn parse_validated(source: &str, dialect: &str) -> crate::Expression {
        let parsed = dialect.parse().and_then(|dialect| crate::Parser::new(dialect).parse(source));
        parsed.expect("`parse!` validated this formula")
    }
}
