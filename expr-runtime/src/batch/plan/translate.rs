//! The walk over the instructions, and the masks of their branches.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::ir::{Action, Instruction, Operand, Program, Repr};
use expr_core::math;
use expr_core::ops::{Domain, Function, Op, word_to_int};

use super::pack::{Lazy, Test};
use super::parameters::{Parameter, Recorder};
use super::{Buffer, Layout, Plan, Task, checks};
use crate::batch::call::Call;
use crate::batch::column::Column;
use crate::batch::pass::{Shape, Term};
use crate::batch::vector_math::VectorFunction;
use crate::results;

const WIDEN: Function = Function::Float1(|word| math::widen(word_to_int(word)));
const IS_FINITE: Function = Function::FloatTest1(f64::is_finite);
const SMALL_WHOLE_OR_NAN: Function =
    Function::Float1(|x| math::small_whole_exponent(x).map_or(f64::NAN, f64::from));

/// From this cost on, in passes, a branch is worth a mask and a look at whether any row takes it.
const PASSES_TO_SKIP: u32 = 12;
/// The same for a generated loop, where a pass costs less, and a skip cuts the loop in three.
const FUSED_PASSES_TO_SKIP: u32 = 64;

/// The operations, and for the slot of each, the output that it should write instead.
pub fn translate(
    program: &Program,
    layout: Layout<'_>,
    is_for_loops: bool,
) -> Option<(Plan, Vec<Option<Buffer>>)> {
    let cost_to_skip = if is_for_loops { FUSED_PASSES_TO_SKIP } else { PASSES_TO_SKIP };
    let (results, implied) = (results::of(program), checks::implied(program));
    let uses = count_uses(program, &implied, &results);
    let mut translator = Translator {
        program,
        layout,
        plan: Plan::default(),
        outputs: Vec::new(),
        values: vec![Lazy::of(0.0); program.instructions.len()],
        widened: Vec::new(),
        parameters: is_for_loops.then(Recorder::default),
        cost_to_skip,
        costs_before: costs_before(program, cost_to_skip),
        branches: Vec::new(),
        masks: Vec::new(),
        joined: Lazy::of(0.0),
    };
    // Each result is written as soon as it is known, so that its operands need not wait in slots.
    let mut stores = results::in_order_of_definition(&results).into_iter().peekable();
    let mut index = 0;
    while let Some(instruction) = program.instructions.get(index) {
        match instruction.action {
            Action::If { .. } | Action::Else | Action::End => index = translator.control(index)?,
            Action::CheckFinite { .. } if implied[index] => {}
            Action::CheckFinite { .. } => translator.check(program.operands(instruction)[0])?,
            _ => {
                let value = translator.value(instruction)?;
                translator.values[index] =
                    if uses[index] > 1 { translator.plan.shared(value) } else { value };
            }
        }
        while let Some((_, output)) = stores.next_if(|&(at, _)| at as usize == index) {
            translator.store(results[output], output)?;
        }
        index += 1;
    }
    for (_, output) in stores {
        translator.store(results[output], output)?;
    }
    translator.outputs.resize(translator.plan.ops.len(), None);
    translator.plan.parameters = translator.parameters.unwrap_or_default().parameters;
    Some((translator.plan, translator.outputs))
}

/// Like `Instruction::uses`, but a check uses only the result that it tests, and not its operands.
fn count_uses(program: &Program, implied: &[bool], results: &[Operand]) -> Vec<u32> {
    let read = program.instructions.iter().zip(implied).flat_map(|(instruction, &is_implied)| {
        let operands = program.operands(instruction);
        match instruction.action {
            Action::CheckFinite { .. } => &operands[..usize::from(!is_implied)],
            _ => operands,
        }
    });
    let mut uses = vec![0; program.instructions.len()];
    for operand in read.chain(results) {
        if let Operand::Value(value) = *operand {
            uses[value as usize] += 1;
        }
    }
    uses
}

/// The rough cost of all instructions before each index.
fn costs_before(program: &Program, cost_of_call: u32) -> Vec<u32> {
    let running = program.instructions.iter().scan(0, |total, instruction| {
        let before = *total;
        *total += match instruction.action {
            Action::Kernel(op, Domain::Float) if comparison(op).is_some() || op == Op::Negate => 1,
            Action::Kernel(op, Domain::Float) if Shape::of(op).is_some() => 1,
            Action::Kernel(..) | Action::Pick => cost_of_call,
            _ => 0,
        };
        Some(before)
    });
    running.collect()
}

/// The shape that selects on a comparison, whether its sides swap, and whether it is negated.
fn comparison(op: Op) -> Option<(Shape, bool, bool)> {
    Some(match op {
        Op::Less => (Shape::IfLess, false, false),
        Op::Greater => (Shape::IfLess, true, false),
        Op::LessOrEqual => (Shape::IfLessOrEqual, false, false),
        Op::GreaterOrEqual => (Shape::IfLessOrEqual, true, false),
        Op::Equal => (Shape::IfEqual, false, false),
        Op::NotEqual => (Shape::IfEqual, false, true),
        _ => return None,
    })
}

struct Translator<'a> {
    program: &'a Program,
    layout: Layout<'a>,
    plan: Plan,
    /// By slot, the output that it is.
    outputs: Vec<Option<Buffer>>,
    /// By instruction.
    values: Vec<Lazy>,
    /// By column of `f32`, the slot that holds it as `f64`.
    widened: Vec<Option<Buffer>>,
    /// Without it, the values of constant columns become part of the plan.
    parameters: Option<Recorder>,
    /// A branch can be skipped if it has a call, or costs this many passes.
    cost_to_skip: u32,
    costs_before: Vec<u32>,
    /// The open branches, outermost first.
    branches: Vec<Arm>,
    /// The masks of the first few of `branches`. The rest have not needed one yet.
    masks: Vec<Buffer>,
    /// The condition of the last `End`, for its `Phi`s.
    joined: Lazy,
}

#[derive(Clone, Copy)]
struct Arm {
    /// That of the `If`: a test or a constant.
    condition: Lazy,
    is_else: bool,
    /// The index of the `End`.
    end_at: usize,
    /// The operation that skips this branch, whose target is not known yet.
    skip: Option<usize>,
}

impl Translator<'_> {
    fn operand(&mut self, operand: Operand) -> Option<Lazy> {
        Some(match operand {
            Operand::Value(index) => self.values[index as usize],
            Operand::Input(index) => match self.layout.inputs.column(index as usize) {
                Column::Rows(_) => Lazy::at(Buffer::Column(index)),
                Column::RowsF32(_) => Lazy::at(self.widened(index)),
                Column::Constant(value) => self
                    .parameter(Parameter::Column(index))
                    .map_or(Lazy::of(value), Lazy::Parameter),
            },
            _ => Lazy::of(operand.word()?),
        })
    }

    fn parameter(&mut self, parameter: Parameter) -> Option<u32> {
        self.parameters.as_mut()?.push(parameter, self.layout.inputs)
    }

    /// Turns a parameter into a constant, at the price of a guard.
    fn fixed(&mut self, value: Lazy) -> Lazy {
        match (value, &mut self.parameters) {
            (Lazy::Parameter(index), Some(parameters)) => Lazy::of(parameters.guard(index)),
            _ => value,
        }
    }

    /// The result, if the operands are the same in every row and there is no fault.
    fn fold(&mut self, function: Function, operands: &[Lazy]) -> Option<Lazy> {
        let (mut words, mut has_parameter) = ([0.0; 2], false);
        for (word, operand) in words.iter_mut().zip(operands) {
            match operand {
                Lazy::Parameter(_) => has_parameter = true,
                _ => *word = operand.constant()?,
            }
        }
        if !has_parameter {
            return function.call(words).ok().map(Lazy::of);
        }
        let mut indices = [0; 2];
        for (position, operand) in operands.iter().enumerate() {
            indices[position] = match *operand {
                Lazy::Parameter(index) => index,
                _ => self.parameter(Parameter::Constant(words[position]))?,
            };
        }
        self.parameter(Parameter::Call(function, indices)).map(Lazy::Parameter)
    }

    /// Like `fold`, for a result that decides the shape of the plan.
    fn fold_to_constant(&mut self, function: Function, operand: Lazy) -> Option<f64> {
        let result = self.fold(function, &[operand])?;
        self.fixed(result).constant()
    }

    fn widened(&mut self, column: u32) -> Buffer {
        self.widened.resize(self.layout.inputs.len(), None);
        self.widened[column as usize].unwrap_or_else(|| {
            let slot = self.plan.compute(Task::Widen(column), &[], None);
            // A branch may be skipped, so later operations cannot rely on a slot that it fills.
            self.widened[column as usize] = self.branches.is_empty().then_some(slot);
            slot
        })
    }

    /// Has the operation that computes a result write it to its output, or else copies it there.
    fn store(&mut self, result: Operand, output: usize) -> Option<()> {
        let (value, output) = (self.operand(result)?, Some(Buffer::Output(output as u32)));
        let mut buffer = self.plan.buffer(value);
        if self.layout.gives_f32 {
            self.plan.push(Task::Narrow, &[Term::plain(buffer)], None).result = output;
            return Some(());
        }
        loop {
            self.outputs.resize(self.plan.ops.len(), None);
            if let Buffer::Slot(slot) = buffer
                && let unclaimed @ None = &mut self.outputs[slot as usize]
            {
                *unclaimed = output;
                return Some(());
            }
            buffer = self.plan.new_slot(Lazy::at(buffer));
        }
    }

    /// Opens and closes branches. Gives the index of the last instruction that is dealt with.
    fn control(&mut self, index: usize) -> Option<usize> {
        let instruction = &self.program.instructions[index];
        if let Action::If { else_at, end_at } = instruction.action {
            let condition = self.operand(self.program.operands(instruction)[0])?;
            let mut condition = self.fixed(condition);
            if condition.constant().is_none() {
                condition = Lazy::Test(self.plan.test(condition));
            }
            let branch = Arm { condition, is_else: false, end_at: end_at as usize, skip: None };
            return Some(self.open(branch, index, else_at as usize));
        }
        let branch = self.branches.pop()?;
        self.masks.truncate(self.branches.len());
        if let Some(skip) = branch.skip {
            self.plan.ops[skip].task = Task::Skip { to: self.plan.ops.len() as u32 };
        }
        if branch.is_else {
            self.joined = branch.condition;
            return Some(index);
        }
        Some(self.open(Arm { is_else: true, skip: None, ..branch }, index, branch.end_at))
    }

    /// Enters the branch between two indices, or passes over it if no row can take it.
    fn open(&mut self, branch: Arm, start: usize, end: usize) -> usize {
        let depth = self.branches.len();
        self.branches.push(branch);
        if let Some(flag) = branch.condition.constant() {
            return if (flag == 0.0) == branch.is_else { start } else { end - 1 };
        }
        if self.costs_before[end] - self.costs_before[start] >= self.cost_to_skip {
            // This makes the outer masks too, so that none is made by operations that may be skipped.
            let mask = self.mask();
            self.branches[depth].skip = Some(self.plan.ops.len());
            self.plan.push(Task::Skip { to: 0 }, &[], mask);
        }
        start
    }

    /// The mask of the innermost branch, or `None` if every row is in it.
    fn mask(&mut self) -> Option<Buffer> {
        for branch in &self.branches[self.masks.len()..] {
            let outer = self.masks.last().copied().unwrap_or(Buffer::Ones);
            self.masks.push(match branch.condition {
                Lazy::Test(test) => {
                    let test = if branch.is_else { test.negated() } else { test };
                    self.plan.buffer(test.select(Term::plain(outer), Term::of(0.0)))
                }
                _ => outer,
            });
        }
        self.masks.last().copied().filter(|&mask| mask != Buffer::Ones)
    }

    fn check(&mut self, operand: Operand) -> Option<()> {
        let value = self.operand(operand)?;
        if self.fold_to_constant(IS_FINITE, value) != Some(1.0) {
            let (buffer, mask) = (self.plan.buffer(value), self.mask());
            self.plan.push(Task::Check, &[Term::plain(buffer)], mask);
        }
        Some(())
    }

    /// `None` for an instruction that blocks cannot run.
    fn value(&mut self, instruction: &Instruction) -> Option<Lazy> {
        let operands = self.program.operands(instruction);
        if instruction.action == Action::Pick {
            return self.pick(operands);
        }
        let mut values = [Lazy::of(0.0); 3];
        for (value, &operand) in values.iter_mut().zip(operands) {
            *value = self.operand(operand)?;
        }
        let [a, b, c] = values;
        Some(match instruction.action {
            Action::Kernel(op, domain) if op.row().is_pure => {
                let call =
                    Call { scalar: instruction.kernel()?.function, vector: VectorFunction::of(op) };
                let values = &values[..operands.len()];
                self.fold(call.scalar, values)
                    .or_else(|| (domain == Domain::Float).then(|| self.in_passes(op, values))?)
                    .unwrap_or_else(|| self.call(call, values))
            }
            Action::Widen if self.program.repr(operands[0]) == Repr::Int => self
                .fold(WIDEN, &[a])
                .unwrap_or_else(|| self.call(Call { scalar: WIDEN, vector: None }, &[a])),
            Action::Widen => a,
            Action::Not => match self.fixed(a).constant() {
                Some(flag) => Lazy::of(math::bool_to_float(flag == 0.0)),
                None => Lazy::Test(self.plan.test(a).negated()),
            },
            Action::Select => self.select(instruction.repr, a, b, c),
            Action::Phi => self.select(instruction.repr, self.joined, a, b),
            _ => return None,
        })
    }

    /// An operation on floats that needs no call.
    fn in_passes(&mut self, op: Op, operands: &[Lazy]) -> Option<Lazy> {
        if let (Op::Power, &[base, exponent]) = (op, operands) {
            return self.whole_power(base, exponent);
        }
        let plan = &mut self.plan;
        if let (Some((shape, swaps, is_negated)), &[a, b]) = (comparison(op), operands) {
            let (left, right) = if swaps { (b, a) } else { (a, b) };
            return Some(Lazy::Test(Test { is_negated, ..plan.compare(shape, left, right) }));
        }
        Some(match (op, operands) {
            (Op::Add | Op::Multiply | Op::Divide, &[a, b]) => plan.arithmetic(Shape::of(op)?, a, b),
            (Op::Subtract, &[a, b]) => plan.subtract(a, b),
            (Op::Negate, &[a]) => plan.negate(a),
            _ => plan.pass(Shape::of(op)?, operands),
        })
    }

    /// The optimiser expands these itself, unless the exponent is a constant column.
    fn whole_power(&mut self, base: Lazy, exponent: Lazy) -> Option<Lazy> {
        let exponent = self.fold_to_constant(SMALL_WHOLE_OR_NAN, exponent)?;
        let (whole, plan) = (math::small_whole_exponent(exponent)?, &mut self.plan);
        let (base, one) = (plan.shared(base), Lazy::of(1.0));
        let product = math::square_and_multiply(base, whole.unsigned_abs(), |a, b| {
            let product = plan.arithmetic(Shape::Multiply, a, b);
            plan.shared(product)
        });
        let product = product.unwrap_or(one);
        Some(if whole < 0 { plan.arithmetic(Shape::Divide, one, product) } else { product })
    }

    fn call(&mut self, call: Call, operands: &[Lazy]) -> Lazy {
        let mut arguments = [Term::plain(Buffer::Ones); 2];
        for (argument, &operand) in arguments.iter_mut().zip(operands) {
            argument.values = self.plan.buffer(operand);
        }
        let mask = self.mask();
        Lazy::at(self.plan.compute(Task::Call(call), &arguments[..operands.len()], mask))
    }

    fn select(&mut self, repr: Repr, condition: Lazy, if_true: Lazy, if_false: Lazy) -> Lazy {
        if let Some(flag) = self.fixed(condition).constant() {
            return if flag == 0.0 { if_false } else { if_true };
        }
        if repr == Repr::Int {
            let operands =
                [condition, if_true, if_false].map(|value| Term::plain(self.plan.buffer(value)));
            return Lazy::at(self.plan.compute(Task::SelectInt, &operands, None));
        }
        self.plan.select(condition, if_true, if_false)
    }

    fn pick(&mut self, operands: &[Operand]) -> Option<Lazy> {
        let mut terms = Vec::with_capacity(operands.len());
        for &operand in operands {
            let value = self.operand(operand)?;
            terms.push(match value.constant() {
                Some(item) if !terms.is_empty() => Term::of(item),
                _ => Term::plain(self.plan.buffer(value)),
            });
        }
        Some(Lazy::at(self.plan.compute(Task::Pick, &terms, None)))
    }
}
