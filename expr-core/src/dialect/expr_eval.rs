//! The dialect of expr-eval.

use core::f64::consts::{E, PI};

use super::table::{InfixTable, NO_INFIX, built_ins, infix, with_assignments, with_conditional};
use super::{Application, Level, Log, Numbers, Reserved, Rules, Sequence, Table, Truth};
use crate::dialect::Symbol;
use crate::math::TextStyle;
use crate::ops::Op;

const INFIX: InfixTable = infix! {
    with_assignments(with_conditional(NO_INFIX), &[(Symbol::Equal, None)]);
    Or Left: Or => Or;
    And Left: And => And;
    Comparison Left: EqualEqual => Equal, BangEqual => NotEqual, In => InList, Less => Less,
        LessEqual => LessOrEqual, Greater => Greater, GreaterEqual => GreaterOrEqual;
    Sum Left: Plus => AddNumbers, Minus => Subtract, PipePipe => ConcatOrMerge;
    Product Left: Star => Multiply, Slash => Divide, Percent => Remainder;
    Power Right: Caret => Power;
};

pub static TABLE: Table = Table {
    name: "expr-eval",
    rules: Rules {
        numbers: Numbers::FloatsOnly,
        truth: Truth::Truthy,
        compares_across_types: true,
        assignment_keeps_type: false,
        text_style: TextStyle::JavaScript,
        strict: false,
    },

    built_ins_ignore_case: false,
    keywords: &[Symbol::And, Symbol::Or, Symbol::Not, Symbol::In],
    pasted: &[('∙', Symbol::Star), ('•', Symbol::Star)],
    quotes: b"\"'",
    javascript_escapes: true,
    line_comments: false,
    block_comments: true,
    loose_block_comments: true,
    leading_equals: false,
    binary_numbers: true,
    octal_numbers: false,
    hex_floats: false,
    digit_separators: false,
    leading_dollar: true,
    free_names: false,
    double_colon_in_names: false,
    si_suffixes: false,
    loose_punctuation: false,
    has_data: false,
    has_not_in: false,
    has_trailing_if: false,
    has_definitions: true,
    has_warnings: false,

    infix: INFIX,
    legacy_infix: infix! { INFIX; Power Left: Caret => Power; },
    prefix: &[
        (Symbol::Minus, Op::Negate, Level::Sign),
        (Symbol::Tilde, Op::BitNot, Level::Sign),
        (Symbol::Plus, Op::Plus, Level::Sign),
        (Symbol::Not, Op::Not, Level::Sign),
        (Symbol::Bang, Op::UnsignedPoleFactorial, Level::Sign),
    ],
    factorial: Some(Op::UnsignedPoleFactorial),
    index: Some(Op::TruncatingIndex),
    comma: [Op::Append; 2],
    comma_needs_brackets: false,
    refuses_percentages: false,
    sequence: Sequence::IgnoringLast,
    application: Application::Operators,
    application_level: Level::Sign,
    application_symbols: &[
        Symbol::Minus,
        Symbol::Plus,
        Symbol::Not,
        Symbol::Bang,
        Symbol::OpenSquare,
    ],

    log: Some(Log::Natural),
    reserved: &[("true", Reserved::Bool(true)), ("false", Reserved::Bool(false))],
    reserved_take_brackets: false,
    constants: &[("PI", PI), ("E", E)],
    constants_need_brackets: false,
    functions: built_ins! {
        "sin" => Sin as Operator, "cos" => Cos as Operator, "sqrt" => Sqrt as Operator,
        "abs" => Abs as Operator, "exp" => Exp as Operator, "ln" => Ln as Operator,
        "log" => Ln as Log, "tan" => Tan as Operator, "acos" => Acos as Operator,
        "acosh" => Acosh as Operator, "asin" => Asin as Operator, "asinh" => Asinh as Operator,
        "atan" => Atan as Operator, "atanh" => Atanh as Operator, "cbrt" => Cbrt as Operator,
        "ceil" => Ceil as Operator, "cosh" => Cosh as Operator, "expm1" => ExpM1 as Operator,
        "floor" => Floor as Operator, "length" => LengthOfAny as Operator,
        "log10" | "lg" => Log10 as Operator, "log1p" => Ln1p as Operator,
        "log2" => Log2 as Operator, "not" => Not as Operator, "round" => RoundHalfUp as Operator,
        "sign" => Sign as Operator, "sinh" => Sinh as Operator, "tanh" => Tanh as Operator,
        "trunc" => Trunc as Operator,

        "atan2" => Atan2, "fac" => UnsignedPoleFactorial, "gamma" => UnsignedPoleGamma,
        "hypot" | "pyt" => Hypot as OrNone, "if" => If, "indexOf" => IndexIn, "join" => JoinWith,
        "max" => MaxOrInfinity as OrNone, "min" => MinOrInfinity as OrNone,
        "polygamma" => Polygamma, "pow" => Power, "random" => Random, "random" => RandomBelow,
        "roundTo" => RoundHalfUp, "roundTo" => RoundToHalfUp,

        yielding:
        "sum" => Sum, "map" => MapWith, "filter" => FilterWith, "fold" => ReduceWith,
    },
};
