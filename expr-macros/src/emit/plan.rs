//! Decides which values get a `let`. The rest are written where they are used, since rustc's time
//! grows with the tokens that it is given.

use expr_core::ir::{Action, Helper, Operand, Output, Program, Repr};

use crate::signature::{Shape, Width};

/// rustc recurses over an expression, so one is cut at this depth.
const MAX_EXPRESSION_DEPTH: u8 = 32;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Of its expression, if it is written where it is used; else 0.
    depth: u8,
    /// Whether it is a string that is always one of the formula's literals.
    is_literal: bool,
    /// For an `End`, the index of its `If`.
    opening: u32,
}

pub struct Plan {
    entries: Vec<Entry>,
    /// How many values get a `let`.
    pub bound_count: usize,
    pub can_fault: bool,
    pub builds_strings: bool,
}

impl Plan {
    pub fn of(program: &Program) -> Self {
        let entries = vec![Entry::default(); program.instructions.len()];
        let mut plan = Self { entries, bound_count: 0, can_fault: false, builds_strings: false };
        for (at, instruction) in program.instructions.iter().enumerate() {
            let operands = program.operands(instruction);
            match instruction.action {
                Action::If { end_at, .. } => plan.entries[end_at as usize].opening = at as u32,
                Action::Helper(Helper::Text(helper)) => {
                    plan.builds_strings |= helper.function.takes_budget()
                }
                Action::Helper(Helper::Concat | Helper::SliceJoin(_)) => {
                    plan.builds_strings = true;
                }
                Action::Phi | Action::Select | Action::Pick if instruction.repr == Repr::Str => {
                    let mut choices = operands.iter().filter(|&&o| program.repr(o) == Repr::Str);
                    plan.entries[at].is_literal = choices.all(|&choice| plan.is_literal(choice));
                }
                _ => {}
            }
            let has_effect = instruction.has_effect();
            plan.can_fault |= has_effect && instruction.can_fault();

            let depth = operands.iter().map(|&operand| plan.depth(operand)).max().unwrap_or(0) + 1;
            // A built string is borrowed by its readers, so it needs a place.
            let is_movable = !has_effect
                && instruction.action != Action::Phi
                && instruction.repr != Repr::String;
            if is_movable && instruction.uses == 1 && depth <= MAX_EXPRESSION_DEPTH {
                plan.entries[at].depth = depth;
            } else if instruction.uses > 0 {
                plan.bound_count += 1;
            }
        }
        plan
    }

    fn depth(&self, operand: Operand) -> u8 {
        if let Operand::Value(at) = operand { self.entries[at as usize].depth } else { 0 }
    }

    fn is_literal(&self, operand: Operand) -> bool {
        match operand {
            Operand::Value(at) => self.entries[at as usize].is_literal,
            _ => matches!(operand, Operand::Text(_)),
        }
    }

    pub fn is_inline(&self, at: usize) -> bool {
        self.entries[at].depth > 0
    }

    pub fn opening(&self, end_at: usize) -> usize {
        self.entries[end_at].opening as usize
    }

    /// The type that a result has when the user names none. `None` for a slice.
    pub fn shape(&self, program: &Program, output: &Output, width: Width) -> Option<Shape> {
        Some(match output {
            Output::Tuple(items) => {
                let shapes = items.iter().map(|item| self.shape(program, item, width));
                Shape::Tuple(shapes.collect::<Option<_>>()?)
            }
            Output::Scalar(operand) => match program.repr(*operand) {
                Repr::Float => Shape::Float(width),
                Repr::Int => Shape::I64,
                Repr::Bool => Shape::Bool,
                Repr::Str if self.is_literal(*operand) => Shape::Literal,
                Repr::Str | Repr::String => Shape::String,
                Repr::Unit | Repr::Slice => return None,
            },
        })
    }
}
