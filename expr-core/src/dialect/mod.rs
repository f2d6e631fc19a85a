//! A dialect is data: one of six tables, and a few switches.

mod evalexpr;
mod expr_eval;
mod fasteval;
mod options;
mod standard;
mod symbol;
mod table;
mod tinyexpr;
mod words;

use alloc::string::String;

use crate::text::fold_case;

pub use crate::ops::{Numbers, Rules, Truth};
pub use symbol::Symbol;
pub use table::{
    Application, Associativity, BuiltIn, Form, Infix, Level, Meaning, Reserved, Sequence, Table,
};
pub use words::WordSieve;

/// How a formula is read: one of six presets, changed by any options.
///
/// As text it is the preset's name, then any options after commas:
/// `"tinyexpr, power = math, decimal_comma"`. The names are `standard`, `tinyexpr`, `tinyexpr++`
/// (or `tinyexpr_pp`), `expr-eval` (or `expr_eval`), `evalexpr` and `fasteval`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[must_use]
pub struct Dialect {
    preset: u8,
    power: Option<Power>,
    log: Option<Log>,
    switches: u16,
}

/// How `^` groups, and whether it binds tighter than a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Power {
    /// `a^b^c` is `a^(b^c)`, and `-a^b` is `-(a^b)`.
    Math,
    /// `a^b^c` is `(a^b)^c`, and `-a^b` is `(-a)^b`.
    Spreadsheet,
}

/// What `log` with one argument means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Log {
    /// The natural logarithm.
    Natural,
    /// The logarithm to base 10.
    Base10,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    DecimalComma,
    Semicolons,
    ImplicitMultiplication,
    IgnoreCase,
    Strict,
    LateFunctions,
    Legacy,
    Bitwise,
    DenyWarnings,
    /// For the macros: `::` in names, and methods. It has no name as text.
    RustPaths,
}

static TABLES: [&Table; 6] = [
    &standard::TABLE,
    &tinyexpr::TABLE,
    &tinyexpr::PLUS_PLUS_TABLE,
    &expr_eval::TABLE,
    &evalexpr::TABLE,
    &fasteval::TABLE,
];

impl Dialect {
    /// The default. It reads a formula as a mathematician would, and refuses what is ambiguous.
    pub const STANDARD: Self = Self::preset(0);
    /// Formulas written for the C library TinyExpr.
    pub const TINYEXPR: Self = Self::preset(1);
    /// Formulas written for the C++ library TinyExpr++.
    pub const TINYEXPR_PP: Self = Self::preset(2).strict(true).ignore_case(true);
    /// Formulas written for the JavaScript library expr-eval.
    pub const EXPR_EVAL: Self = Self::preset(3).late_functions(true);
    /// Formulas written for the Rust library evalexpr.
    pub const EVALEXPR: Self = Self::preset(4).late_functions(true);
    /// Formulas written for the Rust library fasteval.
    pub const FASTEVAL: Self = Self::preset(5).late_functions(true);

    const fn preset(preset: u8) -> Self {
        Self { preset, power: None, log: None, switches: 0 }
    }

    /// Sets how `^` groups.
    pub const fn power(mut self, power: Power) -> Self {
        self.power = Some(power);
        self
    }

    /// Sets what `log` with one argument means.
    pub const fn log(mut self, log: Log) -> Self {
        self.log = Some(log);
        self
    }

    /// `pow(2,2; 2)`: the comma is the decimal point, and `;` separates arguments.
    pub const fn decimal_comma(self, on: bool) -> Self {
        self.set(Switch::DecimalComma, on)
    }

    /// `pow(2.2; 2)`: `;` separates arguments. A decimal comma implies this.
    pub const fn semicolons(self, on: bool) -> Self {
        self.set(Switch::Semicolons, on)
    }

    /// `2x`, `2(a + b)` and `(a)(b)` multiply, binding exactly as `*` does.
    pub const fn implicit_multiplication(self, on: bool) -> Self {
        self.set(Switch::ImplicitMultiplication, on)
    }

    /// Variables and host functions match in any case. The exact spelling still comes first.
    pub const fn ignore_case(self, on: bool) -> Self {
        self.set(Switch::IgnoreCase, on)
    }

    /// An operation that turns finite operands into NaN or infinity is a fault.
    pub const fn strict(self, on: bool) -> Self {
        self.set(Switch::Strict, on)
    }

    /// A call to an unknown function is left for [`Scope::call`](crate::Scope::call).
    pub const fn late_functions(self, on: bool) -> Self {
        self.set(Switch::LateFunctions, on)
    }

    /// Reads formulas as the library's older release did.
    ///
    /// In tinyexpr++, `&` and `|` share a level, and so do all comparisons. In expr-eval, `^`
    /// groups from the left. In evalexpr, the comma flattens tuples.
    pub const fn legacy(self, on: bool) -> Self {
        self.set(Switch::Legacy, on)
    }

    /// `&`, `|` and a prefix `~` are the bit functions, binding as they do in Rust.
    pub const fn bitwise(self, on: bool) -> Self {
        self.set(Switch::Bitwise, on)
    }

    /// Text that would draw a [`Warning`](crate::Warning) is a syntax error.
    pub const fn deny_warnings(self, on: bool) -> Self {
        self.set(Switch::DenyWarnings, on)
    }
}

#[doc(hidden)]
impl Dialect {
    pub const PRESETS: [Self; 6] = [
        Self::STANDARD,
        Self::TINYEXPR,
        Self::TINYEXPR_PP,
        Self::EXPR_EVAL,
        Self::EVALEXPR,
        Self::FASTEVAL,
    ];

    pub const fn set(mut self, switch: Switch, on: bool) -> Self {
        self.switches = self.switches & !(1 << switch as u8) | (on as u16) << switch as u8;
        self
    }

    #[inline]
    pub const fn is_on(self, switch: Switch) -> bool {
        self.switches & 1 << switch as u8 != 0
    }

    #[inline]
    pub fn table(self) -> &'static Table {
        TABLES[usize::from(self.preset)]
    }

    pub fn name(self) -> &'static str {
        self.table().name
    }

    #[inline]
    pub fn rules(self) -> Rules {
        Rules { strict: self.is_on(Switch::Strict), ..self.table().rules }
    }

    /// A spelling that is the same for all names of one variable.
    pub fn key(self, name: &str) -> String {
        if self.is_on(Switch::IgnoreCase) { fold_case(name) } else { name.into() }
    }

    #[inline]
    pub fn separates_with_semicolons(self) -> bool {
        self.is_on(Switch::Semicolons) || self.is_on(Switch::DecimalComma)
    }
}

impl Default for Dialect {
    fn default() -> Self {
        Self::STANDARD
    }
}
