//! Float built-ins that are formulas over other functions of `math`.
//!
//! From each row come its function, its [`Expansion`], its export in `expr::functions` and its row
//! of the operation table. The optimiser puts the expansion in place of a call, so every engine
//! runs it at full speed and the algebra can differentiate it.

use super::Real;

/// Passes the rows, in braces, and then `rest` to the macro `then`.
///
/// A row is `Op = function(parameters) { let name = term; term }`, with `pub` before it if users
/// may call the function, and then any columns of the operation table.
/// A term is a name, a number, a call, or `+ - * / > >=` on two terms. Write
/// brackets around an operation that is an operand, and around a call that is one of an operator.
macro_rules! with_formulas {
    ($then:ident! { $($rest:tt)* }) => { $then! {
        {
            /// `x`, brought between two bounds that may come in either order.
            Clamp = clamp(x, a, b) { min(max(x, min(a, b)), max(a, b)) }
                .int(kernel!(Int3 int_clamp)).portable().finite()
                .derivative(&["a < min(b, c) ? (b < c ? db : dc) : a > max(b, c) ? (b > c ? db : dc) : da"]);
            /// The point at `t` on the way from `a` to `b`: exactly `a` at 0, and `b` at 1.
            pub Lerp = lerp(a, b, t) { ((1 - t) * a) + (t * b) }.portable();
            /// 0 up to `low` and 1 from `high` on, with an S-shaped curve between.
            pub Smoothstep = smoothstep(low, high, x) {
                let t = (min(max(((x - low) / (high - low)), 0), 1));
                (t * t) * (3 - (2 * t))
            }.portable();
            /// 1 from `edge` on, and otherwise 0.
            pub Step = step(edge, x) { x >= edge }.portable().finite().derivative(FLAT);
            /// The secant.
            pub Sec = sec(x) { 1 / (cos(x)) };
            /// The cosecant.
            pub Csc = csc(x) { 1 / (sin(x)) };
            /// The inverse of the sine.
            pub Arcsin = arcsin(x) { asin(x) };
            /// The inverse of the cosine.
            pub Arccos = arccos(x) { acos(x) };
            /// The inverse of the tangent.
            pub Arctan = arctan(x) { atan(x) }.finite();

            // fasteval takes what is within 8 × 2⁻⁵² of 0 for 0.
            NearlyZero = nearly_zero(x) { 1.776_356_839_400_250_5e-15 >= (abs(x)) }.portable().finite()
                .derivative(FLAT).standard("float(abs(a) <= 1.7763568394002505e-15)");
            NearlyEqual = nearly_equal(a, b) { nearly_zero((a - b)) }.portable().finite()
                .derivative(FLAT).standard("float(abs(a - b) <= 1.7763568394002505e-15)");
            NotNearlyEqual = not_nearly_equal(a, b) { (abs((a - b))) > 1.776_356_839_400_250_5e-15 }.portable().finite()
                .derivative(FLAT).standard("float(abs(a - b) > 1.7763568394002505e-15)");
            RoundToMultiple = round_to_multiple(unit, x) { (round((x / unit))) * unit }.portable()
                .derivative(&["round(b / a) * da"]).standard("round(b / a) * a");
            LogBaseFirst = log_base_first(base, x) { log(x, base) }.standard("log(b, a)");
        }
        $($rest)*
    } };
}
#[cfg(feature = "alloc")]
pub(crate) use with_formulas;

/// The term of a formula, as data.
#[derive(Clone, Copy, Debug)]
pub enum Expansion {
    /// By position.
    Operand(usize),
    Number(f64),
    /// A function of `math`, by name. A bool that it gives is read as 1 or 0.
    Call(&'static str, &'static [Expansion]),
}

/// Reads a term, and has the macro `write` write each part.
macro_rules! term {
    ($write:ident $a:tt + $b:tt) => { term!($write add($a, $b)) };
    ($write:ident $a:tt - $b:tt) => { term!($write subtract($a, $b)) };
    ($write:ident $a:tt * $b:tt) => { term!($write multiply($a, $b)) };
    ($write:ident $a:tt / $b:tt) => { term!($write divide($a, $b)) };
    ($write:ident $a:tt > $b:tt) => { $write!(test greater term!($write $a), term!($write $b)) };
    ($write:ident $a:tt >= $b:tt) => { $write!(test greater_or_equal term!($write $a), term!($write $b)) };
    ($write:ident $function:ident($($first:tt $(($($inner:tt)*))?),*)) => {
        $write!(call $function $(term!($write $first $(($($inner)*))?)),*)
    };
    ($write:ident ($($inner:tt)+)) => { term!($write $($inner)+) };
    ($write:ident $name:ident) => { $name };
    ($write:ident $number:literal) => { $write!(number $number as f64) };
    ($write:ident let $name:ident = $value:tt; $($rest:tt)+) => {{
        let $name = term!($write $value);
        term!($write $($rest)+)
    }};
}

macro_rules! as_code {
    (number $x:expr) => { R::of($x) };
    (call $function:ident $($operand:expr),*) => { super::$function($($operand),*) };
    (test $function:ident $($operand:expr),*) => { super::bool_to_float::<R>(super::$function($($operand),*)) };
}

macro_rules! as_data {
    (number $x:expr) => { Expansion::Number($x) };
    ($kind:ident $function:ident $($operand:expr),*) => { Expansion::Call(stringify!($function), &[$($operand),*]) };
}

/// As `term!`, but with a constant for each `let`, so that the result can be one too.
macro_rules! expansion {
    (let $name:ident = $value:tt; $($rest:tt)+) => {{
        const $name: Expansion = term!(as_data $value);
        expansion!($($rest)+)
    }};
    ($($body:tt)+) => { term!(as_data $($body)+) };
}

macro_rules! define {
    ({ $(
        $(#[$doc:meta])* $visibility:vis $op:ident = $name:ident($($parameter:ident),+) { $($body:tt)+ }
        $(.$column:ident $arguments:tt)*;
    )* }) => {
        $(
            $(#[$doc])*
            #[inline]
            #[allow(clippy::cast_lossless, reason = "a row may write `1` or `0.5`")]
            pub fn $name<R: Real>($($parameter: R),+) -> R { term!(as_code $($body)+) }
        )*

        /// Each under the name of its function.
        #[allow(non_upper_case_globals, non_camel_case_types, reason = "they are the rows' own names")]
        #[allow(clippy::cast_lossless, reason = "a row may write `1` or `0.5`")]
        pub mod expansions {
            use super::Expansion;

            $(pub const $name: Expansion = {
                enum Position { $($parameter),+ }
                $(const $parameter: Expansion = Expansion::Operand(Position::$parameter as usize);)+
                expansion!($($body)+)
            };)*
        }

        /// The same functions for `f64` alone, which need no type written.
        #[allow(dead_code, reason = "a row without `pub` is not exported")]
        pub mod exported {
            $(
                $(#[$doc])*
                #[inline]
                #[must_use]
                $visibility fn $name($($parameter: f64),+) -> f64 { super::$name($($parameter),+) }
            )*
        }
    };
}

with_formulas!(define! {});
