//! A function of `math`, with its signature and its name, as the engines need it.

use crate::Type;
use crate::math::{Checked, bool_to_float};

/// A number of any type in the slot of a float: a float as it is, a bool as 1 or 0, an int as
/// its bits.
pub type Word = f64;

/// The most operands of a kernel. The table does not compile with a row that has more.
pub const MOST_OPERANDS: usize = 6;

#[inline]
pub fn int_to_word(n: i64) -> Word {
    f64::from_bits(n as u64)
}

#[inline]
pub fn word_to_int(word: Word) -> i64 {
    word.to_bits() as i64
}

#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    /// The function's name in `math`. A float function is generic over the float type.
    pub name: &'static str,
    pub function: Function,
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Float0(fn() -> f64),
    Float1(fn(f64) -> f64),
    Float2(fn(f64, f64) -> f64),
    /// With its number of operands. It has an expansion, so only the interpreter calls it.
    Floats(u8, fn(&[f64]) -> f64),
    CheckedFloat1(fn(f64) -> Checked<f64>),
    CheckedFloat2(fn(f64, f64) -> Checked<f64>),
    FloatTest1(fn(f64) -> bool),
    FloatTest2(fn(f64, f64) -> bool),
    FloatToInt(fn(f64) -> Checked<i64>),
    Int1(fn(i64) -> i64),
    Int2(fn(i64, i64) -> i64),
    Int3(fn(i64, i64, i64) -> i64),
    CheckedInt1(fn(i64) -> Checked<i64>),
    CheckedInt2(fn(i64, i64) -> Checked<i64>),
    IntTest1(fn(i64) -> bool),
    IntTest2(fn(i64, i64) -> bool),
}

impl Function {
    pub const fn arity(self) -> usize {
        match self {
            Self::Float0(_) => 0,
            Self::Float1(_)
            | Self::CheckedFloat1(_)
            | Self::FloatTest1(_)
            | Self::FloatToInt(_)
            | Self::Int1(_)
            | Self::CheckedInt1(_)
            | Self::IntTest1(_) => 1,
            Self::Int3(_) => 3,
            Self::Floats(count, _) => count as usize,
            _ => 2,
        }
    }

    #[inline]
    pub const fn result(self) -> Type {
        match self {
            Self::Float0(_)
            | Self::Float1(_)
            | Self::Float2(_)
            | Self::Floats(..)
            | Self::CheckedFloat1(_)
            | Self::CheckedFloat2(_) => Type::Float,
            Self::FloatTest1(_) | Self::FloatTest2(_) | Self::IntTest1(_) | Self::IntTest2(_) => {
                Type::Bool
            }
            _ => Type::Int,
        }
    }

    #[inline]
    pub const fn can_fault(self) -> bool {
        matches!(
            self,
            Self::CheckedFloat1(_)
                | Self::CheckedFloat2(_)
                | Self::FloatToInt(_)
                | Self::CheckedInt1(_)
                | Self::CheckedInt2(_)
        )
    }

    /// Calls the function on as many of the words as it takes.
    #[inline]
    #[allow(clippy::many_single_char_names, reason = "three words, read as floats and as ints")]
    pub fn call(self, words: impl AsRef<[Word]>) -> Checked<Word> {
        let words = words.as_ref();
        let [a, b, c] = [0, 1, 2].map(|position| words.get(position).copied().unwrap_or_default());
        let (i, j, k) = (word_to_int(a), word_to_int(b), word_to_int(c));
        Ok(match self {
            Self::Float0(function) => function(),
            Self::Float1(function) => function(a),
            Self::Float2(function) => function(a, b),
            Self::Floats(_, function) => function(words),
            Self::CheckedFloat1(function) => function(a)?,
            Self::CheckedFloat2(function) => function(a, b)?,
            Self::FloatTest1(function) => bool_to_float(function(a)),
            Self::FloatTest2(function) => bool_to_float(function(a, b)),
            Self::FloatToInt(function) => int_to_word(function(a)?),
            Self::Int1(function) => int_to_word(function(i)),
            Self::Int2(function) => int_to_word(function(i, j)),
            Self::Int3(function) => int_to_word(function(i, j, k)),
            Self::CheckedInt1(function) => int_to_word(function(i)?),
            Self::CheckedInt2(function) => int_to_word(function(i, j)?),
            Self::IntTest1(function) => bool_to_float(function(i)),
            Self::IntTest2(function) => bool_to_float(function(i, j)),
        })
    }
}
