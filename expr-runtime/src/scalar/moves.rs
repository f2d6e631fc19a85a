//! What the machine can do to its accumulator, and the number of each such move.

use expr_core::ops::{Op, Word};

/// How many intermediate results the smallest frame holds. The manual states it.
pub(super) const LIVE_VALUES: usize = 128;

/// Where an operand is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Location {
    Input(u32),
    Constant(Word),
    Slot(u32),
}

/// The kind of a [`Location`], on which handlers are specialised.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Input,
    Constant,
    Slot,
}

impl Source {
    pub const ALL: [Self; 3] = [Self::Input, Self::Constant, Self::Slot];
}

macro_rules! numbered {
    ($(#[$note:meta])* enum $name:ident { $($(#[$variant_note:meta])* $variant:ident,)* }) => {
        $(#[$note])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum $name { $($(#[$variant_note])* $variant,)* }

        impl $name {
            const ALL: &[Self] = &[$(Self::$variant,)*];
        }
    };
}

numbered! {
    /// A move that reads only the accumulator.
    enum Unary {
        /// Copies it to a slot.
        Store,
        Square,
        Abs,
        Sqrt,
        /// Calls the step's function on it.
        Call,
    }
}

numbered! {
    /// `accumulator ∘ operand`, or when reversed `operand ∘ accumulator`.
    enum Binary {
        Add,
        Subtract,
        SubtractReversed,
        Multiply,
        Divide,
        DivideReversed,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Equal,
        NotEqual,
        Min,
        MinReversed,
        Max,
        MaxReversed,
        Power,
        PowerReversed,
        Call,
        CallReversed,
    }
}

impl Binary {
    /// The moves for an operation on floats: with the first operand in the accumulator, and with
    /// the second.
    pub fn of(op: Op) -> Option<[Self; 2]> {
        Some(match op {
            Op::Add => [Self::Add; 2],
            Op::Subtract => [Self::Subtract, Self::SubtractReversed],
            Op::Multiply => [Self::Multiply; 2],
            Op::Divide => [Self::Divide, Self::DivideReversed],
            Op::Less => [Self::Less, Self::Greater],
            Op::LessOrEqual => [Self::LessOrEqual, Self::GreaterOrEqual],
            Op::Greater => [Self::Greater, Self::Less],
            Op::GreaterOrEqual => [Self::GreaterOrEqual, Self::LessOrEqual],
            Op::Equal => [Self::Equal; 2],
            Op::NotEqual => [Self::NotEqual; 2],
            Op::Min => [Self::Min, Self::MinReversed],
            Op::Max => [Self::Max, Self::MaxReversed],
            Op::GeneralPower => [Self::Power, Self::PowerReversed],
            _ => return None,
        })
    }

    pub fn is_comparison(self) -> bool {
        Move::COMPARISONS.contains(&Move::Binary(self, Source::Input).code())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// Copies the accumulator to a slot, then loads it from the source.
    Switch(Source),
    Unary(Unary),
    Binary(Binary, Source),
}

impl Move {
    const SOURCES: usize = Source::ALL.len();
    const FIRST_UNARY: usize = Self::SOURCES;
    const FIRST_BINARY: usize = Self::FIRST_UNARY + Unary::ALL.len();

    pub const COUNT: usize = Self::FIRST_BINARY + Binary::ALL.len() * Self::SOURCES;

    /// The moves that can share a step. Every pair of them has a handler, so build time and code size
    /// grow with the square of their number. The others are rare, or slow enough to hide a jump.
    pub const PAIRED: [Self; 20] = {
        use Binary::{Add, Divide, DivideReversed, Multiply, Subtract, SubtractReversed};
        use Source::{Constant, Input, Slot};
        [
            Self::Switch(Input),
            Self::Switch(Slot),
            Self::Unary(Unary::Store),
            Self::Unary(Unary::Square),
            Self::Unary(Unary::Call),
            Self::Binary(Add, Input),
            Self::Binary(Add, Constant),
            Self::Binary(Add, Slot),
            Self::Binary(Subtract, Input),
            Self::Binary(SubtractReversed, Input),
            Self::Binary(SubtractReversed, Constant),
            Self::Binary(SubtractReversed, Slot),
            Self::Binary(Multiply, Input),
            Self::Binary(Multiply, Constant),
            Self::Binary(Multiply, Slot),
            Self::Binary(Divide, Input),
            Self::Binary(Divide, Constant),
            Self::Binary(DivideReversed, Input),
            Self::Binary(DivideReversed, Constant),
            Self::Binary(DivideReversed, Slot),
        ]
    };

    pub const COMPARISONS: core::ops::Range<usize> = Self::Binary(Binary::Less, Source::Input)
        .code()
        ..Self::Binary(Binary::Min, Source::Input).code();

    #[inline]
    pub const fn code(self) -> usize {
        match self {
            Self::Switch(source) => source as usize,
            Self::Unary(unary) => Self::FIRST_UNARY + unary as usize,
            Self::Binary(binary, source) => {
                Self::FIRST_BINARY + binary as usize * Self::SOURCES + source as usize
            }
        }
    }

    /// Its position in [`PAIRED`](Self::PAIRED).
    #[inline]
    pub fn paired_rank(self) -> Option<u8> {
        static RANKS: [Option<u8>; Move::COUNT] = {
            let (mut ranks, mut rank) = ([None; Move::COUNT], 0);
            while rank < Move::PAIRED.len() {
                ranks[Move::PAIRED[rank].code()] = Some(rank as u8);
                rank += 1;
            }
            ranks
        };
        RANKS[self.code()]
    }

    pub const fn from_code(code: usize) -> Self {
        if code < Self::FIRST_UNARY {
            Self::Switch(Source::ALL[code])
        } else if code < Self::FIRST_BINARY {
            Self::Unary(Unary::ALL[code - Self::FIRST_UNARY])
        } else {
            let rank = code - Self::FIRST_BINARY;
            Self::Binary(Binary::ALL[rank / Self::SOURCES], Source::ALL[rank % Self::SOURCES])
        }
    }
}
