//! The typed IR: a formula as a flat list of instructions in the order that they run.
//!
//! Each instruction gives at most one value, which later ones name by its index. A conditional is
//! `If … Else … End`, followed at once by its `Phi`s. A value made inside a branch is used only
//! in that branch and by those `Phi`s. The optimiser has already run: see `builder`.

mod blocks;
mod builder;
mod prune;
mod rust;
mod verify;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub use blocks::{Branch, Trial};
pub use builder::{Builder, Folding};
pub use rust::{Reading, RustOp, Source};

use crate::host::Host;
use crate::ops::{Domain, Kernel, Op, Word, int_to_word};
use crate::span::Span;

/// How a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repr {
    /// No value.
    Unit,
    Float,
    Int,
    Bool,
    /// A `&str` that outlives the formula: a literal, or the application's.
    Str,
    /// A string that was built.
    String,
    /// A slice of the application's values.
    Slice,
    /// A reference to one of the application's values, whose type only rustc knows.
    Reference,
    /// A `Reference` in an `Option`, which unlike a bare one has a default.
    Handle,
    /// Any other Rust value that is `Copy`.
    Copied,
    /// Any other Rust value.
    Owned,
}

impl Repr {
    #[inline]
    pub fn is_number(self) -> bool {
        matches!(self, Self::Float | Self::Int | Self::Bool)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Float(f64),
    Int(i64),
    Bool(bool),
    /// An index into [`Program::texts`].
    Text(u32),
    /// An index into [`Program::inputs`].
    Input(u32),
    /// The value of the instruction at this index.
    Value(u32),
    /// The default of its Rust type, in place of a value that is never read. It is no number.
    Absent(Repr),
}

impl Operand {
    /// What stands for a value that is never read.
    pub fn blank(repr: Repr) -> Self {
        match repr {
            Repr::Float => Self::Float(0.0),
            Repr::Int => Self::Int(0),
            Repr::Bool => Self::Bool(false),
            _ => Self::Absent(repr),
        }
    }

    /// Unlike `==`, it tells the two zeros apart.
    #[inline]
    fn is_same(self, other: Self) -> bool {
        self.key() == other.key()
    }

    #[inline]
    fn key(self) -> (u8, u64) {
        match self {
            Self::Float(x) => (0, x.to_bits()),
            Self::Int(n) => (1, n as u64),
            Self::Bool(flag) => (2, flag.into()),
            Self::Text(index) => (3, index.into()),
            Self::Input(index) => (4, index.into()),
            Self::Value(index) => (5, index.into()),
            Self::Absent(repr) => (6, repr as u64),
        }
    }

    /// The word of a constant number or bool.
    #[inline]
    pub fn word(self) -> Option<Word> {
        match self {
            Self::Float(x) => Some(x),
            Self::Int(n) => Some(int_to_word(n)),
            Self::Bool(flag) => Some(crate::math::bool_to_float(flag)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Calls the operation's kernel for the domain, on operands that all have the domain's type.
    /// There is one spelling of each: `Add` for `Sum`, `Multiply` for `Square`, and so on.
    Kernel(Op, Domain),
    /// An int or a bool as a float.
    Widen,
    /// The opposite of a bool.
    Not,
    /// `[condition, if_true, if_false]`, all computed already.
    Select,
    /// `[index, items…]`, where the index is an int known to be in range.
    Pick,
    /// `[result, operands…]`, for `math::check_finite`. Gives no value.
    CheckFinite {
        divides: bool,
    },
    /// Calls [`Program::hosts`] at this index, with operands of its parameters' types.
    Host(u32),
    /// Only the macros run these.
    Rust(RustOp),
    /// `[condition]`. The fields are the indices of the matching `Else` and `End`.
    If {
        else_at: u32,
        end_at: u32,
    },
    Else,
    End,
    /// `[if_true, if_false]`: the one from the branch that ran. Of a `String`, either may be a
    /// `Str`, as in `Select` and `Pick`.
    Phi,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub action: Action,
    pub repr: Repr,
    /// What a fault here points at.
    pub span: Span,
    /// How many operands and results name this instruction.
    pub uses: u32,
    first_operand: u32,
    operand_count: u32,
}

impl Instruction {
    /// The kernel of an [`Action::Kernel`].
    #[inline]
    pub fn kernel(&self) -> Option<&'static Kernel> {
        match self.action {
            Action::Kernel(op, domain) => op.row().kernel(domain),
            _ => None,
        }
    }

    #[inline]
    pub fn can_fault(&self) -> bool {
        match self.action {
            Action::Kernel(..) => self.kernel().is_some_and(|kernel| kernel.function.can_fault()),
            Action::Rust(op) => op.can_fault(),
            Action::CheckFinite { .. } | Action::Host(_) => true,
            _ => false,
        }
    }

    /// Whether it must run exactly where it stands: it can fault, calls out, is random, or is part
    /// of a loop.
    #[inline]
    pub fn has_effect(&self) -> bool {
        match self.action {
            Action::Kernel(op, _) if !op.row().is_pure => true,
            Action::Rust(op) if op.is_statement() => true,
            _ => self.can_fault(),
        }
    }
}

/// What a formula gives: one value, or a tuple.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Scalar(Operand),
    /// The empty value is the tuple of nothing.
    Tuple(Vec<Output>),
}

#[derive(Clone, Debug)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    operands: Vec<Operand>,
    pub output: Output,
    /// Empty when every input is a float.
    pub inputs: Vec<Repr>,
    pub texts: Vec<Arc<str>>,
    pub hosts: Vec<Arc<Host>>,
}

impl Program {
    #[inline]
    pub fn operands(&self, instruction: &Instruction) -> &[Operand] {
        &self.operands[instruction.first_operand as usize..][..instruction.operand_count as usize]
    }

    #[inline]
    pub fn repr(&self, operand: Operand) -> Repr {
        match operand {
            Operand::Float(_) => Repr::Float,
            Operand::Int(_) => Repr::Int,
            Operand::Bool(_) => Repr::Bool,
            Operand::Text(_) => Repr::Str,
            Operand::Input(index) => *self.inputs.get(index as usize).unwrap_or(&Repr::Float),
            Operand::Value(index) => self.instructions[index as usize].repr,
            Operand::Absent(repr) => repr,
        }
    }

    /// The action and the operands of the instruction that gives a value.
    pub fn definition(&self, operand: Operand) -> Option<(Action, &[Operand])> {
        let Operand::Value(index) = operand else { return None };
        let instruction = &self.instructions[index as usize];
        Some((instruction.action, self.operands(instruction)))
    }

    /// The `Phi`s that follow the `End` at this index, with their own indices.
    pub fn phis(&self, end_at: u32) -> impl Iterator<Item = (u32, &Instruction)> {
        let after = (end_at + 1..).zip(&self.instructions[end_at as usize + 1..]);
        after.take_while(|(_, instruction)| instruction.action == Action::Phi)
    }

    /// Whether it handles only floats, ints and bools, as the engines of `Formula` require.
    pub fn is_numeric(&self) -> bool {
        self.instructions.iter().all(|instruction| {
            !matches!(instruction.action, Action::Rust(_))
                && (instruction.repr.is_number() || instruction.repr == Repr::Unit)
        })
    }
}
