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
/// the surrounding scope. Each is taken as the formula uses it: as a list, a string or an `Option`,
/// and otherwise as a float.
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
/// A parameter is an `f64` unless it has a type: any number type, `bool`, a string, a struct, or a
/// reference, slice, array, `Vec`, tuple or `Option` of those. It may be a pattern. Lambdas become
/// loops.
///
/// ```
/// # use expr::expr;
/// struct Line { qty: u32, price: f64 }
/// let total = expr!(|lines: &[Line], rebate: Option<f64>| {
///     "sum(lines, l => l.qty * l.price) - (rebate ?? 0)"
/// });
/// assert_eq!(total(&[Line { qty: 2, price: 4.5 }], None), 9.0);
/// ```
///
/// # Options
///
/// | After the formula | Meaning |
/// |---|---|
/// | `checked` | Returns `Result<_, Fault>`. Without it, a [`Fault`](crate::Fault) gives NaN where the result is a float, and otherwise panics. |
/// | `capture(a, n: i64, self.id: u64)` | Only these names come from the scope, and they win over built-ins. An integer with a type is exact. |
/// | `dialect = tinyexpr` | Or `standard`, `tinyexpr_pp`, `expr_eval`, `evalexpr`, `fasteval`. |
/// | `power = math`, `decimal_comma`, `bitwise`, `deny_warnings`, `strict = false`, … | The options of a dialect. |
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
    ($($call:tt)*) => { $crate::captured::macros::expr!($crate $($call)*) };
}

/// Evaluates a formula in place, over the names in scope.
///
/// It takes the options of [`expr!`]. A formula that needs no data becomes a literal, so it can
/// stand in a `const`, and a fault in it is a compile error. Arithmetic on names with types works in
/// a `const fn` too.
///
/// ```
/// use expr::eval;
///
/// let (dx, dy) = (3.0, 4);
/// assert_eq!(eval!("sqrt(dx^2 + dy^2)"), 5.0);
///
/// const TURN: f64 = eval!("2 * pi");
/// const fn area(r: f64) -> f64 { eval!("pi * r^2", capture(r: f64)) }
/// const BYTES: usize = eval!(-> usize { "2^10" });
/// assert_eq!((TURN, BYTES), (std::f64::consts::TAU, 1024));
/// ```
#[macro_export]
macro_rules! eval {
    ($($call:tt)*) => { $crate::captured::macros::eval!($crate $($call)*) };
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
    ($($call:tt)*) => { $crate::captured::macros::parse!($crate $($call)*) };
}

/// Compiles a formula file into one `pub fn` for each of its definitions.
///
/// The path starts from the folder of the crate's `Cargo.toml`, and editing the file rebuilds the
/// crate. It may be made by `concat!` and `env!`. `Parser::define` reads the same text at run time.
/// It takes `checked`, a dialect and its options as [`expr!`] does.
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
    ($($call:tt)*) => { $crate::captured::macros::include_formulas!($crate $($call)*); };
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

    use expr_core::math;
    pub use expr_core::{Fault, FaultKind};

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
    pub const fn require(holds: bool, fault: FaultKind) -> math::Checked<()> {
        if holds { Ok(()) } else { Err(fault) }
    }

    #[cfg(any(feature = "alloc", feature = "std"))]
    #[inline]
    #[must_use]
    pub fn owned(text: &str) -> String {
        text.into()
    }

    #[cfg(any(feature = "alloc", feature = "std"))]
    #[inline]
    pub fn extend<I: Iterator, T>(vec: &mut Vec<T>, items: I, change: impl FnMut(I::Item) -> T) {
        vec.extend(items.map(change));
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
