//! The dialects of TinyExpr and of TinyExpr++, which extends it.

use core::f64::consts::{E, PI};

use super::table::{InfixTable, NO_INFIX, built_ins, infix};
use super::{Application, Level, Log, Numbers, Reserved, Rules, Sequence, Table, Truth};
use crate::dialect::Symbol;
use crate::math::TextStyle;
use crate::ops::Op;

const INFIX: InfixTable = infix! {
    NO_INFIX;
    Sum Left: Plus => AddNumbers, Minus => Subtract;
    Product Left: Star => Multiply, Slash => Divide, Percent => Remainder;
    Power Left: Caret => Power;
};

const PLUS_PLUS_INFIX: InfixTable = infix! {
    INFIX;
    Or Left: PipePipe | Pipe => Or;
    And Left: AmpAmp | Amp => And;
    Equality Left: EqualEqual | Equal => Equal, BangEqual | LessGreater => NotEqual;
    Comparison Left: Less => Less, LessEqual => LessOrEqual, Greater => Greater,
        GreaterEqual => GreaterOrEqual;
    Shift Left: LessLess => NaturalShiftLeft, GreaterGreater => NaturalShiftRight;
    Power Left: StarStar => Power;
};

pub(super) const BASE: Table = Table {
    name: "tinyexpr",
    rules: Rules {
        numbers: Numbers::FloatsOnly,
        truth: Truth::Numeric,
        compares_across_types: false,
        assignment_keeps_type: false,
        text_style: TextStyle::Standard,
        strict: false,
    },

    built_ins_ignore_case: false,
    keywords: &[],
    pasted: &[],
    quotes: b"",
    javascript_escapes: false,
    line_comments: false,
    block_comments: false,
    loose_block_comments: false,
    leading_equals: false,
    binary_numbers: false,
    octal_numbers: false,
    hex_floats: true,
    digit_separators: false,
    leading_dollar: false,
    free_names: false,
    double_colon_in_names: false,
    si_suffixes: false,
    loose_punctuation: false,
    has_data: false,
    has_not_in: false,
    has_trailing_if: false,
    has_definitions: false,
    has_warnings: false,

    infix: INFIX,
    legacy_infix: INFIX,
    prefix: &[
        (Symbol::Minus, Op::Negate, Level::TightSign),
        (Symbol::Tilde, Op::BitNot, Level::TightSign),
        (Symbol::Plus, Op::Plus, Level::TightSign),
    ],
    factorial: None,
    index: None,
    comma: [Op::Last; 2],
    comma_needs_brackets: false,
    refuses_percentages: false,
    sequence: Sequence::None,
    application: Application::TakingOnlyOne,
    application_level: Level::TightSign,
    application_symbols: &[Symbol::Minus, Symbol::Plus],

    log: Some(Log::Base10),
    reserved: &[],
    reserved_take_brackets: true,
    constants: &[("pi", PI), ("e", E)],
    constants_need_brackets: false,
    functions: built_ins! {
        "sin" => Sin, "cos" => Cos, "sqrt" => Sqrt, "abs" => Abs, "exp" => Exp, "ln" => Ln,
        "log10" => Log10, "log" => Log10 as Log, "pow" => Power, "tan" => Tan, "acos" => Acos,
        "asin" => Asin, "atan" => Atan, "atan2" => Atan2, "ceil" => Ceil, "cosh" => Cosh,
        "fac" => TruncatingFactorial, "floor" => Floor, "ncr" => Combinations,
        "npr" => Permutations, "sinh" => Sinh, "tanh" => Tanh,
    },
};

pub static TABLE: Table = BASE;

pub static PLUS_PLUS_TABLE: Table = Table {
    name: "tinyexpr++",
    built_ins_ignore_case: true,
    line_comments: true,
    block_comments: true,
    leading_equals: true,
    binary_numbers: true,
    octal_numbers: true,
    prefix: &[
        (Symbol::Minus, Op::Negate, Level::TightSign),
        (Symbol::Plus, Op::Plus, Level::TightSign),
        (Symbol::Tilde, Op::Not32, Level::TightSign),
    ],
    infix: PLUS_PLUS_INFIX,
    legacy_infix: infix! {
        PLUS_PLUS_INFIX;
        Or Left: AmpAmp | Amp => And;
        Comparison Left: EqualEqual | Equal => Equal, BangEqual | LessGreater => NotEqual;
    },
    reserved: &[
        ("true", Reserved::Bool(true)),
        ("false", Reserved::Bool(false)),
        ("nan", Reserved::Float(f64::NAN)),
    ],
    functions: built_ins! {
        "sin" => Sin, "cos" => Cos, "sqrt" => Sqrt, "abs" => Abs, "exp" => Exp, "ln" => Ln,
        "if" => If, "min" => Min, "max" => Max, "log10" => Log10, "log" => Log10 as Log,
        "pow" | "power" => Power, "tan" => Tan, "acos" => Acos, "asin" => Asin, "atan" => Atan,
        "atan2" => Atan2, "ceil" => Ceil, "cosh" => Cosh, "fac" | "fact" => TruncatingFactorial,
        "floor" => Floor, "ncr" | "combin" => Combinations, "npr" | "permut" => Permutations,
        "sinh" => Sinh, "tanh" => Tanh,

        "and" => And, "average" => Average, "bitand" => NaturalAnd, "bitor" => NaturalOr,
        "bitlshift" => NaturalSignedShiftLeft, "bitrshift" => NaturalSignedShiftRight,
        "bitxor" => NaturalXor, "clamp" => Clamp, "cot" => Cot, "even" => Even, "ifs" => Ifs,
        "iseven" => IsEvenOrNan, "isodd" => IsOddOrNan, "mod" => Modulo, "not" => NotOrNan,
        "odd" => Odd, "or" => Or, "polygamma" => Polygamma, "rand" => Random, "round" => Round,
        "round" => RoundTo, "sign" => SignOrZero, "sqr" => Square, "sum" => Sum,
        "tgamma" => Gamma, "trunc" => Trunc,

        yielding:
        "bitnot" | "bitnot32" => Not32, "bitnot8" => Not8, "bitnot16" => Not16, "bitnot64" => Not64,
        "bitlrotate" | "bitlrotate32" => RotateLeft32, "bitlrotate8" => RotateLeft8,
        "bitlrotate16" => RotateLeft16, "bitlrotate64" => RotateLeft64,
        "bitrrotate" | "bitrrotate32" => RotateRight32, "bitrrotate8" => RotateRight8,
        "bitrrotate16" => RotateRight16, "bitrrotate64" => RotateRight64, "maxint" => LargestWhole,
    },
    ..BASE
};
