//! The operation table. A new built-in is a row here, a function in `math`, and its name in the
//! dialects that have it. The rows that are formulas are in `math/formulas.rs`.

use super::collections::{self as general, General};
use super::{Function, Helper, Kernel, MOST_OPERANDS, Row, Statistic, Typing, helper};
use crate::math::{self, with_formulas};
use crate::types::Arity;
use crate::types::Types;

macro_rules! kernel {
    ($signature:ident $name:ident) => {
        Kernel { name: stringify!($name), function: Function::$signature(math::$name) }
    };
}

macro_rules! statistic {
    ($name:ident) => {{
        let function = |count, number: &dyn Fn(usize) -> f64| math::$name((0..count).map(number));
        row(Arity::at_least(1), Typing::Statistic(Statistic { name: stringify!($name), function }))
    }};
}

macro_rules! formula {
    ($name:ident($($parameter:ident),+)) => {{
        let count = [$(stringify!($parameter)),+].len();
        assert!(count <= MOST_OPERANDS, "raise `MOST_OPERANDS`");
        let function = Function::Floats(count as u8, |words| match *words {
            [$($parameter),+, ..] => math::$name($($parameter),+),
            _ => f64::NAN,
        });
        Row { expansion: Some(&math::expansions::$name), ..float(Kernel { name: stringify!($name), function }) }
    }};
}

macro_rules! operations {
    ({ $(
        $(#[$doc:meta])* $visibility:vis $formula:ident = $name:ident $parameters:tt $body:tt $(.$column:ident $arguments:tt)*;
    )* } $($rows:tt)*) => {
        operations! { $($rows)* $($formula = formula!($name $parameters)$(.$column $arguments)*;)* }
    };
    ($($(#[$note:meta])* $op:ident = $row:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($(#[$note])* $op,)* }

        static ROWS: [Row; Op::ALL.len()] = [$($row,)*];

        impl Op {
            pub const ALL: &[Self] = &[$(Self::$op,)*];

            #[inline]
            pub fn row(self) -> &'static Row {
                &ROWS[self as usize]
            }
        }
    };
}

/// The derivative of an operation that is constant between its steps.
pub const FLAT: &[&str] = &["0"];

/// The textbook's `b^2` would overflow long before `b` does.
const QUOTIENT_RULE: &[&str] = &["(da - f * db) / b"];

const LOGARITHM_RULE: &[&str] = &["(da / a - f * db / b) / ln(b)"];

/// The conditions take out `0 * inf` at a base of 0. With no conditional, `0^abs(a)` is `a == 0`.
const POWER_RULE: &[&str] = &[
    "(a == 0 && b == 0 || b < 1 && fixed ? 0.0 : b * a^(b - 1) * da)
        + (a == 0 && b > 0 ? 0.0 : f * ln(a) * db)",
    "b * a^(b - 1) * da + f * ln(a + 0^abs(a)) * db",
];

const NUMBER: Types = Types::NUMBER;
const STRING: Types = Types::STRING;
const LIST: Types = Types::LIST;
const RECORD: Types = Types::RECORD;
const ANY: Types = Types::ANY;
const SEQUENCE: Types = STRING.or(LIST);
const SCALAR: Types = NUMBER.or(STRING).or(Types::BOOL);

with_formulas! { operations! {
    // Operators.
    Add = float(kernel!(Float2 add)).int(kernel!(CheckedInt2 int_add)).typed(Typing::AddOrJoin).portable()
        .derivative(&["da + db"]);
    /// `+` that never joins strings.
    AddNumbers = float(kernel!(Float2 add)).int(kernel!(CheckedInt2 int_add)).portable()
        .derivative(&["da + db"]).standard("a + b");
    Subtract = float(kernel!(Float2 subtract)).int(kernel!(CheckedInt2 int_subtract)).portable()
        .derivative(&["da - db"]);
    Multiply = float(kernel!(Float2 multiply)).int(kernel!(CheckedInt2 int_multiply)).portable()
        .derivative(&["da * b + a * db"]);
    Divide = float(kernel!(Float2 divide)).portable().dividing()
        .derivative(QUOTIENT_RULE);
    /// `/` that truncates between two ints.
    Quotient = float(kernel!(Float2 divide)).int(kernel!(CheckedInt2 int_divide)).portable().dividing()
        .derivative(QUOTIENT_RULE).standard("div(a - a % b, b)");
    Remainder = float(kernel!(Float2 remainder)).int(kernel!(CheckedInt2 int_remainder)).portable().dividing()
        .derivative(&["da - trunc(a / b) * db", "da - (a - f) / b * db"]);
    Negate = float(kernel!(Float1 negate)).int(kernel!(CheckedInt1 int_negate)).portable().finite()
        .derivative(&["-da"]);
    Plus = float(kernel!(Float1 identity)).int(kernel!(Int1 int_identity)).portable().finite()
        .derivative(&["da"]);
    Power = float(kernel!(Float2 power)).derivative(POWER_RULE);
    /// What the optimiser makes of `Power` when the exponent is known not to be small and whole.
    GeneralPower = float(kernel!(Float2 general_power)).derivative(POWER_RULE);

    Equal = float(kernel!(FloatTest2 equal)).int(kernel!(IntTest2 int_equal)).typed(Typing::Equality).portable()
        .derivative(FLAT);
    NotEqual = float(kernel!(FloatTest2 not_equal)).int(kernel!(IntTest2 int_not_equal)).typed(Typing::Equality).portable()
        .derivative(FLAT);
    Less = order(kernel!(FloatTest2 less), kernel!(IntTest2 int_less));
    LessOrEqual = order(kernel!(FloatTest2 less_or_equal), kernel!(IntTest2 int_less_or_equal));
    Greater = order(kernel!(FloatTest2 greater), kernel!(IntTest2 int_greater));
    GreaterOrEqual = order(kernel!(FloatTest2 greater_or_equal), kernel!(IntTest2 int_greater_or_equal));

    // Logic.
    /// A value as a condition.
    Truth = float(kernel!(FloatTest1 truth)).int(kernel!(IntTest1 int_truth)).typed(Typing::Condition).portable()
        .derivative(FLAT).standard("!!a");
    Not = row(Arity::exactly(1), Typing::Condition).derivative(FLAT);
    And = row(Arity::at_least(1), Typing::Control).derivative(FLAT);
    Or = row(Arity::at_least(1), Typing::Control).derivative(FLAT);
    /// A single `&` beside a bit mask, which is no condition.
    AndOfMask = row(Arity::exactly(2), Typing::Refused);
    OrOfMask = row(Arity::exactly(2), Typing::Refused);
    /// The first operand that is not null, or else the last.
    Coalesce = row(Arity::at_least(2), Typing::Control);
    /// Whether `Coalesce` would keep its operand.
    Has = fixed(general::is_present, &[(&[ANY], Types::BOOL)]).derivative(FLAT);
    If = row(Arity::exactly(3), Typing::Control);
    /// Pairs of a condition and a value. In the tree a NaN follows them, for when none holds.
    Ifs = row(Arity::at_least(2), Typing::Control);
    /// Evaluates every operand and gives the last.
    Last = row(Arity::at_least(1), Typing::Control);
    /// Only among the nodes as written: parsing replaces it.
    Derivative = row(Arity::exactly(2), Typing::Control);
    /// Likewise, as are the next five. This is `&&` where it gives one of its operands.
    AndOperand = row(Arity::exactly(2), Typing::Control);
    OrOperand = row(Arity::exactly(2), Typing::Control);
    /// `f(x) = …`, as the function's name and a lambda.
    Define = row(Arity::exactly(2), Typing::Control).impure();
    /// A walk whose first operand is the name of a function.
    MapWith = row(Arity::exactly(2), Typing::Control).impure();
    FilterWith = row(Arity::exactly(2), Typing::Control).impure();
    ReduceWith = row(Arity::exactly(3), Typing::Control).impure();

    // Powers.
    Sqrt = float(kernel!(Float1 sqrt)).portable().derivative(&["fixed ? 0.0 : da / (2 * f)", "da / (2 * f)"]);
    Cbrt = float(kernel!(Float1 cbrt)).finite().derivative(&["fixed ? 0.0 : da / (3 * f^2)"]);
    Square = float(kernel!(Float1 square)).portable().derivative(&["2 * a * da"]);
    Exp = float(kernel!(Float1 exp)).derivative(&["f * da"]);
    Exp2 = float(kernel!(Float1 exp2)).derivative(&["f * ln(2) * da"]);
    ExpM1 = float(kernel!(Float1 exp_m1)).derivative(&["exp(a) * da"]);
    Ln = float(kernel!(Float1 ln)).derivative(&["da / a"]);
    Log10 = float(kernel!(Float1 log10)).derivative(&["da / a / ln(10)"]);
    Log2 = float(kernel!(Float1 log2)).derivative(&["da / a / ln(2)"]);
    Ln1p = float(kernel!(Float1 ln_1p)).derivative(&["da / (1 + a)"]);
    Log = float(kernel!(Float2 log)).derivative(LOGARITHM_RULE);
    LogRatio = float(kernel!(Float2 log_ratio))
        .derivative(LOGARITHM_RULE).standard("ln(a) / ln(b)");
    Hypot = float(kernel!(Float2 hypot)).folding(Op::Hypot, Op::Abs, Some(0.0))
        .derivative(&["a / f * da + b / f * db"]);

    // Angles.
    Sin = float(kernel!(Float1 sin)).finite().derivative(&["cos(a) * da"]);
    Cos = float(kernel!(Float1 cos)).finite().derivative(&["-sin(a) * da"]);
    Tan = float(kernel!(Float1 tan)).derivative(&["da / cos(a)^2"]);
    Cot = float(kernel!(Float1 cot)).derivative(&["let s = sin(a); -da / s / s"]);
    Asin = float(kernel!(Float1 asin)).derivative(&["da / sqrt((1 - a) * (1 + a))"]);
    Acos = float(kernel!(Float1 acos)).derivative(&["-da / sqrt((1 - a) * (1 + a))"]);
    Atan = float(kernel!(Float1 atan)).finite()
        .derivative(&["let h = hypot(1, a); da / h / h", "da / (1 + a^2)"]);
    Atan2 = float(kernel!(Float2 atan2)).finite()
        .derivative(&["let h = hypot(a, b); (b / h * da - a / h * db) / h", "(b * da - a * db) / (a^2 + b^2)"]);
    Sinh = float(kernel!(Float1 sinh)).derivative(&["cosh(a) * da"]);
    Cosh = float(kernel!(Float1 cosh)).derivative(&["sinh(a) * da"]);
    Tanh = float(kernel!(Float1 tanh)).finite()
        .derivative(&["let h = cosh(a); strict ? (1 - f^2) * da : da / h / h"]);
    Asinh = float(kernel!(Float1 asinh)).finite().derivative(&["da / hypot(a, 1)", "da / sqrt(a^2 + 1)"]);
    Acosh = float(kernel!(Float1 acosh)).derivative(&["da / (sqrt(a - 1) * sqrt(a + 1))"]);
    Atanh = float(kernel!(Float1 atanh)).derivative(&["da / ((1 - a) * (1 + a))"]);
    Degrees = float(kernel!(Float1 degrees)).portable().derivative(&["degrees(da)"]);
    Radians = float(kernel!(Float1 radians)).portable().finite().derivative(&["radians(da)"]);

    // Rounding.
    Abs = float(kernel!(Float1 abs)).int(kernel!(CheckedInt1 int_abs)).portable().finite()
        .derivative(&["sign(a) * da", "a < 0 ? -da : da", "a / f * da"]);
    Sign = float(kernel!(Float1 sign)).portable().finite().derivative(FLAT);
    /// `Sign`, but 0 for NaN.
    SignOrZero = float(kernel!(Float1 sign_or_zero)).portable().finite()
        .derivative(FLAT).standard("abs(a) > 0 ? sign(a) : 0");
    Signum = float(kernel!(Float1 signum)).portable().finite().derivative(FLAT);
    Floor = float(kernel!(Float1 floor)).portable().finite().derivative(FLAT);
    Ceil = float(kernel!(Float1 ceil)).portable().finite().derivative(FLAT);
    Trunc = float(kernel!(Float1 trunc)).portable().finite().derivative(FLAT);
    Fract = float(kernel!(Float1 fract)).portable().finite().derivative(&["da"]);
    Round = float(kernel!(Float1 round)).portable().finite().derivative(FLAT);
    RoundTo = float(kernel!(Float2 round_to)).portable().derivative(FLAT);
    RoundHalfUp = float(kernel!(Float1 round_half_up)).portable().finite()
        .derivative(FLAT).standard("a - floor(a) >= 0.5 ? ceil(a) : floor(a)");
    RoundToHalfUp = float(kernel!(Float2 round_to_half_up)).portable().derivative(FLAT);
    Even = float(kernel!(Float1 even)).portable().finite().derivative(FLAT);
    Odd = float(kernel!(Float1 odd)).portable().finite().derivative(FLAT);
    Float = float(kernel!(Float1 identity)).portable().finite().derivative(&["da"]);
    Int = float(kernel!(FloatToInt truncate_to_int)).int(kernel!(Int1 int_identity)).typed(Typing::ToInt).portable()
        .derivative(FLAT);
    /// A number where a position is wanted.
    Position = float(kernel!(FloatToInt exact_position)).int(kernel!(Int1 int_identity)).typed(Typing::ToInt).portable();
    /// A number where an int parameter is wanted.
    ExactInt = float(kernel!(FloatToInt exact_int)).int(kernel!(Int1 int_identity)).typed(Typing::ToInt).portable()
        .standard("int(a)");

    // Counting.
    Factorial = float(kernel!(Float1 factorial)).derivative(&["f * polygamma(0, a + 1) * da"]);
    TruncatingFactorial = float(kernel!(Float1 truncating_factorial))
        .derivative(FLAT).standard("a < 0 ? nan : fac(trunc(a))");
    UnsignedPoleFactorial = float(kernel!(Float1 unsigned_pole_factorial))
        .derivative(&["f * polygamma(0, a + 1) * da"])
        .standard("a + 1 >= 171.35 || a + 1 <= 0 && fract(a + 1) == 0 ? inf : fac(a)");
    Gamma = float(kernel!(Float1 gamma)).derivative(&["f * polygamma(0, a) * da"]);
    UnsignedPoleGamma = float(kernel!(Float1 unsigned_pole_gamma))
        .derivative(&["f * polygamma(0, a) * da"])
        .standard("a >= 171.35 || a <= 0 && fract(a) == 0 ? inf : gamma(a)");
    Polygamma = float(kernel!(Float2 polygamma)).derivative(&["polygamma(a + 1, b) * db"]);
    Erf = float(kernel!(Float1 erf)).finite().derivative(&["1.1283791670955126 * exp(-a^2) * da"]);
    Combinations = float(kernel!(Float2 combinations)).portable().derivative(FLAT);
    Permutations = float(kernel!(Float2 permutations)).portable().derivative(FLAT);

    // Many.
    Min = MIN.folding(Op::Min, Op::Plus, None).derivative(&["a < b ? da : db"]);
    Max = MAX.folding(Op::Max, Op::Plus, None).derivative(&["a > b ? da : db"]);
    MinOrInfinity = MIN.folding(Op::Min, Op::Plus, Some(f64::INFINITY));
    MaxOrInfinity = MAX.folding(Op::Max, Op::Plus, Some(f64::NEG_INFINITY));
    /// The winner keeps its own type.
    MinKeepingType = MIN.folding(Op::Min, Op::Plus, None).keeping_the_winner();
    MaxKeepingType = MAX.folding(Op::Max, Op::Plus, None).keeping_the_winner();
    Sum = float(kernel!(Float2 add)).int(kernel!(CheckedInt2 int_add)).folding(Op::Add, Op::Plus, Some(0.0));
    /// The sum, then divided by the count.
    Average = float(kernel!(Float2 add)).folding(Op::Add, Op::Plus, None);
    Median = statistic!(median);
    Stdev = statistic!(stdev);

    // Division.
    Modulo = float(kernel!(Float2 modulo)).int(kernel!(CheckedInt2 int_modulo)).portable().dividing()
        .derivative(&["da - floor(a / b) * db"]);
    FloorDivide = float(kernel!(Float2 floor_divide)).int(kernel!(CheckedInt2 int_floor_divide)).portable().dividing()
        .derivative(FLAT);

    // Tests.
    IsNan = float(kernel!(FloatTest1 is_nan)).portable().derivative(FLAT);
    IsFinite = float(kernel!(FloatTest1 is_finite)).portable().derivative(FLAT);
    IsInfinite = float(kernel!(FloatTest1 is_infinite)).portable()
        .derivative(FLAT).standard("abs(float(a)) == inf");
    IsNormal = float(kernel!(FloatTest1 is_normal)).portable()
        .derivative(FLAT).standard("is_finite(a) && abs(float(a)) >= 2.2250738585072014e-308");
    IsEven = float(kernel!(FloatTest1 is_even)).int(kernel!(IntTest1 int_is_even)).portable()
        .derivative(FLAT);
    IsOdd = float(kernel!(FloatTest1 is_odd)).int(kernel!(IntTest1 int_is_odd)).portable()
        .derivative(FLAT);
    /// This and the next two give 1 or 0 for a finite number, and otherwise NaN.
    IsEvenOrNan = float(kernel!(Float1 is_even_or_nan)).portable().finite()
        .derivative(FLAT).standard("is_finite(a) ? float(iseven(a)) : nan");
    IsOddOrNan = float(kernel!(Float1 is_odd_or_nan)).portable().finite()
        .derivative(FLAT).standard("is_finite(a) ? float(isodd(a)) : nan");
    NotOrNan = float(kernel!(Float1 not_or_nan)).portable().finite()
        .derivative(FLAT).standard("is_finite(a) ? float(!a) : nan");

    // Bits.
    ShiftLeft = bits(kernel!(CheckedFloat2 shift_left), kernel!(CheckedInt2 int_shift_left));
    ShiftRight = bits(kernel!(CheckedFloat2 shift_right), kernel!(CheckedInt2 int_shift_right));
    SignedShiftLeft = bits(kernel!(CheckedFloat2 signed_shift_left), kernel!(CheckedInt2 int_signed_shift_left));
    SignedShiftRight = bits(kernel!(CheckedFloat2 signed_shift_right), kernel!(CheckedInt2 int_signed_shift_right));
    BitAnd = bits(kernel!(CheckedFloat2 bit_and), kernel!(Int2 int_bit_and));
    BitOr = bits(kernel!(CheckedFloat2 bit_or), kernel!(Int2 int_bit_or));
    BitXor = bits(kernel!(CheckedFloat2 bit_xor), kernel!(Int2 int_bit_xor));
    BitNot = bits(kernel!(CheckedFloat1 bit_not), kernel!(Int1 int_bit_not));
    /// This and the next six refuse a negative number.
    NaturalShiftLeft = float(kernel!(CheckedFloat2 natural_shift_left)).portable().finite()
        .standard("a << b");
    NaturalShiftRight = float(kernel!(CheckedFloat2 natural_shift_right)).portable().finite()
        .standard("a >> b");
    NaturalSignedShiftLeft = float(kernel!(CheckedFloat2 natural_signed_shift_left)).portable().finite()
        .standard("bitlshift(a, b)");
    NaturalSignedShiftRight = float(kernel!(CheckedFloat2 natural_signed_shift_right)).portable().finite()
        .standard("bitrshift(a, b)");
    NaturalAnd = float(kernel!(CheckedFloat2 natural_and)).portable().finite()
        .standard("bitand(a, b)");
    NaturalOr = float(kernel!(CheckedFloat2 natural_or)).portable().finite()
        .standard("bitor(a, b)");
    NaturalXor = float(kernel!(CheckedFloat2 natural_xor)).portable().finite()
        .standard("bitxor(a, b)");
    Bit = bits(kernel!(CheckedFloat2 bit), kernel!(CheckedInt2 int_bit));
    Signed = bits(kernel!(CheckedFloat2 signed), kernel!(CheckedInt2 int_signed));
    Not8 = unsigned(kernel!(CheckedFloat1 not_8)).standard("255 - a");
    RotateLeft8 = unsigned(kernel!(CheckedFloat2 rotate_left_8));
    RotateRight8 = unsigned(kernel!(CheckedFloat2 rotate_right_8));
    Not16 = unsigned(kernel!(CheckedFloat1 not_16)).standard("65535 - a");
    RotateLeft16 = unsigned(kernel!(CheckedFloat2 rotate_left_16));
    RotateRight16 = unsigned(kernel!(CheckedFloat2 rotate_right_16));
    Not32 = unsigned(kernel!(CheckedFloat1 not_32)).standard("4294967295 - a");
    RotateLeft32 = unsigned(kernel!(CheckedFloat2 rotate_left_32));
    RotateRight32 = unsigned(kernel!(CheckedFloat2 rotate_right_32));
    Not64 = unsigned(kernel!(CheckedFloat1 not_64));
    RotateLeft64 = unsigned(kernel!(CheckedFloat2 rotate_left_64));
    RotateRight64 = unsigned(kernel!(CheckedFloat2 rotate_right_64));
    LargestWhole = float(kernel!(Float0 largest_whole)).finite().derivative(FLAT).standard("9007199254740991");
    IntAnd = ints_only(kernel!(Int2 int_bit_and)).standard("bitand(a, b)");
    IntOr = ints_only(kernel!(Int2 int_bit_or)).standard("bitor(a, b)");
    IntXor = ints_only(kernel!(Int2 int_bit_xor)).standard("bitxor(a, b)");
    IntNot = ints_only(kernel!(Int1 int_bit_not)).standard("bitnot(a)");
    IntWrappingShiftLeft = ints_only(kernel!(CheckedInt2 int_wrapping_shift_left));
    IntShiftRight = ints_only(kernel!(CheckedInt2 int_shift_right)).standard("a >> b");

    // Chance.
    Random = float(kernel!(Float0 random)).finite().impure();
    RandomBelow = float(kernel!(Float1 random_below)).finite().impure();

    // Lists.
    List = variadic(general::list, &[(&[ANY], LIST)]);
    /// Like `List`, but a list in first place is extended.
    Append = variadic(general::append, &[(&[ANY], LIST)]);
    /// Like `List`, but every list gives its items.
    Flatten = variadic(general::flatten, &[(&[ANY], LIST)]);
    Index = fixed(general::index, &[(&[LIST, NUMBER], ANY), (&[STRING, NUMBER], STRING), (&[RECORD, STRING], ANY)]);
    TruncatingIndex = fixed(general::truncating_index, &[(&[LIST, NUMBER], ANY), (&[STRING, NUMBER], STRING)])
        .standard("a[trunc(b)]");
    /// What the optimiser puts before a choice among items: the index, if it is below the length.
    BoundedIndex = ints_only(kernel!(CheckedInt2 int_bounded_index));
    In = fixed(general::is_in, &[(&[ANY, LIST], Types::BOOL), (&[STRING, STRING.or(RECORD)], Types::BOOL)])
        .derivative(FLAT);
    InList = fixed(general::is_in, &[(&[ANY, LIST], Types::BOOL)])
        .derivative(FLAT).standard("a in b");
    Contains = fixed(general::contains, &[(&[LIST, ANY], Types::BOOL), (&[STRING.or(RECORD), STRING], Types::BOOL)])
        .derivative(FLAT);
    ListContains = fixed(general::contains, &[(&[LIST, SCALAR], Types::BOOL)])
        .derivative(FLAT).standard("contains(a, b)");
    ContainsAny = fixed(general::contains_any, &[(&[LIST, LIST], Types::BOOL)]).derivative(FLAT);
    IndexOf = fixed(general::index_of, &[(&[LIST, ANY], Types::INT), (&[STRING, STRING], Types::INT)])
        .derivative(FLAT);
    /// `IndexOf` with the item first.
    IndexIn = fixed(general::index_in, &[(&[ANY, LIST], Types::INT), (&[STRING, STRING], Types::INT)])
        .derivative(FLAT).standard("index_of(b, a)");
    Length = fixed(general::length, &[(&[SEQUENCE.or(RECORD)], Types::INT)]).derivative(FLAT);
    /// `Length`, where a number or bool counts as its text.
    LengthOfAny = fixed(general::length, &[(&[SCALAR.or(LIST)], Types::INT)]).derivative(FLAT);
    /// What guards a `&[f64]` parameter of a definition: the list, with every item a float.
    FloatList = fixed(general::float_list, &[(&[LIST], LIST)]).derivative(&["da"]);

    /// The ints from the first operand up to the second. It is not built where it is only walked.
    Range = fixed(general::range, &[(&[NUMBER, NUMBER], LIST)]).derivative(FLAT);
    Sort = fixed(general::sort, &[(&[LIST], LIST)]);

    // Records.
    /// Pairs of a key, which is a literal, and its value.
    Record = variadic(general::record, &[(&[ANY], RECORD)]);
    /// `record.key`, where the key is a literal.
    Field = fixed(general::field, &[(&[RECORD, STRING], ANY)]);
    Keys = fixed(general::keys, &[(&[RECORD], LIST)]).derivative(FLAT);
    Values = fixed(general::values, &[(&[RECORD], LIST)]);

    // Walks over a list, with a lambda of its items.
    Map = walk(1);
    Filter = walk(1);
    Any = walk(1).derivative(FLAT);
    All = walk(1).derivative(FLAT);
    Find = walk(1);
    Count = walk(1).derivative(FLAT);
    SortBy = walk(1);
    SumOver = walk(1);
    MinOver = walk(1);
    MaxOver = walk(1);
    AverageOver = walk(1);
    /// `[list, start, lambda]`, whose lambda takes the result so far and an item.
    Reduce = walk(2);

    // Text.
    Substring = text(helper!(Cut2 substring));
    SubstringFrom = text(helper!(Cut1 substring_from));
    Lower = text(helper!(Build1 lower));
    Upper = text(helper!(Build1 upper));
    Trim = text(helper!(Build1 trim));
    StartsWith = text(helper!(Test starts_with)).derivative(FLAT);
    EndsWith = text(helper!(Test ends_with)).derivative(FLAT);
    Replace = text(helper!(Build3 replace));
    ParseNumber = text(helper!(Parse parse_number));
    Matches = text(helper!(Search regex_matches)).derivative(FLAT);
    RegexReplace = text(helper!(Rewrite regex_replace));
    Split = fixed(general::split, &[(&[STRING, STRING], LIST)]);
    Concat = variadic(general::concat, &[(&[ANY], STRING)]);
    /// Joins two lists, or else two values as text.
    ConcatOrMerge = fixed(general::concat_or_merge, &[(&[SCALAR, SCALAR], STRING), (&[LIST, LIST], LIST)]);
    Str = fixed(general::concat, &[(&[ANY], STRING)]);
    /// What guards a `&str` parameter of a definition.
    SameString = fixed(general::first, &[(&[STRING], STRING)]).standard("a");
    Join = fixed(general::join, &[(&[LIST, STRING], STRING)]);
    /// `Join` with the separator first.
    JoinWith = fixed(general::join_with, &[(&[STRING, LIST], STRING)]).standard("join(b, a)");
    TypeOf = fixed(general::type_of, &[(&[ANY], STRING)]);
} }

const MIN: Row = float(kernel!(Float2 min)).int(kernel!(Int2 int_min)).portable().finite();
const MAX: Row = float(kernel!(Float2 max)).int(kernel!(Int2 int_max)).portable().finite();

const fn row(arity: Arity, typing: Typing) -> Row {
    let (is_pure, is_portable, stays_finite, divides) = (true, false, false, false);
    Row {
        arity,
        typing,
        float: None,
        int: None,
        expansion: None,
        lambda: None,
        is_pure,
        is_portable,
        stays_finite,
        divides,
        derivative: &[],
        standard: None,
    }
}

const fn float(kernel: Kernel) -> Row {
    Row { float: Some(kernel), ..row(Arity::exactly(kernel.function.arity()), Typing::Numbers) }
}

const fn ints_only(kernel: Kernel) -> Row {
    row(Arity::exactly(kernel.function.arity()), Typing::Numbers).int(kernel).portable()
}

const fn bits(on_floats: Kernel, on_ints: Kernel) -> Row {
    float(on_floats).int(on_ints).portable().finite()
}

const fn unsigned(kernel: Kernel) -> Row {
    float(kernel).portable().finite()
}

const fn text(helper: Helper) -> Row {
    row(Arity::exactly(helper.function.parameters().len()), Typing::Helper(helper))
}

const fn walk(parameters: u8) -> Row {
    Row {
        lambda: Some(parameters),
        ..row(Arity::exactly(parameters as usize + 1), Typing::Control)
    }
}

const fn order(on_floats: Kernel, on_ints: Kernel) -> Row {
    float(on_floats).int(on_ints).typed(Typing::Order).portable().derivative(FLAT)
}

const fn fixed(function: General, signatures: &'static [(&'static [Types], Types)]) -> Row {
    row(Arity::exactly(signatures[0].0.len()), Typing::General { function, signatures })
}

const fn variadic(function: General, signatures: &'static [(&'static [Types], Types)]) -> Row {
    row(Arity::at_least(0), Typing::General { function, signatures })
}

impl Row {
    const fn int(self, kernel: Kernel) -> Self {
        Self { int: Some(kernel), ..self }
    }

    const fn typed(self, typing: Typing) -> Self {
        Self { typing, ..self }
    }

    const fn folding(self, step: Op, start: Op, empty: Option<f64>) -> Self {
        let typing = Typing::Fold { step, start, empty, keeps_winner: false };
        Self { arity: Arity::at_least(1), typing, ..self }
    }

    const fn keeping_the_winner(mut self) -> Self {
        if let Typing::Fold { keeps_winner, .. } = &mut self.typing {
            *keeps_winner = true;
        }
        self
    }

    const fn portable(self) -> Self {
        Self { is_portable: true, ..self }
    }

    const fn finite(self) -> Self {
        Self { stays_finite: true, ..self }
    }

    const fn dividing(self) -> Self {
        Self { divides: true, ..self }
    }

    const fn derivative(self, templates: &'static [&'static str]) -> Self {
        Self { derivative: templates, ..self }
    }

    const fn standard(self, template: &'static str) -> Self {
        Self { standard: Some(template), ..self }
    }

    const fn impure(self) -> Self {
        Self { is_pure: false, ..self }
    }
}
