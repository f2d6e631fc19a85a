//! The standard dialect.

use core::f64::consts::{E, PI};

use super::table::{InfixTable, NO_INFIX, built_ins, infix, with_conditional};
use super::{Application, Level, Numbers, Reserved, Rules, Sequence, Table, Truth};
use crate::dialect::Symbol;
use crate::math::TextStyle;
use crate::ops::Op;

/// The parser turns a single `&` or `|` that has no bit mask beside it into the double one.
const INFIX: InfixTable = infix! {
    with_conditional(NO_INFIX);
    Or Left: PipePipe | Or => Or, Pipe => OrOfMask;
    And Left: AmpAmp | And => And, Amp => AndOfMask;
    Comparison None: EqualEqual | Equal => Equal, BangEqual | LessGreater => NotEqual, In => In,
        Less => Less, LessEqual => LessOrEqual, Greater => Greater, GreaterEqual => GreaterOrEqual;
    Coalesce Left: QuestionQuestion => Coalesce;
    Shift Left: LessLess => ShiftLeft, GreaterGreater => ShiftRight;
    Sum Left: Plus => Add, Minus => Subtract;
    Product Left: Star => Multiply, Slash => Divide, Percent => Remainder;
    Power Right: Caret | StarStar => Power;
};

pub static TABLE: Table = Table {
    name: "standard",
    rules: Rules {
        numbers: Numbers::Adaptive,
        truth: Truth::Coercing,
        compares_across_types: false,
        assignment_keeps_type: false,
        text_style: TextStyle::Standard,
        strict: false,
    },

    built_ins_ignore_case: true,
    keywords: &[Symbol::And, Symbol::Or, Symbol::Not, Symbol::In, Symbol::Let],
    pasted: &[
        ('−', Symbol::Minus),
        ('–', Symbol::Minus),
        ('×', Symbol::Star),
        ('·', Symbol::Star),
        ('⋅', Symbol::Star),
        ('÷', Symbol::Slash),
        ('≤', Symbol::LessEqual),
        ('≥', Symbol::GreaterEqual),
        ('≠', Symbol::BangEqual),
        ('²', Symbol::Squared),
        ('³', Symbol::Cubed),
    ],
    quotes: b"\"'",
    javascript_escapes: false,
    line_comments: true,
    block_comments: true,
    loose_block_comments: false,
    leading_equals: true,
    binary_numbers: true,
    octal_numbers: false,
    hex_floats: false,
    digit_separators: true,
    leading_dollar: false,
    free_names: false,
    double_colon_in_names: false,
    si_suffixes: false,
    loose_punctuation: false,
    has_data: true,
    has_not_in: true,
    has_trailing_if: true,
    has_definitions: false,
    has_warnings: true,

    infix: INFIX,
    legacy_infix: INFIX,
    prefix: &[
        (Symbol::Minus, Op::Negate, Level::Sign),
        (Symbol::Tilde, Op::BitNot, Level::Sign),
        (Symbol::Plus, Op::Plus, Level::Sign),
        (Symbol::Bang, Op::Not, Level::Sign),
        (Symbol::Not, Op::Not, Level::Not),
    ],
    factorial: Some(Op::Factorial),
    index: Some(Op::Index),
    comma: [Op::List; 2],
    comma_needs_brackets: true,
    refuses_percentages: true,
    sequence: Sequence::None,
    application: Application::TakingOne,
    application_level: Level::Sign,
    application_symbols: &[],

    log: None,
    reserved: &[
        ("true", Reserved::Bool(true)),
        ("false", Reserved::Bool(false)),
        ("nan", Reserved::Float(f64::NAN)),
        ("inf", Reserved::Float(f64::INFINITY)),
    ],
    reserved_take_brackets: true,
    constants: &[("pi", PI), ("π", PI), ("e", E)],
    constants_need_brackets: false,
    functions: built_ins! {
        "sin" => Sin, "cos" => Cos, "sqrt" => Sqrt, "abs" => Abs, "exp" => Exp, "ln" => Ln,
        "min" => Min, "min" => MinOver, "max" => Max, "max" => MaxOver, "if" => If,
        "pow" | "power" => Power, "tan" => Tan,
        "log10" => Log10, "log" => Ln as Log, "log" => Log,

        "cbrt" => Cbrt, "sqr" => Square, "exp2" => Exp2, "expm1" => ExpM1, "log2" => Log2,
        "log1p" => Ln1p, "hypot" | "pyt" => Hypot,

        "cot" => Cot, "asin" => Asin, "acos" => Acos, "atan" => Atan, "atan2" => Atan2,
        "sinh" => Sinh, "cosh" => Cosh, "tanh" => Tanh, "asinh" => Asinh, "acosh" => Acosh,
        "atanh" => Atanh, "degrees" => Degrees, "radians" => Radians,

        "sign" => Sign, "floor" => Floor, "ceil" => Ceil, "trunc" => Trunc, "fract" => Fract,
        "round" => Round, "round" => RoundTo, "even" => Even, "odd" => Odd, "int" => Int,
        "float" => Float,

        "fac" | "fact" => Factorial, "ncr" | "combin" => Combinations,
        "npr" | "permut" => Permutations, "gamma" | "tgamma" => Gamma, "polygamma" => Polygamma,
        "erf" => Erf,

        "sum" => Sum, "sum" => SumOver, "average" => Average, "average" => AverageOver,
        "avg" => Average, "avg" => AverageOver, "mean" => Average, "mean" => AverageOver,
        "clamp" => Clamp,
        "mod" => Modulo, "div" => FloorDivide,

        "ifs" => Ifs, "and" => And, "or" => Or, "not" => Not, "is_nan" => IsNan,
        "is_finite" => IsFinite, "iseven" => IsEven, "isodd" => IsOdd,

        "bitand" => BitAnd, "bitor" => BitOr, "bitxor" => BitXor, "bitnot" => BitNot,
        "bitlshift" => SignedShiftLeft, "bitrshift" => SignedShiftRight,

        "len" | "length" => Length, "contains" => Contains, "index_of" => IndexOf,
        "substring" => SubstringFrom, "substring" => Substring, "lower" => Lower,
        "upper" => Upper, "trim" => Trim, "concat" => Concat, "str" => Str, "join" => Join,

        "rand" => Random, "rand" => RandomBelow, "random" => Random, "random" => RandomBelow,

        "derivative" => Derivative,

        yielding:
        "signum" => Signum, "arcsin" => Arcsin, "arccos" => Arccos, "arctan" => Arctan,
        "sec" => Sec, "csc" => Csc, "lerp" => Lerp, "smoothstep" => Smoothstep, "step" => Step,
        "median" => Median, "stdev" => Stdev, "bit" => Bit, "signed" => Signed,

        "starts_with" => StartsWith, "ends_with" => EndsWith, "replace" => Replace,
        "split" => Split, "number" => ParseNumber, "matches" => Matches,

        "has" => Has, "keys" => Keys, "values" => Values, "range" => Range, "map" => Map,
        "filter" => Filter, "any" => Any, "all" => All, "find" => Find, "count" => Count,
        "fold" => Reduce, "sort" => Sort, "sort" => SortBy,
    },
};
