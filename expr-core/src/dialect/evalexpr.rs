//! The dialect of evalexpr.

use super::table::{InfixTable, NO_INFIX, built_ins, infix, with_assignments};
use super::{Application, Level, Numbers, Reserved, Rules, Sequence, Table, Truth};
use crate::dialect::Symbol;
use crate::math::TextStyle;
use crate::ops::Op;

const ASSIGNMENTS: &[(Symbol, Option<Op>)] = &[
    (Symbol::Equal, None),
    (Symbol::PlusEqual, Some(Op::Add)),
    (Symbol::MinusEqual, Some(Op::Subtract)),
    (Symbol::StarEqual, Some(Op::Multiply)),
    (Symbol::SlashEqual, Some(Op::Quotient)),
    (Symbol::PercentEqual, Some(Op::Remainder)),
    (Symbol::CaretEqual, Some(Op::Power)),
    (Symbol::AmpAmpEqual, Some(Op::And)),
    (Symbol::PipePipeEqual, Some(Op::Or)),
];

const INFIX: InfixTable = infix! {
    with_assignments(NO_INFIX, ASSIGNMENTS);
    Or Left: PipePipe => Or;
    And Left: AmpAmp => And;
    Comparison Left: EqualEqual => Equal, BangEqual => NotEqual, Less => Less,
        LessEqual => LessOrEqual, Greater => Greater, GreaterEqual => GreaterOrEqual;
    Sum Left: Plus => Add, Minus => Subtract;
    Product Left: Star => Multiply, Slash => Quotient, Percent => Remainder;
    Power Left: Caret => Power;
};

pub static TABLE: Table = Table {
    name: "evalexpr",
    rules: Rules {
        numbers: Numbers::Typed,
        truth: Truth::BoolsOnly,
        compares_across_types: true,
        assignment_keeps_type: true,
        text_style: TextStyle::Rust,
        strict: false,
    },

    built_ins_ignore_case: false,
    keywords: &[],
    pasted: &[],
    quotes: b"\"",
    javascript_escapes: false,
    line_comments: true,
    block_comments: true,
    loose_block_comments: false,
    leading_equals: false,
    binary_numbers: true,
    octal_numbers: true,
    hex_floats: false,
    digit_separators: false,
    leading_dollar: true,
    free_names: true,
    double_colon_in_names: true,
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
        (Symbol::Minus, Op::Negate, Level::Sign),
        (Symbol::Tilde, Op::BitNot, Level::Sign),
        (Symbol::Bang, Op::Not, Level::Sign),
    ],
    factorial: None,
    index: None,
    comma: [Op::List, Op::Flatten],
    comma_needs_brackets: false,
    refuses_percentages: false,
    sequence: Sequence::WithEmpty,
    application: Application::AnyName,
    application_level: Level::TightSign,
    application_symbols: &[],

    log: None,
    reserved: &[
        ("true", Reserved::Bool(true)),
        ("false", Reserved::Bool(false)),
        ("nan", Reserved::Float(f64::NAN)),
        ("inf", Reserved::Float(f64::INFINITY)),
        ("infinity", Reserved::Float(f64::INFINITY)),
    ],
    reserved_take_brackets: false,
    constants: &[],
    constants_need_brackets: false,
    functions: built_ins! {
        "if" => If, "min" => MinKeepingType, "max" => MaxKeepingType, "floor" => Floor,
        "ceil" => Ceil, "round" => Round, "len" => Length as Packing,
        "contains" => ListContains, "contains_any" => ContainsAny, "random" => Random,
        "typeof" => TypeOf as Packing, "bitand" => IntAnd, "bitnot" => IntNot, "bitor" => IntOr,
        "bitxor" => IntXor, "shl" => IntWrappingShiftLeft, "shr" => IntShiftRight,

        "math::abs" => Abs, "math::acos" => Acos, "math::acosh" => Acosh, "math::asin" => Asin,
        "math::asinh" => Asinh, "math::atan" => Atan, "math::atan2" => Atan2,
        "math::atanh" => Atanh, "math::cbrt" => Cbrt, "math::cos" => Cos, "math::cosh" => Cosh,
        "math::exp" => Exp, "math::exp2" => Exp2, "math::hypot" => Hypot as Pair,
        "math::is_finite" => IsFinite, "math::is_infinite" => IsInfinite, "math::is_nan" => IsNan,
        "math::is_normal" => IsNormal, "math::ln" => Ln, "math::log10" => Log10,
        "math::log" => LogRatio, "math::log" => Ln as Log, "log" => Ln as LogByOption,
        "math::log2" => Log2, "math::pow" => Power, "math::sin" => Sin, "math::sinh" => Sinh,
        "math::sqrt" => Sqrt, "math::tan" => Tan, "math::tanh" => Tanh,

        "str::from" => Str as Packing, "str::substring" => SubstringFrom,
        "str::substring" => Substring, "str::to_lowercase" => Lower,
        "str::to_uppercase" => Upper, "str::trim" => Trim,

        yielding:
        "str::regex_matches" => Matches, "str::regex_replace" => RegexReplace,
    },
};
