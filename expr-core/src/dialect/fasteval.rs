//! The dialect of fasteval.

use core::f64::consts::{E, PI};

use super::table::{InfixTable, NO_INFIX, built_ins, infix};
use super::{Application, Level, Log, Reserved, Symbol, Table, tinyexpr};
use crate::ops::Op;

const INFIX: InfixTable = infix! {
    NO_INFIX;
    Or Left: PipePipe | Or => OrOperand;
    And Left: AmpAmp | And => AndOperand;
    Comparison Left: EqualEqual => NearlyEqual, BangEqual => NotNearlyEqual, Less => Less,
        LessEqual => LessOrEqual, Greater => Greater, GreaterEqual => GreaterOrEqual;
    Sum Left: Plus => AddNumbers;
    Difference Left: Minus => Subtract;
    Product Left: Star => Multiply;
    Quotient Left: Slash => Divide;
    Remainder Left: Percent => Remainder;
    Power Right: Caret => Power;
};

pub static TABLE: Table = Table {
    name: "fasteval",
    keywords: &[Symbol::And, Symbol::Or],
    hex_floats: false,
    si_suffixes: true,
    loose_punctuation: true,

    infix: INFIX,
    legacy_infix: INFIX,
    prefix: &[
        (Symbol::Minus, Op::Negate, Level::TightSign),
        (Symbol::Plus, Op::Plus, Level::TightSign),
        (Symbol::Bang, Op::NearlyZero, Level::TightSign),
        (Symbol::Tilde, Op::BitNot, Level::TightSign),
    ],
    comma_needs_brackets: true,
    application: Application::Never,
    application_symbols: &[],

    log: Some(Log::Base10),
    reserved: &[("inf", Reserved::Float(f64::INFINITY)), ("nan", Reserved::Float(f64::NAN))],
    reserved_take_brackets: false,
    constants: &[("pi", PI), ("e", E)],
    constants_need_brackets: true,
    functions: built_ins! {
        "sin" => Sin, "cos" => Cos, "abs" => Abs, "min" => Min, "max" => Max, "tan" => Tan,
        "log" => Log10 as Log, "log" => LogBaseFirst, "int" => Trunc, "ceil" => Ceil,
        "floor" => Floor, "round" => Round, "round" => RoundToMultiple, "sign" => Signum,
        "asin" => Asin, "acos" => Acos, "atan" => Atan, "sinh" => Sinh, "cosh" => Cosh,
        "tanh" => Tanh, "asinh" => Asinh, "acosh" => Acosh, "atanh" => Atanh,
    },
    ..tinyexpr::BASE
};
