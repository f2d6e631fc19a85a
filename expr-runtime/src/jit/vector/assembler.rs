//! What the two instruction sets have in common.

use alloc::vec::Vec;

use super::graph::{Binary, Precision, Unary};

/// A vector register, from 0 up to [`Assembler::REGISTERS`].
pub(super) type Register = u8;

/// The distance between constants, and between spilled values: the widest vector.
pub(super) const VECTOR_BYTES: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Address {
    Constant(u32),
    Spill(u32),
    /// `rows` rows of a stream, starting `ahead` rows after the loop's current one.
    Stream {
        index: u32,
        ahead: u32,
        rows: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    /// Always a whole vector.
    Memory(Address),
}

/// The register that is written comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Instruction {
    Load(Register, Address),
    Store(Address, Register),
    Unary(Unary, Register, Register),
    Binary(Binary, Register, Register, Operand),
    /// Reads `[mask, if_set, if_clear]`.
    Select(Register, [Register; 3]),
}

/// Writes one function, whose signature is `code::Function`. It calls nothing, leaves the stack
/// alone, and changes only registers that its caller must save.
pub(super) trait Assembler<'a> {
    const REGISTERS: usize;
    /// The `f64`s in a register.
    const LANES: u32;
    /// Whether the last operand of a [`Instruction::Binary`] may be in memory.
    const READS_MEMORY: bool;

    /// Starts the function at the end of `code`, at row 0.
    fn begin(code: &'a mut Vec<u8>, streams: &'a [Precision]) -> Self;

    fn instruction(&mut self, instruction: Instruction);

    /// Runs `body` and advances by `rows`, for as long as that many rows are left.
    fn repeat(&mut self, rows: u32, body: &[Instruction]);

    fn finish(self);
}
