//! Counts the uses of each instruction, and removes those that nothing needs.

use alloc::vec::Vec;

use super::{Action, Instruction, Operand, Output, Program, Repr};

impl Output {
    fn for_each_operand(&mut self, visit: &mut impl FnMut(&mut Operand)) {
        match self {
            Self::Scalar(operand) => visit(operand),
            Self::Tuple(items) => items.iter_mut().for_each(|item| item.for_each_operand(visit)),
        }
    }
}

impl Instruction {
    #[inline]
    fn is_needed(&self) -> bool {
        self.uses > 0 || self.repr == Repr::Unit || self.has_effect()
    }
}

impl Program {
    #[inline]
    pub(super) fn prune(&mut self) {
        let instructions = &mut self.instructions;
        let count_use = |instructions: &mut [Instruction], operand: Operand| {
            if let Operand::Value(index) = operand {
                instructions[index as usize].uses += 1;
            }
        };
        self.output.for_each_operand(&mut |operand| count_use(instructions, *operand));
        let mut has_unneeded = false;
        for index in (0..instructions.len()).rev() {
            let Instruction { first_operand, operand_count, .. } = instructions[index];
            if instructions[index].is_needed() {
                for &operand in &self.operands[first_operand as usize..][..operand_count as usize] {
                    count_use(instructions, operand);
                }
            } else {
                has_unneeded = true;
            }
        }
        if has_unneeded {
            self.remove_unneeded();
        }
    }

    fn remove_unneeded(&mut self) {
        let mut kept = 0;
        let new_indices: Vec<u32> = (self.instructions.iter())
            .map(|instruction| {
                kept += u32::from(instruction.is_needed());
                kept.wrapping_sub(1)
            })
            .collect();
        self.instructions.retain(Instruction::is_needed);
        let mut renumber = |operand: &mut Operand| {
            if let Operand::Value(index) = operand {
                *index = new_indices[*index as usize];
            }
        };
        self.operands.iter_mut().for_each(&mut renumber);
        self.output.for_each_operand(&mut renumber);
        for instruction in &mut self.instructions {
            if let Action::If { else_at, end_at } = &mut instruction.action {
                (*else_at, *end_at) =
                    (new_indices[*else_at as usize], new_indices[*end_at as usize]);
            }
        }
    }
}
