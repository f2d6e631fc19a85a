//! Moves each value that is used once to just before its use.
//!
//! A weight is made beside its value and used much later, in a sweep. Computing it there spares a
//! store and a load, and lets the scalar engine keep a whole product in its accumulator.

use alloc::vec;
use alloc::vec::Vec;

use super::results_of;
use crate::ir::{Action, Builder, Folding, Operand, Output, Program};

pub fn next_to_uses(program: &Program) -> Program {
    let (instructions, is_moved) = (&program.instructions, movable(program));
    let mut builder = Builder::new(Vec::new(), Folding::All, instructions.len());
    let mut copies: Vec<Option<Operand>> = vec![None; instructions.len()];
    let copy_of = |copies: &[Option<Operand>], operand| match operand {
        Operand::Value(index) => copies[index as usize].unwrap_or(operand),
        _ => operand,
    };
    let (mut open, mut ended, mut pending, mut operands) =
        (Vec::new(), None, Vec::new(), Vec::new());
    for root in (0..instructions.len()).filter(|&at| !is_moved[at]) {
        pending.push((root, false));
        while let Some((at, has_operands)) = pending.pop() {
            let (instruction, originals) = (&instructions[at], program.operands(&instructions[at]));
            if !has_operands {
                pending.push((at, true));
                for operand in originals.iter().rev() {
                    if let Operand::Value(index) = *operand
                        && is_moved[index as usize]
                    {
                        pending.push((index as usize, false));
                    }
                }
                continue;
            }
            operands.clear();
            operands.extend(originals.iter().map(|&operand| copy_of(&copies, operand)));
            builder.span = instruction.span;
            match (instruction.action, open.last_mut(), &ended) {
                (Action::If { .. }, ..) => open.push(builder.begin_if(operands[0])),
                (Action::Else, Some(branch), _) => builder.begin_else(branch),
                (Action::End, Some(branch), _) => {
                    builder.end_if(branch);
                    ended = open.pop();
                }
                (Action::Phi, _, Some(branch)) => {
                    copies[at] = Some(builder.merge(branch, operands[0], operands[1]));
                }
                (Action::Host(host), ..) => {
                    copies[at] = Some(builder.call_host(&program.hosts[host as usize], &operands));
                }
                (action, ..) => {
                    copies[at] = Some(builder.push(action, instruction.repr, &operands));
                }
            }
        }
    }
    let results =
        results_of(program).into_iter().map(|result| Output::Scalar(copy_of(&copies, result)));
    builder.finish(Output::Tuple(results.collect()))
}

/// For each instruction, whether it has no effect, and its one use is in the same branch.
fn movable(program: &Program) -> Vec<bool> {
    let instructions = &program.instructions;
    let (mut is_movable, mut branches) =
        (vec![false; instructions.len()], Vec::with_capacity(instructions.len()));
    // A branch is identified by the index of its first instruction.
    let (mut branch, mut outer) = (0, Vec::new());
    for (at, instruction) in instructions.iter().enumerate() {
        branches.push(branch);
        for operand in program.operands(instruction) {
            if let Operand::Value(index) = *operand {
                let used = &instructions[index as usize];
                is_movable[index as usize] = used.uses == 1
                    && branches[index as usize] == branch
                    && !used.has_effect()
                    && ![used.action, instruction.action].contains(&Action::Phi);
            }
        }
        match instruction.action {
            Action::If { .. } => outer.push(core::mem::replace(&mut branch, at + 1)),
            Action::Else => branch = at + 1,
            Action::End => branch = outer.pop().unwrap_or_default(),
            _ => {}
        }
    }
    is_movable
}
