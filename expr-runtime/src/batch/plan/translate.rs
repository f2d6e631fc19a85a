//! The walk over the instructions, and the masks of their branches.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::ir::{Action, Instruction, Operand, Output, Program, Repr};
use expr_core::math;
use expr_core::ops::{Domain, Function, Op, word_to_int};

use super::fuse::{Lazy, Test};
use super::{Place, Plan, Task, checks};
use crate::batch::call::Call;
use crate::batch::pass::{Shape, Term};
use crate::batch::vector_math::VectorFunction;

/// From this cost on, in passes, a branch is worth a mask and a look at whether any row takes it.
const COST_TO_SKIP: u32 = 12;
/// About how many passes a call costs at the least.
const COST_OF_CALL: u32 = 12;

const WIDEN: Function = Function::Float1(|word| math::widen(word_to_int(word)));
const SELECT_WORD: Function =
    Function::Floats(3, |words| if words[0] == 0.0 { words[2] } else { words[1] });

/// The steps, and the slot of the result.
pub fn translate(
    program: &Program,
    constant: &dyn Fn(usize) -> Option<f64>,
) -> Option<(Plan, Place)> {
    let Output::Scalar(output) = program.output else {
        return None;
    };
    let implied = checks::implied(program);
    let uses = count_uses(program, &implied, output);
    let mut translator = Translator {
        program,
        constant,
        plan: Plan::default(),
        values: vec![Lazy::of(0.0); program.instructions.len()],
        costs_before: costs_before(program),
        branches: Vec::new(),
        masks: Vec::new(),
        joined: Lazy::of(0.0),
    };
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
        index += 1;
    }
    let result = translator.operand(output)?;
    let mut plan = translator.plan;
    let place = match plan.place(result) {
        slot @ Place::Slot(_) => slot,
        other => plan.new_slot(Lazy::at(other)),
    };
    Some((plan, place))
}

/// Unlike `Instruction::uses`, this counts a check only for the one value that a block looks at.
fn count_uses(program: &Program, implied: &[bool], output: Operand) -> Vec<u32> {
    let read = program.instructions.iter().zip(implied).flat_map(|(instruction, &is_implied)| {
        let operands = program.operands(instruction);
        match instruction.action {
            Action::CheckFinite { .. } => &operands[..usize::from(!is_implied)],
            _ => operands,
        }
    });
    let mut uses = vec![0; program.instructions.len()];
    for operand in read.chain([&output]) {
        if let Operand::Value(value) = *operand {
            uses[value as usize] += 1;
        }
    }
    uses
}

/// The rough cost of all instructions before each index.
fn costs_before(program: &Program) -> Vec<u32> {
    let running = program.instructions.iter().scan(0, |total, instruction| {
        let before = *total;
        *total += match instruction.action {
            Action::Kernel(op, Domain::Float) if comparison(op).is_some() || op == Op::Negate => 1,
            Action::Kernel(op, Domain::Float) if Shape::of(op).is_some() => 1,
            Action::Kernel(..) | Action::Pick => COST_OF_CALL,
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
    constant: &'a dyn Fn(usize) -> Option<f64>,
    plan: Plan,
    values: Vec<Lazy>,
    costs_before: Vec<u32>,
    /// The open branches, outermost first.
    branches: Vec<Branch>,
    /// The masks of the first few of `branches`. The rest have not needed one yet.
    masks: Vec<Place>,
    /// The condition of the last `End`, for its `Phi`s.
    joined: Lazy,
}

#[derive(Clone, Copy)]
struct Branch {
    /// That of the `If`: a test or a constant.
    condition: Lazy,
    is_else: bool,
    /// The index of the `End`.
    end_at: usize,
    /// The step that skips this branch, whose target is not known yet.
    skip: Option<usize>,
}

impl Translator<'_> {
    fn operand(&self, operand: Operand) -> Option<Lazy> {
        Some(match operand {
            Operand::Value(index) => self.values[index as usize],
            Operand::Input(index) => {
                (self.constant)(index as usize).map_or(Lazy::at(Place::Column(index)), Lazy::of)
            }
            _ => Lazy::of(operand.word()?),
        })
    }

    /// Opens and closes branches. Gives the index of the last instruction that is dealt with.
    fn control(&mut self, index: usize) -> Option<usize> {
        let instruction = &self.program.instructions[index];
        if let Action::If { else_at, end_at } = instruction.action {
            let mut condition = self.operand(self.program.operands(instruction)[0])?;
            if condition.constant().is_none() {
                condition = Lazy::Test(self.plan.test(condition));
            }
            let branch = Branch { condition, is_else: false, end_at: end_at as usize, skip: None };
            return Some(self.open(branch, index, else_at as usize));
        }
        let branch = self.branches.pop()?;
        self.masks.truncate(self.branches.len());
        if let Some(skip) = branch.skip {
            self.plan.steps[skip].task = Task::Skip { to: self.plan.steps.len() as u32 };
        }
        if branch.is_else {
            self.joined = branch.condition;
            return Some(index);
        }
        Some(self.open(Branch { is_else: true, skip: None, ..branch }, index, branch.end_at))
    }

    /// Enters the branch between two indices, or passes over it if no row can take it.
    fn open(&mut self, branch: Branch, start: usize, end: usize) -> usize {
        let depth = self.branches.len();
        self.branches.push(branch);
        if let Some(flag) = branch.condition.constant() {
            return if (flag == 0.0) == branch.is_else { start } else { end - 1 };
        }
        if self.costs_before[end] - self.costs_before[start] >= COST_TO_SKIP {
            // This makes the outer masks too, so that none is made by steps that may be skipped.
            let mask = self.mask();
            self.branches[depth].skip = Some(self.plan.steps.len());
            self.plan.push(Task::Skip { to: 0 }, &[], mask);
        }
        start
    }

    /// The mask of the innermost branch, or `None` if every row is in it.
    fn mask(&mut self) -> Option<Place> {
        for branch in &self.branches[self.masks.len()..] {
            let outer = self.masks.last().copied().unwrap_or(Place::Ones);
            self.masks.push(match branch.condition {
                Lazy::Test(test) => {
                    let test = if branch.is_else { test.negated() } else { test };
                    self.plan.place(test.select(Term::plain(outer), Term::of(0.0)))
                }
                _ => outer,
            });
        }
        self.masks.last().copied().filter(|&mask| mask != Place::Ones)
    }

    fn check(&mut self, operand: Operand) -> Option<()> {
        let value = self.operand(operand)?;
        if !value.constant().is_some_and(f64::is_finite) {
            let (place, mask) = (self.plan.place(value), self.mask());
            self.plan.push(Task::Check, &[Term::plain(place)], mask);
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
                fold(call.scalar, values)
                    .or_else(|| (domain == Domain::Float).then(|| self.in_passes(op, values))?)
                    .unwrap_or_else(|| self.call(call, values))
            }
            Action::Widen if self.program.repr(operands[0]) == Repr::Int => fold(WIDEN, &[a])
                .unwrap_or_else(|| self.call(Call { scalar: WIDEN, vector: None }, &[a])),
            Action::Widen => a,
            Action::Not => match a.constant() {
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
        let plan = &mut self.plan;
        if let (Some((shape, swaps, is_negated)), &[a, b]) = (comparison(op), operands) {
            let (left, right) = if swaps { (b, a) } else { (a, b) };
            return Some(Lazy::Test(Test { is_negated, ..plan.compare(shape, left, right) }));
        }
        Some(match (op, operands) {
            (Op::Add | Op::Multiply | Op::Divide, &[a, b]) => plan.arithmetic(Shape::of(op)?, a, b),
            (Op::Subtract, &[a, b]) => plan.subtract(a, b),
            (Op::Negate, &[a]) => plan.negate(a),
            // The optimiser expands these itself, unless the exponent is a constant column.
            (Op::Power, &[base, exponent]) => {
                let whole = math::small_whole_exponent(exponent.constant()?)?;
                let (base, one) = (plan.shared(base), Lazy::of(1.0));
                let product = math::square_and_multiply(base, whole.unsigned_abs(), |a, b| {
                    let product = plan.arithmetic(Shape::Multiply, a, b);
                    plan.shared(product)
                });
                let product = product.unwrap_or(one);
                if whole < 0 { plan.arithmetic(Shape::Divide, one, product) } else { product }
            }
            _ => plan.pass(Shape::of(op)?, operands),
        })
    }

    fn call(&mut self, call: Call, operands: &[Lazy]) -> Lazy {
        let mut arguments = [Term::plain(Place::Ones); 3];
        for (argument, &operand) in arguments.iter_mut().zip(operands) {
            argument.values = self.plan.place(operand);
        }
        let mask = self.mask();
        Lazy::at(self.plan.compute(Task::Call(call), &arguments[..operands.len()], mask))
    }

    fn select(&mut self, repr: Repr, condition: Lazy, if_true: Lazy, if_false: Lazy) -> Lazy {
        if let Some(flag) = condition.constant() {
            return if flag == 0.0 { if_false } else { if_true };
        }
        if repr == Repr::Int {
            let call = Call { scalar: SELECT_WORD, vector: None };
            return self.call(call, &[condition, if_true, if_false]);
        }
        self.plan.select(condition, if_true, if_false)
    }

    fn pick(&mut self, operands: &[Operand]) -> Option<Lazy> {
        let mut terms = Vec::with_capacity(operands.len());
        for &operand in operands {
            let value = self.operand(operand)?;
            terms.push(match value.constant() {
                Some(item) if !terms.is_empty() => Term::of(item),
                _ => Term::plain(self.plan.place(value)),
            });
        }
        Some(Lazy::at(self.plan.compute(Task::Pick, &terms, None)))
    }
}

/// The result, if the operands are constants and there is no fault.
fn fold(function: Function, operands: &[Lazy]) -> Option<Lazy> {
    let mut words = [0.0; 3];
    for (word, operand) in words.iter_mut().zip(operands) {
        *word = operand.constant()?;
    }
    function.call(words).ok().map(Lazy::of)
}
