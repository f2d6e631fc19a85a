//! Turns the IR into moves in one pass.
//!
//! A result stays in the accumulator, and gets a slot only if something else must go there while it
//! still has uses. Control flows only forwards, so its slot is free again after the last of them.

use alloc::vec::Vec;

use expr_core::ir::{Action, Instruction, Operand, Program, Repr};
use expr_core::math;
use expr_core::ops::{Domain, Function, Op, Word, word_to_int};

use super::assemble::{Assembler, Jump};
use super::call::{Call, Task};
use super::handlers::FIRST_SLOT;
use super::machine::Machine;
use super::moves::{Binary, Location, Unary};
use crate::fallible::{Callee, FallibleCall};

/// The program must be numeric, and `results` its output, all floats.
pub(crate) fn compile(program: &Program, results: &[Operand], input_count: usize) -> Machine {
    let unplaced = |instruction: &Instruction| Value { uses_left: instruction.uses, slot: None };
    let mut scheduler = Scheduler {
        program,
        assembler: Assembler::new(input_count, program.instructions.len() + 2),
        values: program.instructions.iter().map(unplaced).collect(),
        held: None,
        free_slots: Vec::new(),
        next_slot: FIRST_SLOT,
        branches: Vec::new(),
    };
    let mut at = 0;
    while at < program.instructions.len() as u32 {
        at = scheduler.translate(at);
    }
    // The output counts as a use of each result, so their slots have not been freed.
    let mut stored = Vec::new();
    if let [others @ .., last] = results {
        scheduler.hold(*last);
        if others.contains(last) {
            scheduler.save();
        }
        stored.extend(others.iter().map(|&result| scheduler.location(result)));
    }
    scheduler.assembler.finish(stored, results.len())
}

struct Value {
    uses_left: u32,
    slot: Option<u32>,
}

/// A conditional that is being translated.
struct OpenIf {
    /// The jump past the arm that is being translated.
    jump: Jump,
    /// What the accumulator holds as either arm starts.
    held: Option<Operand>,
    end_at: u32,
}

struct Scheduler<'a> {
    program: &'a Program,
    assembler: Assembler,
    /// By instruction.
    values: Vec<Value>,
    /// The input or value in the accumulator. Never a constant, since `0.0 == -0.0`.
    held: Option<Operand>,
    free_slots: Vec<u32>,
    next_slot: u32,
    branches: Vec<OpenIf>,
}

impl Scheduler<'_> {
    /// Translates the instruction at this index, and gives the index of the next.
    fn translate(&mut self, at: u32) -> u32 {
        let program = self.program;
        let instruction = &program.instructions[at as usize];
        let operands = program.operands(instruction);
        match instruction.action {
            Action::Kernel(op, domain) => {
                let moves = Binary::of(op).filter(|_| domain == Domain::Float);
                match (moves, operands) {
                    (Some([Binary::Multiply, _]), &[a, b]) if a == b && a.word().is_none() => {
                        self.hold(a);
                        self.consume(a);
                        self.unary(Unary::Square, math::square, a);
                    }
                    (Some(moves), &[a, b]) => {
                        let (binary, location) = self.prepare_binary(moves, a, b);
                        if binary.is_comparison()
                            && let Some(end_at) = self.branch_on_only_use(at)
                        {
                            self.open_branch(binary, location, end_at);
                            return at + 2;
                        }
                        self.assembler.binary(binary, location);
                    }
                    _ => self.kernel(op, instruction, operands),
                }
            }
            // A bool is already held as 1.0 or 0.0.
            Action::Widen if program.repr(operands[0]) == Repr::Bool => self.take(operands[0]),
            Action::Widen => self.unary(Unary::Call, |n| math::widen(word_to_int(n)), operands[0]),
            Action::Not => {
                self.take(operands[0]);
                self.assembler.binary(Binary::Equal, Location::Constant(0.0));
            }
            Action::Select => {
                self.take(operands[0]);
                let (if_true, if_false) = (self.read(operands[1]), self.read(operands[2]));
                self.assembler.select(if_true, if_false);
            }
            Action::Pick => self.call(Task::Pick, instruction),
            Action::Host(host) => {
                self.fallible_call(Callee::Host(program.hosts[host as usize].clone()), instruction);
            }
            Action::CheckFinite { divides } => {
                self.hold(operands[0]);
                self.fallible_call(Callee::CheckFinite { divides }, instruction);
                return at + 1;
            }
            Action::If { end_at, .. } => {
                self.take(operands[0]);
                self.open_branch(Binary::NotEqual, Location::Constant(0.0), end_at);
                return at + 1;
            }
            Action::Else | Action::End => {
                self.close_arm(instruction.action);
                return at + 1;
            }
            // The arms have already stored it.
            Action::Phi => return at + 1,
            Action::Rust(_) => unreachable!("the program is numeric"),
        }
        self.held = Some(Operand::Value(at));
        at + 1
    }

    fn kernel(&mut self, op: Op, instruction: &Instruction, operands: &[Operand]) {
        let function = instruction.kernel().expect("the action names a kernel").function;
        match (function, operands) {
            // This has the bits of `-x`, and can share a step.
            (_, &[x]) if op == Op::Negate && instruction.repr == Repr::Float => {
                self.take(x);
                self.assembler.binary(Binary::Multiply, Location::Constant(-1.0));
            }
            (Function::Float1(function), &[x]) => {
                let unary = match op {
                    Op::Abs => Unary::Abs,
                    Op::Sqrt => Unary::Sqrt,
                    _ => Unary::Call,
                };
                self.unary(unary, function, x);
            }
            (Function::FloatTest1(_), &[x]) if op == Op::Truth => {
                self.unary(Unary::Call, |x| math::bool_to_float(math::truth(x)), x);
            }
            (Function::Float2(function), &[a, b]) => {
                let (binary, location) =
                    self.prepare_binary([Binary::Call, Binary::CallReversed], a, b);
                self.assembler.binary_call(binary, location, function);
            }
            _ => self.fallible_call(Callee::Kernel(function), instruction),
        }
    }

    fn unary(&mut self, unary: Unary, function: fn(Word) -> Word, operand: Operand) {
        self.take(operand);
        self.assembler.unary(unary, function);
    }

    /// Gets one operand into the accumulator, and gives the move and the location of the other.
    #[inline]
    fn prepare_binary(&mut self, moves: [Binary; 2], a: Operand, b: Operand) -> (Binary, Location) {
        // Loading the variable rather than the constant is free at the start of a run.
        let is_reversed = self.held == Some(b) || a.word().is_some();
        let (held, other) = if is_reversed { (b, a) } else { (a, b) };
        self.take(held);
        (moves[usize::from(is_reversed)], self.read(other))
    }

    fn fallible_call(&mut self, callee: Callee, instruction: &Instruction) {
        self.call(Task::Fallible(FallibleCall { callee, span: instruction.span }), instruction);
    }

    fn call(&mut self, task: Task, instruction: &Instruction) {
        let (operands, held) = (self.program.operands(instruction), self.held);
        for &operand in operands.iter().filter(|&&operand| Some(operand) == held) {
            self.consume(operand);
        }
        // Saving comes first, or it could take the slot of an operand that is yet to be read.
        if !task.is_check() {
            self.save();
        }
        let location = |&operand| (Some(operand) != held).then(|| self.read(operand));
        let operands = operands.iter().map(location).collect();
        self.assembler.call(Call { task, operands });
    }

    /// The end of the conditional that follows this instruction, if it alone uses the value.
    fn branch_on_only_use(&self, at: u32) -> Option<u32> {
        let next = self.program.instructions.get(at as usize + 1)?;
        let Action::If { end_at, .. } = next.action else { return None };
        let is_condition = self.program.operands(next) == [Operand::Value(at)];
        (is_condition && self.values[at as usize].uses_left == 1).then_some(end_at)
    }

    /// The accumulator must have been saved already: a store inside one arm would not run in the other.
    fn open_branch(&mut self, comparison: Binary, location: Location, end_at: u32) {
        let jump = self.assembler.jump_unless(comparison, location);
        self.assembler.stored.begin_arm();
        self.branches.push(OpenIf { jump, held: self.held, end_at });
    }

    /// Leaves the last `Phi` in the accumulator and the others in slots.
    fn close_arm(&mut self, action: Action) {
        let branch = self.branches.pop().expect("an `If` is open");
        let arm = usize::from(action == Action::End);
        let mut phis = self.program.phis(branch.end_at).peekable();
        let mut last_phi = None;
        while let Some((at, phi)) = phis.next() {
            self.take(self.program.operands(phi)[arm]);
            if phis.peek().is_some() {
                let slot = self.values[at as usize].slot.unwrap_or_else(|| self.assign_slot(at));
                self.assembler.store(slot);
            }
            last_phi = Some(Operand::Value(at));
        }
        if action == Action::End {
            self.assembler.land_unconditional(&branch.jump);
            self.assembler.stored.join_arms();
            self.held = last_phi;
        } else {
            let jump = self.assembler.jump();
            self.assembler.land(&branch.jump);
            self.assembler.stored.switch_arm();
            self.held = branch.held;
            self.branches.push(OpenIf { jump, ..branch });
        }
    }

    /// Loads an operand into the accumulator for a move that will overwrite it.
    #[inline]
    fn take(&mut self, operand: Operand) {
        self.hold(operand);
        self.consume(operand);
        self.save();
    }

    /// Where a move finds an operand. After its last use, the next move may reuse its slot.
    #[inline]
    fn read(&mut self, operand: Operand) -> Location {
        let location = self.location(operand);
        self.consume(operand);
        location
    }

    #[inline]
    fn hold(&mut self, operand: Operand) {
        if self.held != Some(operand) {
            let save_to = self.slot_to_save_to();
            self.assembler.switch(save_to, self.location(operand));
            self.held = operand.word().is_none().then_some(operand);
        }
    }

    #[inline]
    fn save(&mut self) {
        if let Some(slot) = self.slot_to_save_to() {
            self.assembler.store(slot);
        }
    }

    /// A new slot for the accumulator, if it has the only copy of a value that is still needed.
    #[inline]
    fn slot_to_save_to(&mut self) -> Option<u32> {
        let Some(Operand::Value(at)) = self.held else { return None };
        let value = &self.values[at as usize];
        (value.uses_left > 0 && value.slot.is_none()).then(|| self.assign_slot(at))
    }

    fn assign_slot(&mut self, at: u32) -> u32 {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.next_slot += 1;
            self.next_slot - 1
        });
        *self.values[at as usize].slot.insert(slot)
    }

    #[inline]
    fn consume(&mut self, operand: Operand) {
        if let Operand::Value(at) = operand {
            let value = &mut self.values[at as usize];
            value.uses_left -= 1;
            if value.uses_left == 0
                && let Some(slot) = value.slot.take()
            {
                self.free_slots.push(slot);
            }
        }
    }

    #[inline]
    fn location(&self, operand: Operand) -> Location {
        match operand {
            Operand::Input(index) => Location::Input(index),
            Operand::Value(at) => {
                Location::Slot(self.values[at as usize].slot.expect("a value in use was saved"))
            }
            _ => Location::Constant(operand.word().expect("the program is numeric")),
        }
    }
}
