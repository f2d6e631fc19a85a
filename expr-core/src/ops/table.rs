//! The operation table. A new built-in is a row here, a function in `math`, and its name in the
//! dialects that have it.

use super::collections::{self as general, General};
use super::{Arity, Function, Kernel, Row, Typing};
use crate::math;
use crate::types::Types;

macro_rules! kernel {
    ($signature:ident $name:ident) => {
        Kernel { name: stringify!($name), function: Function::$signature(math::$name) }
    };
}

macro_rules! operations {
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

const NUMBER: Types = Types::NUMBER;
const STRING: Types = Types::STRING;
const LIST: Types = Types::LIST;
const ANY: Types = Types::ANY;
const SEQUENCE: Types = STRING.or(LIST);
const SCALAR: Types = NUMBER.or(STRING).or(Types::BOOL);

operations! {
    // Operators.
    Add = float(kernel!(Float2 add)).int(kernel!(CheckedInt2 int_add)).typed(Typing::AddOrJoin).portable();
    /// `+` that never joins strings.
    AddNumbers = float(kernel!(Float2 add)).int(kernel!(CheckedInt2 int_add)).portable();
    Subtract = float(kernel!(Float2 subtract)).int(kernel!(CheckedInt2 int_subtract)).portable();
    Multiply = float(kernel!(Float2 multiply)).int(kernel!(CheckedInt2 int_multiply)).portable();
    Divide = float(kernel!(Float2 divide)).portable().dividing();
    /// `/` that truncates between two ints.
    Quotient = float(kernel!(Float2 divide)).int(kernel!(CheckedInt2 int_divide)).portable().dividing();
    Remainder = float(kernel!(Float2 remainder)).int(kernel!(CheckedInt2 int_remainder)).portable().dividing();
    Negate = float(kernel!(Float1 negate)).int(kernel!(CheckedInt1 int_negate)).portable().finite();
    Plus = float(kernel!(Float1 identity)).int(kernel!(Int1 int_identity)).portable().finite();
    Power = float(kernel!(Float2 power));
    /// What the optimiser makes of `Power` when the exponent is known not to be small and whole.
    GeneralPower = float(kernel!(Float2 general_power));

    Equal = float(kernel!(FloatTest2 equal)).int(kernel!(IntTest2 int_equal)).typed(Typing::Equality).portable();
    NotEqual = float(kernel!(FloatTest2 not_equal)).int(kernel!(IntTest2 int_not_equal)).typed(Typing::Equality).portable();
    Less = order(kernel!(FloatTest2 less), kernel!(IntTest2 int_less));
    LessOrEqual = order(kernel!(FloatTest2 less_or_equal), kernel!(IntTest2 int_less_or_equal));
    Greater = order(kernel!(FloatTest2 greater), kernel!(IntTest2 int_greater));
    GreaterOrEqual = order(kernel!(FloatTest2 greater_or_equal), kernel!(IntTest2 int_greater_or_equal));

    // Logic.
    /// A value as a condition.
    Truth = float(kernel!(FloatTest1 truth)).int(kernel!(IntTest1 int_truth)).typed(Typing::Condition).portable();
    Not = row(Arity::exactly(1), Typing::Condition);
    And = row(Arity::at_least(1), Typing::Control);
    Or = row(Arity::at_least(1), Typing::Control);
    If = row(Arity::exactly(3), Typing::Control);
    /// Pairs of a condition and a value. In the tree a NaN follows them, for when none holds.
    Ifs = row(Arity::at_least(2), Typing::Control);
    /// Evaluates every operand and gives the last.
    Last = row(Arity::at_least(1), Typing::Control);

    // Powers.
    Sqrt = float(kernel!(Float1 sqrt)).portable();
    Cbrt = float(kernel!(Float1 cbrt)).finite();
    Square = float(kernel!(Float1 square)).portable();
    Exp = float(kernel!(Float1 exp));
    Exp2 = float(kernel!(Float1 exp2));
    ExpM1 = float(kernel!(Float1 exp_m1));
    Ln = float(kernel!(Float1 ln));
    Log10 = float(kernel!(Float1 log10));
    Log2 = float(kernel!(Float1 log2));
    Ln1p = float(kernel!(Float1 ln_1p));
    Log = float(kernel!(Float2 log));
    LogRatio = float(kernel!(Float2 log_ratio));
    Hypot = float(kernel!(Float2 hypot)).folding(Op::Hypot, Op::Abs, Some(0.0));

    // Angles.
    Sin = float(kernel!(Float1 sin)).finite();
    Cos = float(kernel!(Float1 cos)).finite();
    Tan = float(kernel!(Float1 tan));
    Cot = float(kernel!(Float1 cot));
    Asin = float(kernel!(Float1 asin));
    Acos = float(kernel!(Float1 acos));
    Atan = float(kernel!(Float1 atan)).finite();
    Atan2 = float(kernel!(Float2 atan2)).finite();
    Sinh = float(kernel!(Float1 sinh));
    Cosh = float(kernel!(Float1 cosh));
    Tanh = float(kernel!(Float1 tanh)).finite();
    Asinh = float(kernel!(Float1 asinh)).finite();
    Acosh = float(kernel!(Float1 acosh));
    Atanh = float(kernel!(Float1 atanh));
    Degrees = float(kernel!(Float1 degrees)).portable();
    Radians = float(kernel!(Float1 radians)).portable().finite();

    // Rounding.
    Abs = float(kernel!(Float1 abs)).int(kernel!(CheckedInt1 int_abs)).portable().finite();
    Sign = float(kernel!(Float1 sign)).portable().finite();
    /// `Sign`, but 0 for NaN.
    SignOrZero = float(kernel!(Float1 sign_or_zero)).portable().finite();
    Floor = float(kernel!(Float1 floor)).portable().finite();
    Ceil = float(kernel!(Float1 ceil)).portable().finite();
    Trunc = float(kernel!(Float1 trunc)).portable().finite();
    Fract = float(kernel!(Float1 fract)).portable().finite();
    Round = float(kernel!(Float1 round)).portable().finite();
    RoundTo = float(kernel!(Float2 round_to)).portable();
    RoundHalfUp = float(kernel!(Float1 round_half_up)).portable().finite();
    RoundToHalfUp = float(kernel!(Float2 round_to_half_up)).portable();
    Even = float(kernel!(Float1 even)).portable().finite();
    Odd = float(kernel!(Float1 odd)).portable().finite();
    Float = float(kernel!(Float1 identity)).portable().finite();
    Int = float(kernel!(FloatToInt truncate_to_int)).int(kernel!(Int1 int_identity)).typed(Typing::ToInt).portable();
    /// A number where an int is wanted: a position, or an int parameter.
    ExactInt = float(kernel!(FloatToInt exact_int)).int(kernel!(Int1 int_identity)).typed(Typing::ToInt).portable();

    // Counting.
    Factorial = float(kernel!(Float1 factorial));
    TruncatingFactorial = float(kernel!(Float1 truncating_factorial));
    UnsignedPoleFactorial = float(kernel!(Float1 unsigned_pole_factorial));
    Gamma = float(kernel!(Float1 gamma));
    UnsignedPoleGamma = float(kernel!(Float1 unsigned_pole_gamma));
    Polygamma = float(kernel!(Float2 polygamma));
    Erf = float(kernel!(Float1 erf)).finite();
    Combinations = float(kernel!(Float2 combinations)).portable();
    Permutations = float(kernel!(Float2 permutations)).portable();

    // Many.
    Min = MIN.folding(Op::Min, Op::Plus, None);
    Max = MAX.folding(Op::Max, Op::Plus, None);
    MinOrInfinity = MIN.folding(Op::Min, Op::Plus, Some(f64::INFINITY));
    MaxOrInfinity = MAX.folding(Op::Max, Op::Plus, Some(f64::NEG_INFINITY));
    /// The winner keeps its own type.
    MinKeepingType = MIN.folding(Op::Min, Op::Plus, None).keeping_the_winner();
    MaxKeepingType = MAX.folding(Op::Max, Op::Plus, None).keeping_the_winner();
    Sum = float(kernel!(Float2 add)).int(kernel!(CheckedInt2 int_add)).folding(Op::Add, Op::Plus, Some(0.0));
    /// The sum, then divided by the count.
    Average = float(kernel!(Float2 add)).folding(Op::Add, Op::Plus, None);
    Clamp = float(kernel!(Float3 clamp)).int(kernel!(Int3 int_clamp)).portable().finite();

    // Division.
    Modulo = float(kernel!(Float2 modulo)).int(kernel!(CheckedInt2 int_modulo)).portable().dividing();
    FloorDivide = float(kernel!(Float2 floor_divide)).int(kernel!(CheckedInt2 int_floor_divide)).portable().dividing();

    // Tests.
    IsNan = float(kernel!(FloatTest1 is_nan)).portable();
    IsFinite = float(kernel!(FloatTest1 is_finite)).portable();
    IsInfinite = float(kernel!(FloatTest1 is_infinite)).portable();
    IsNormal = float(kernel!(FloatTest1 is_normal)).portable();
    IsEven = float(kernel!(FloatTest1 is_even)).int(kernel!(IntTest1 int_is_even)).portable();
    IsOdd = float(kernel!(FloatTest1 is_odd)).int(kernel!(IntTest1 int_is_odd)).portable();
    /// This and the next two give 1 or 0 for a finite number, and otherwise NaN.
    IsEvenOrNan = float(kernel!(Float1 is_even_or_nan)).portable().finite();
    IsOddOrNan = float(kernel!(Float1 is_odd_or_nan)).portable().finite();
    NotOrNan = float(kernel!(Float1 not_or_nan)).portable().finite();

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
    NaturalShiftLeft = float(kernel!(CheckedFloat2 natural_shift_left)).portable().finite();
    NaturalShiftRight = float(kernel!(CheckedFloat2 natural_shift_right)).portable().finite();
    NaturalSignedShiftLeft = float(kernel!(CheckedFloat2 natural_signed_shift_left)).portable().finite();
    NaturalSignedShiftRight = float(kernel!(CheckedFloat2 natural_signed_shift_right)).portable().finite();
    NaturalAnd = float(kernel!(CheckedFloat2 natural_and)).portable().finite();
    NaturalOr = float(kernel!(CheckedFloat2 natural_or)).portable().finite();
    NaturalXor = float(kernel!(CheckedFloat2 natural_xor)).portable().finite();
    IntAnd = ints_only(kernel!(Int2 int_bit_and));
    IntOr = ints_only(kernel!(Int2 int_bit_or));
    IntXor = ints_only(kernel!(Int2 int_bit_xor));
    IntNot = ints_only(kernel!(Int1 int_bit_not));
    IntWrappingShiftLeft = ints_only(kernel!(CheckedInt2 int_wrapping_shift_left));
    IntShiftRight = ints_only(kernel!(CheckedInt2 int_shift_right));

    // Chance.
    Random = float(kernel!(Float0 random)).finite().impure();
    RandomBelow = float(kernel!(Float1 random_below)).finite().impure();

    // Lists.
    List = variadic(general::list, &[(&[ANY], LIST)]);
    /// Like `List`, but a list in first place is extended.
    Append = variadic(general::append, &[(&[ANY], LIST)]);
    /// Like `List`, but every list gives its items.
    Flatten = variadic(general::flatten, &[(&[ANY], LIST)]);
    Index = fixed(general::index, &[(&[LIST, NUMBER], ANY), (&[STRING, NUMBER], STRING)]);
    TruncatingIndex = fixed(general::truncating_index, &[(&[LIST, NUMBER], ANY), (&[STRING, NUMBER], STRING)]);
    /// What the optimiser puts before a choice among items: the index, if it is below the length.
    BoundedIndex = ints_only(kernel!(CheckedInt2 int_bounded_index));
    In = fixed(general::is_in, &[(&[ANY, LIST], Types::BOOL), (&[STRING, STRING], Types::BOOL)]);
    InList = fixed(general::is_in, &[(&[ANY, LIST], Types::BOOL)]);
    Contains = fixed(general::contains, &[(&[LIST, ANY], Types::BOOL), (&[STRING, STRING], Types::BOOL)]);
    ListContains = fixed(general::contains, &[(&[LIST, SCALAR], Types::BOOL)]);
    ContainsAny = fixed(general::contains_any, &[(&[LIST, LIST], Types::BOOL)]);
    IndexOf = fixed(general::index_of, &[(&[LIST, ANY], Types::INT), (&[STRING, STRING], Types::INT)]);
    /// `IndexOf` with the item first.
    IndexIn = fixed(general::index_in, &[(&[ANY, LIST], Types::INT), (&[STRING, STRING], Types::INT)]);
    Length = fixed(general::length, &[(&[SEQUENCE], Types::INT)]);
    /// `Length`, where a number or bool counts as its text.
    LengthOfAny = fixed(general::length, &[(&[SCALAR.or(LIST)], Types::INT)]);
    /// What guards a `&[f64]` parameter of a definition: the list, with every item a float.
    FloatList = fixed(general::float_list, &[(&[LIST], LIST)]);

    // Text.
    Substring = fixed(general::substring, &[(&[STRING, NUMBER, NUMBER], STRING)]);
    SubstringFrom = fixed(general::substring, &[(&[STRING, NUMBER], STRING)]);
    Lower = fixed(general::lower, &[(&[STRING], STRING)]);
    Upper = fixed(general::upper, &[(&[STRING], STRING)]);
    Trim = fixed(general::trim, &[(&[STRING], STRING)]);
    Concat = variadic(general::concat, &[(&[ANY], STRING)]);
    /// Joins two lists, or else two values as text.
    ConcatOrMerge = fixed(general::concat_or_merge, &[(&[SCALAR, SCALAR], STRING), (&[LIST, LIST], LIST)]);
    Str = fixed(general::concat, &[(&[ANY], STRING)]);
    /// What guards a `&str` parameter of a definition.
    SameString = fixed(general::first, &[(&[STRING], STRING)]);
    Join = fixed(general::join, &[(&[LIST, STRING], STRING)]);
    /// `Join` with the separator first.
    JoinWith = fixed(general::join_with, &[(&[STRING, LIST], STRING)]);
    TypeOf = fixed(general::type_of, &[(&[ANY], STRING)]);
}

const MIN: Row = float(kernel!(Float2 min)).int(kernel!(Int2 int_min)).portable().finite();
const MAX: Row = float(kernel!(Float2 max)).int(kernel!(Int2 int_max)).portable().finite();

const fn row(arity: Arity, typing: Typing) -> Row {
    let (is_pure, is_portable, stays_finite, divides) = (true, false, false, false);
    Row { arity, typing, float: None, int: None, is_pure, is_portable, stays_finite, divides }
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

const fn order(on_floats: Kernel, on_ints: Kernel) -> Row {
    float(on_floats).int(on_ints).typed(Typing::Order).portable()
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

    const fn folding(self, step: Op, single: Op, empty: Option<f64>) -> Self {
        let typing = Typing::Fold { step, single, empty, keeps_winner: false };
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

    const fn impure(self) -> Self {
        Self { is_pure: false, ..self }
    }
}
