//! The builder's blocks: conditionals, loops, and trials that may be taken back.

use super::{Action, Builder, Instruction, Operand, Repr, RustOp, Source};

/// A conditional that has begun.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub condition: Operand,
    if_at: u32,
    else_at: u32,
    /// Whether it turned out to hold no instructions, so that its values are selected.
    is_empty: bool,
}

impl Branch {
    /// Whether the operand is computed inside it.
    pub fn holds(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Value(index) if index > self.if_at)
    }
}

/// A block that is open.
#[derive(Debug)]
pub(super) struct Block {
    /// How many slots of the table of shared instructions were filled in blocks before it.
    filled_before: u32,
    /// For a branch, its condition and whether that holds in it.
    known: Option<(Operand, bool)>,
}

/// Where a trial began.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Trial {
    instructions: usize,
    operands: usize,
}

impl Builder {
    fn open(&mut self, known: Option<(Operand, bool)>) {
        self.blocks.push(Block { filled_before: self.filled_in_blocks.len() as u32, known });
    }

    /// What a block computed cannot be shared outside it.
    fn close(&mut self) {
        let start = self.blocks.pop().map_or(0, |block| block.filled_before as usize);
        for slot in self.filled_in_blocks.drain(start..) {
            self.shared[slot as usize] = 0;
        }
    }

    /// Whether a bool is sure to be true here, given the conditions of the open branches.
    pub fn is_known_true(&self, flag: Operand) -> bool {
        /// Each open branch is searched through this many `not`s and `and`s.
        const DEEPEST: usize = 4;
        let mut conditions = self.blocks.iter().rev().take(16).filter_map(|block| block.known);
        conditions.any(|(condition, holds)| self.implies(condition, holds, flag, DEEPEST))
    }

    fn implies(&self, condition: Operand, holds: bool, flag: Operand, depth: usize) -> bool {
        match self.program.definition(condition) {
            _ if condition == flag || depth == 0 => holds && condition == flag,
            Some((Action::Not, &[opposite])) => self.implies(opposite, !holds, flag, depth - 1),
            Some((Action::Select, &[a, b, Operand::Bool(false)])) if holds => {
                self.implies(a, true, flag, depth - 1) || self.implies(b, true, flag, depth - 1)
            }
            _ => false,
        }
    }

    pub fn begin_if(&mut self, condition: Operand) -> Branch {
        let if_at = self.instruction_count() as u32;
        self.push(Action::If { else_at: 0, end_at: 0 }, Repr::Unit, &[condition]);
        self.open(Some((condition, true)));
        Branch { condition, if_at, else_at: 0, is_empty: false }
    }

    pub fn begin_else(&mut self, branch: &mut Branch) {
        self.close();
        branch.else_at = self.instruction_count() as u32;
        self.push(Action::Else, Repr::Unit, &[]);
        self.open(Some((branch.condition, false)));
    }

    /// Every [`merge`](Self::merge) for the branch must follow before anything else is added.
    pub fn end_if(&mut self, branch: &mut Branch) {
        self.close();
        let end_at = self.instruction_count() as u32;
        branch.is_empty = end_at == branch.if_at + 2;
        if branch.is_empty {
            self.program.instructions.truncate(branch.if_at as usize);
        } else {
            self.program.instructions[branch.if_at as usize].action =
                Action::If { else_at: branch.else_at, end_at };
            self.push(Action::End, Repr::Unit, &[]);
        }
    }

    /// The value of whichever side of the branch ran. Both are held alike.
    pub fn merge(&mut self, branch: &Branch, a: Operand, b: Operand) -> Operand {
        let is_condition = (a, b) == (Operand::Bool(true), Operand::Bool(false));
        if branch.is_empty || is_condition || a.is_same(b) {
            return self.select(branch.condition, a, b);
        }
        self.push(Action::Phi, self.common_repr(&[a, b]), &[a, b])
    }

    /// Gives the item of each turn, which is held as `repr`.
    pub fn begin_loop(&mut self, source: Source, repr: Repr, operands: &[Operand]) -> Operand {
        let item = self.push(Action::Rust(RustOp::Loop(source)), repr, operands);
        self.open(None);
        item
    }

    pub fn end_loop(&mut self) {
        self.close();
        self.push(Action::Rust(RustOp::EndLoop), Repr::Unit, &[]);
    }

    /// It must end in [`keep`](Self::keep) or [`take_back`](Self::take_back).
    pub fn begin_trial(&mut self) -> Trial {
        self.open(None);
        Trial { instructions: self.instruction_count(), operands: self.program.operands.len() }
    }

    pub fn added_in(&self, trial: Trial) -> &[Instruction] {
        &self.program.instructions[trial.instructions..]
    }

    pub fn keep(&mut self, _: Trial) {
        self.blocks.pop();
    }

    pub fn take_back(&mut self, trial: Trial) {
        self.close();
        self.program.instructions.truncate(trial.instructions);
        self.program.operands.truncate(trial.operands);
    }
}
