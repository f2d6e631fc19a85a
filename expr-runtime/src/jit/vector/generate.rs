//! Lays out the function for a loop: its constants, its whole vectors, and the rows left over.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::allocate::{Turn, allocate};
use super::assembler::{Address, Assembler, Instruction, Register};
use super::graph::{Body, Node};
use expr_core::sort::sort;

/// A select needs three registers at once, and a fourth leaves it room.
const FEWEST_UNPINNED: usize = 4;

/// Appends the function to `code`, and gives the number of vectors that it spills.
pub(super) fn generate<'a, A: Assembler<'a>>(body: &'a Body, code: &'a mut Vec<u8>) -> u32 {
    // Two vectors a turn hide each other's latency, which is worth much, but not a spill.
    let mut turn = Turn { vectors: 2, rows: A::LANES };
    let mut trial = allocate::<A>(body, turn, &[]);
    if trial.spills > 0 {
        turn.vectors = 1;
        trial = allocate::<A>(body, turn, &[]);
    }
    let pinned = most_used_constants(body, A::REGISTERS - trial.registers.max(FEWEST_UNPINNED));

    let mut assembler = A::begin(code, &body.streams);
    for (register, &index) in (0..A::REGISTERS as Register).rev().zip(&pinned) {
        assembler.instruction(Instruction::Load(register, Address::Constant(index)));
    }
    // The last rows go one at a time, so that nothing past the end of a stream is touched.
    let spills = [turn, Turn { vectors: 1, rows: 1 }].map(|turn| {
        let allocation = allocate::<A>(body, turn, &pinned);
        assembler.repeat(turn.vectors * turn.rows, &allocation.instructions);
        allocation.spills
    });
    assembler.finish();
    spills[0].max(spills[1])
}

fn most_used_constants(body: &Body, count: usize) -> Vec<u32> {
    let mut uses = alloc::vec![0; body.nodes.len()];
    for mut node in body.nodes.iter().copied() {
        node.operands_mut().for_each(|id| uses[*id as usize] += 1);
    }
    let constant = |(node, uses): (&Node, u32)| match *node {
        Node::Constant(index) => Some((Reverse(uses), index)),
        _ => None,
    };
    let mut constants: Vec<_> = body.nodes.iter().zip(uses).filter_map(constant).collect();
    sort(&mut constants);
    constants.into_iter().take(count).map(|(_, index)| index).collect()
}
