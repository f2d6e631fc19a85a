//! The instructions of the interpreter.
//!
//! [`Code::Apply`] can run any operation. The others that compute are short cuts for the commonest
//! types, and hand any other operands to the same code.

use alloc::boxed::Box;
use alloc::sync::Arc;

use crate::Value;
use crate::ops::{Op, Set};
use crate::value::Spelling;

pub type Register = u32;

#[derive(Debug)]
pub struct Instruction {
    pub code: Code,
    /// Where the result goes. Operands that no register names start here.
    pub to: Register,
    /// The node that it stands for.
    pub at: u32,
    /// Where it may jump.
    pub target: u32,
    /// For a test or a branch, the outcome on which it jumps.
    pub jumps_if: Option<bool>,
}

#[derive(Debug)]
#[repr(u8)]
pub enum Code {
    Constant(Value),
    Copy(Register),
    /// Makes the value one that the dialect has.
    Coerce,
    /// Fills the register of a name, unless it is full.
    Load(Spelling),
    /// Reads a name that need not be supplied.
    LoadOr {
        name: Register,
        spelling: Spelling,
        or_constant: bool,
        is_optional: bool,
    },
    Assign(Register),
    Field {
        record: Register,
        key: Arc<str>,
        is_optional: bool,
    },

    Length(Register),
    /// A function of one float.
    Unary {
        op: Op,
        a: Register,
        function: fn(f64) -> f64,
    },
    /// A function of two floats, or of two ints. The four operators have codes of their own, which
    /// spares them a second jump.
    Binary(Op, Pair<Register>),
    Add(Pair<Register>),
    Subtract(Pair<Register>),
    Multiply(Pair<Register>),
    Divide(Pair<Register>),
    BinaryWith(Op, Pair<Number>),
    AddWith(Pair<Number>),
    SubtractWith(Pair<Number>),
    MultiplyWith(Pair<Number>),
    DivideWith(Pair<Number>),
    Compare {
        op: Op,
        relation: Relation,
        a: Register,
        b: Register,
    },
    /// The relation has the register on its left, wherever the number stands.
    CompareWith {
        op: Op,
        relation: Relation,
        a: Register,
        b: Number,
    },
    /// `==` or `!=`, with a string on the right.
    EqualsText {
        op: Op,
        a: Register,
        text: Arc<str>,
    },
    /// A search for the operand at `position` in the other, which is a constant list.
    InSet {
        op: Op,
        a: Register,
        position: u8,
        list: Box<(Set, Value)>,
    },
    /// `starts_with`, `ends_with`, `in` or `contains`.
    Search {
        op: Op,
        a: Register,
        b: Register,
    },
    /// The register as a condition, or its opposite. It stands for the condition's own node, or
    /// for an operation on that.
    Test {
        a: Register,
        is_negated: bool,
        is_operation: bool,
    },

    Apply {
        op: Op,
        is_optional: bool,
        operands: Operands,
    },
    Call {
        callee: u32,
        fallback: Option<Op>,
        operands: Box<Operands>,
    },

    /// `sum` of a list that is declared to hold ints, which is an int even if the list is empty.
    SumOfInts,

    Jump,
    JumpUnlessNull,
    /// Starts a walk at its first item, or jumps past it if there is none.
    Enter(Walk),
    /// Takes what the lambda gave, and jumps back to it if there is another item.
    Next(Walk, Register),
}

/// A register, and another or a constant.
#[derive(Debug)]
pub struct Pair<B>(pub Register, pub B);

#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub op: Op,
    /// What each item costs.
    pub steps: u32,
    /// Whether its lambda is declared to give ints.
    pub is_int: bool,
    /// Whether its lambda takes the item's position too.
    pub has_index: bool,
}

#[derive(Debug)]
pub struct Operands {
    pub count: u32,
    /// The whole constants among them, by position, with their exact values.
    pub wholes: Box<[(u32, i64)]>,
}

/// A constant operand.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub float: f64,
    /// Its value beside an int, if `is_exact`.
    pub int: i64,
    pub is_exact: bool,
    /// Whether it is an int beside anything.
    pub is_int: bool,
    pub is_left: bool,
}

/// The orders of two values for which a comparison holds, as bits, so that one piece of code
/// serves every comparison without a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation(u8);

impl Relation {
    const UNORDERED: u8 = 1;
    const LESS: u8 = 2;
    const GREATER: u8 = 4;
    const EQUAL: u8 = 8;

    pub fn of(op: Op) -> Option<Self> {
        Some(Self(match op {
            Op::Equal => Self::EQUAL,
            Op::NotEqual => Self::LESS | Self::GREATER | Self::UNORDERED,
            Op::Less => Self::LESS,
            Op::LessOrEqual => Self::LESS | Self::EQUAL,
            Op::Greater => Self::GREATER,
            Op::GreaterOrEqual => Self::GREATER | Self::EQUAL,
            _ => return None,
        }))
    }

    /// The same relation with its operands exchanged.
    #[must_use]
    pub fn reversed(self) -> Self {
        let sides = Self::LESS | Self::GREATER;
        if (self.0 & sides).is_power_of_two() { Self(self.0 ^ sides) } else { self }
    }

    #[inline]
    pub fn holds<T: PartialOrd + Copy>(self, a: T, b: T) -> bool {
        self.0 >> (u8::from(a <= b) + 2 * u8::from(a >= b)) & 1 == 1
    }
}
