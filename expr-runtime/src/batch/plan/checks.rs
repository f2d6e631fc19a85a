//! Finds the `strict` checks that a block needs.
//!
//! A block only has to notice that a row *may* have faulted. NaN and infinity survive most
//! arithmetic, so one look at the end of `a*b + c*d` stands for all three of its checks, and the
//! operations are left free to fuse.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::ir::{Action, Operand, Program};
use expr_core::ops::{Domain, Op};

/// For each instruction, whether it is a check that a later one makes needless.
pub fn implied(program: &Program) -> Vec<bool> {
    let count = program.instructions.len();
    let mut implied = vec![false; count];
    // For each value, the branch in which a later check would notice if it were not finite.
    // A branch is named by its last index.
    let mut watched_in = vec![None; count];
    let mut branches = Vec::new();

    for (index, instruction) in program.instructions.iter().enumerate().rev() {
        let operands = program.operands(instruction);
        let branch = Some(branches.last().copied().unwrap_or(count));
        match (instruction.action, operands) {
            (Action::End, _) => branches.push(index),
            (Action::Else, _) => {
                branches.pop();
                branches.push(index);
            }
            (Action::If { .. }, _) => drop(branches.pop()),
            (Action::CheckFinite { .. }, &[Operand::Value(value), ..]) => {
                implied[index] = watched_in[value as usize] == branch;
                watched_in[value as usize] = branch;
            }
            (Action::Kernel(op, Domain::Float), _) if watched_in[index].is_some() => {
                for operand in &operands[..propagating_operands(op)] {
                    if let Operand::Value(value) = *operand {
                        watched_in[value as usize] = watched_in[index];
                    }
                }
            }
            _ => {}
        }
    }
    implied
}

/// How many of the first operands pass NaN and infinity on: if one is not finite, nor is the result.
fn propagating_operands(op: Op) -> usize {
    match op {
        Op::Add | Op::Subtract | Op::Multiply => 2,
        Op::Divide | Op::Negate | Op::Abs | Op::Sqrt | Op::Ln | Op::Sin | Op::Cos => 1,
        _ => 0,
    }
}
