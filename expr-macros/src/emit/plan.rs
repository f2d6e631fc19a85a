//! Decides which values get a `let`. The rest are written where they are used, since rustc's time
//! grows with the tokens that it is given.

use expr_core::ir::{Action, Instruction, Operand, Program, Reading, Repr, RustOp};
use expr_core::span::Span;

/// rustc recurses over an expression, so one is cut at this depth.
const MAX_EXPRESSION_DEPTH: u8 = 32;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Of its expression, if it is written where it is used; else 0.
    depth: u8,
    /// Whether it must stay where it is: it is kept, or used in a loop that it stands outside of.
    is_pinned: bool,
    /// How many loops it is in.
    loops: u32,
    /// For an `End` or an `EndLoop` the index of its opening, and for a `Loop` that of its end.
    partner: u32,
}

pub struct Plan {
    entries: Vec<Entry>,
    /// How many values get a `let`.
    pub bound_count: usize,
    pub can_fault: bool,
    pub needs_budget: bool,
    pub first_allocation: Option<Span>,
}

impl Plan {
    pub fn of(program: &Program) -> Self {
        let entries = vec![Entry::default(); program.instructions.len()];
        let mut plan = Self {
            entries,
            bound_count: 0,
            can_fault: false,
            needs_budget: false,
            first_allocation: None,
        };
        plan.match_blocks(program);
        for (at, instruction) in program.instructions.iter().enumerate() {
            let op = if let Action::Rust(op) = instruction.action { Some(op) } else { None };
            let has_effect = instruction.has_effect();
            plan.can_fault |= has_effect && instruction.can_fault();
            plan.needs_budget |= op.is_some_and(takes_budget);
            if instruction.repr == Repr::String || op == Some(RustOp::Push) {
                plan.first_allocation.get_or_insert(instruction.span);
            }

            let operands = program.operands(instruction).iter();
            let depth =
                operands.map(|&operand| plan.depth(operand)).max().unwrap_or(0).saturating_add(1);
            let entry = &mut plan.entries[at];
            let is_movable = !has_effect && !entry.is_pinned && !needs_a_name(instruction);
            // A place is written out at each use, so that a closure captures only that field.
            if matches!(op, Some(RustOp::Field(_) | RustOp::Dereference))
                || (is_movable && instruction.uses == 1 && depth <= MAX_EXPRESSION_DEPTH)
            {
                entry.depth = depth;
            } else if instruction.uses > 0 {
                plan.bound_count += 1;
            }
        }
        plan
    }

    fn match_blocks(&mut self, program: &Program) {
        let mut loops = Vec::new();
        for (at, instruction) in (0..).zip(&program.instructions) {
            let is_keep = instruction.action == Action::Rust(RustOp::Keep);
            for &operand in program.operands(instruction) {
                if let Operand::Value(used) = operand {
                    let entry = &mut self.entries[used as usize];
                    entry.is_pinned |= is_keep || entry.loops != loops.len() as u32;
                }
            }
            match instruction.action {
                Action::If { end_at, .. } => self.entries[end_at as usize].partner = at,
                Action::Rust(RustOp::Loop(_)) => loops.push(at),
                Action::Rust(RustOp::EndLoop) => {
                    self.entries[loops.pop().unwrap_or_default() as usize].partner = at;
                }
                _ => {}
            }
            self.entries[at as usize].loops = loops.len() as u32;
        }
    }

    fn depth(&self, operand: Operand) -> u8 {
        if let Operand::Value(at) = operand { self.entries[at as usize].depth } else { 0 }
    }

    pub fn is_inline(&self, at: usize) -> bool {
        self.entries[at].depth > 0
    }

    /// Whether a value that is not `Copy` can be moved to its use.
    pub fn is_spare(&self, program: &Program, at: usize) -> bool {
        program.instructions[at].uses == 1 && !self.entries[at].is_pinned
    }

    pub fn partner(&self, at: usize) -> usize {
        self.entries[at].partner as usize
    }
}

fn takes_budget(op: RustOp) -> bool {
    match op {
        RustOp::Text(helper) => helper.function.takes_budget(),
        _ => matches!(op, RustOp::Concat | RustOp::Append | RustOp::CompilePattern),
    }
}

/// What is borrowed needs a place, and a value of the scope is read before any call can change it.
fn needs_a_name(instruction: &Instruction) -> bool {
    match instruction.action {
        Action::Phi | Action::Rust(RustOp::Read(Reading::Exact)) => true,
        Action::Rust(RustOp::Tuple | RustOp::Option) => false,
        _ => matches!(instruction.repr, Repr::String | Repr::Owned | Repr::Reference),
    }
}
