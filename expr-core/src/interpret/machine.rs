//! The loop that runs a program.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use super::Program;
use super::arena::{Arena, Keeper};
use super::instruction::{Code, Operands};
use crate::math;
use crate::ops::{self, Evaluation, Failure, Op, Output, Total};
use crate::tree::{CaseMatcher, Tree};
use crate::value::{View, same_text};
use crate::{Error, FaultKind, Scope, Value};

pub struct Machine<'a> {
    pub program: &'a Program,
    pub tree: &'a Tree,
    pub scope: &'a dyn Scope,
    pub evaluation: Evaluation,
    pub keeper: Keeper<'a>,
    /// How many walks are under way.
    pub walks: u32,
    /// For the innermost walk. Those around it keep theirs in registers.
    pub total: Total,
    rare: Option<Box<Rare<'a>>>,
}

/// What most evaluations do without, and so neither set up nor drop.
#[derive(Default)]
pub struct Rare<'a> {
    /// The items that the walks under way have gathered, those of the innermost last.
    pub gathered: Vec<View<'a>>,
    pub matcher: Option<CaseMatcher<'a>>,
    /// By name, if the caller wants the assignments.
    pub is_assigned: Vec<bool>,
    /// The names whose records came from the scope's fallback, and so start no dotted name.
    pub fallen_back: crate::maps::IdSet,
}

impl<'a> Machine<'a> {
    #[inline]
    pub fn new(
        program: &'a Program,
        tree: &'a Tree,
        scope: &'a dyn Scope,
        arena: &'a Arena<'a>,
    ) -> Self {
        Self {
            program,
            tree,
            scope,
            evaluation: Evaluation::new(program.rules, &tree.limits),
            keeper: Keeper::new(arena),
            walks: 0,
            total: Total::new(),
            rare: None,
        }
    }

    pub fn rare(&mut self) -> &mut Rare<'a> {
        self.rare.get_or_insert_default()
    }

    #[inline]
    pub fn rare_if_used(&mut self) -> Option<&mut Rare<'a>> {
        self.rare.as_deref_mut()
    }

    #[inline]
    pub fn run(&mut self, registers: &mut [View<'a>]) -> Result<Value, Error> {
        self.execute(registers)?;
        match registers[self.program.result as usize] {
            View::Bool(flag) => Ok(Value::Bool(flag)),
            View::Float(x) => Ok(Value::Float(x)),
            View::Int(n) => Ok(Value::Int(n)),
            other => self.copy_result(other),
        }
    }

    pub fn copy_result(&mut self, result: View<'_>) -> Result<Value, Error> {
        self.evaluation.copy(result).map_err(|kind| self.tree.failure(self.tree.nodes.root(), kind))
    }

    #[allow(clippy::too_many_lines, reason = "it is a table, with a row for each instruction")]
    fn execute(&mut self, registers: &mut [View<'a>]) -> Result<(), Error> {
        let code = &self.program.code[..];
        let mut rest = code.iter();
        while let Some(instruction) = rest.next() {
            let (to, at) = (instruction.to as usize, instruction.at as usize);
            macro_rules! jump {
                () => {
                    rest = code[instruction.target as usize..].iter()
                };
            }
            macro_rules! compute {
                ($method:ident, $op:expr, $pair:expr) => {{
                    self.$method($op, $pair, registers, instruction)?;
                    continue;
                }};
            }
            let holds = match instruction.code {
                Code::Compare { op, relation, a, b } => {
                    match (&registers[a as usize], &registers[b as usize]) {
                        (&View::Float(a), &View::Float(b)) => relation.holds(a, b),
                        (&View::Int(a), &View::Int(b)) => relation.holds(a, b),
                        (&View::Int(a), &View::Float(b)) => relation.holds(a as f64, b),
                        (&View::Float(a), &View::Int(b)) => relation.holds(a, b as f64),
                        (&a, &b) => self.test(at, op, &[a, b])?,
                    }
                }
                Code::CompareWith { op, relation, a, ref b } => match registers[a as usize] {
                    View::Float(a) => relation.holds(a, b.float),
                    View::Int(a) if b.is_exact => relation.holds(a, b.int),
                    View::Int(a) => relation.holds(a as f64, b.float),
                    a => self.test(at, op, &b.beside(a))?,
                },
                Code::EqualsText { op, a, ref text } => match registers[a as usize].as_str() {
                    Some(a) => {
                        let scanned = self.evaluation.budget.scan(a.len().min(text.len()));
                        scanned.map_err(|kind| self.tree.failure(at, kind))?;
                        same_text(a, text) == (op == Op::Equal)
                    }
                    None => self.test(at, op, &[registers[a as usize], View::SharedText(text)])?,
                },
                Code::InSet { op, a, position, ref list } => {
                    let item = &registers[a as usize];
                    match list
                        .0
                        .contains(item)
                        .filter(|_| op != Op::ListContains || !item.is_null())
                    {
                        Some(is_found) => is_found,
                        None if position == 0 => self.test(at, op, &[*item, list.1.view()])?,
                        None => self.test(at, op, &[list.1.view(), *item])?,
                    }
                }
                Code::Search { op, a, b } => {
                    let (a, b) = (&registers[a as usize], &registers[b as usize]);
                    let (whole, part) = if op == Op::In { (b, a) } else { (a, b) };
                    match ops::search_for_text(op, whole, part, &mut self.evaluation.budget) {
                        Some(is_found) => is_found.map_err(|kind| self.tree.failure(at, kind))?,
                        None => self.test(at, op, &[*a, *b])?,
                    }
                }
                Code::Test { a, is_negated, is_operation } => {
                    let holds = self.evaluation.holds(&registers[a as usize]);
                    let blamed = at - usize::from(is_operation);
                    holds.map_err(|mismatch| {
                        self.tree.blame(blamed, self.tree.type_error(mismatch))
                    })? != is_negated
                }

                Code::Constant(ref value) => {
                    value.view_to(&mut registers[to]);
                    continue;
                }
                Code::Copy(from) => {
                    copy(registers, from as usize, to);
                    continue;
                }
                Code::Coerce => {
                    self.evaluation.rules.coerce_view(&mut registers[to]);
                    continue;
                }
                Code::Load(ref spelling) => {
                    if !self.ask(registers, to, spelling, at)?
                        && !self.load_field(registers, instruction, instruction.to, spelling)?
                    {
                        self.load_unsupplied(registers, instruction, instruction.to, false, false)?;
                    }
                    continue;
                }
                Code::LoadOr { name, ref spelling, or_constant, is_optional } => {
                    if self.ask(registers, name as usize, spelling, at)? {
                        copy(registers, name as usize, to);
                    } else if let Some(x) = self.float_constant(name).filter(|_| or_constant) {
                        registers[to] = View::Float(x);
                    } else if !self.load_field(registers, instruction, name, spelling)? {
                        self.load_unsupplied(
                            registers,
                            instruction,
                            name,
                            or_constant,
                            is_optional,
                        )?;
                    }
                    continue;
                }
                Code::Assign(name) => {
                    self.assign(registers, instruction, name)?;
                    continue;
                }
                Code::Field { record, ref key, is_optional } => {
                    let is_read = match registers[record as usize] {
                        View::Record(record) => record.read(key, &mut registers[to]),
                        _ => false,
                    };
                    if !is_read {
                        let operands = [registers[record as usize], View::SharedText(key)];
                        registers[to] = self.apply(at, Op::Field, &operands, is_optional)?;
                    }
                    continue;
                }
                Code::Length(a) => {
                    match registers[a as usize] {
                        View::List(items) => registers[to] = View::Int(items.length() as i64),
                        a => registers[to] = self.apply(at, Op::Length, &[a], false)?,
                    }
                    continue;
                }
                Code::Unary { op, a, function } => {
                    match registers[a as usize] {
                        View::Float(x) if !self.evaluation.rules.strict => {
                            registers[to] = View::Float(function(x));
                        }
                        a => registers[to] = self.apply(at, op, &[a], false)?,
                    }
                    continue;
                }
                Code::Binary(op, ref pair) => compute!(binary, op, pair),
                Code::BinaryWith(op, ref pair) => compute!(binary_with, op, pair),
                Code::Add(ref pair) => compute!(binary, Op::Add, pair),
                Code::AddWith(ref pair) => compute!(binary_with, Op::Add, pair),
                Code::Subtract(ref pair) => compute!(binary, Op::Subtract, pair),
                Code::SubtractWith(ref pair) => compute!(binary_with, Op::Subtract, pair),
                Code::Multiply(ref pair) => compute!(binary, Op::Multiply, pair),
                Code::MultiplyWith(ref pair) => compute!(binary_with, Op::Multiply, pair),
                Code::Divide(ref pair) => compute!(binary, Op::Divide, pair),
                Code::DivideWith(ref pair) => compute!(binary_with, Op::Divide, pair),
                Code::Apply { op, is_optional, ref operands } => {
                    let operands = operands.read_for(op, &mut registers[to..]);
                    registers[to] = self.apply(at, op, operands, is_optional)?;
                    continue;
                }
                Code::Call { callee, fallback, ref operands } => {
                    registers[to] =
                        self.call(at, callee, fallback, operands, &mut registers[to..])?;
                    continue;
                }
                Code::SumOfInts => {
                    registers[to] = match registers[to] {
                        list if list.item_count() == Some(0) => View::Int(0),
                        list => self.apply(at, Op::Sum, &[list], false)?,
                    };
                    continue;
                }
                Code::Jump => {
                    jump!();
                    continue;
                }
                Code::JumpUnlessNull => {
                    if !registers[to].is_null() {
                        jump!();
                    }
                    continue;
                }
                Code::Enter(walk) => {
                    if !self.enter(at, walk, &mut registers[to..])? {
                        jump!();
                    }
                    continue;
                }
                Code::Next(walk, given) => {
                    if self.next(at, walk, registers, to, given)? {
                        jump!();
                    }
                    continue;
                }
            };
            registers[to] = View::Bool(holds);
            if instruction.jumps_if == Some(holds) {
                jump!();
            }
        }
        Ok(())
    }

    /// Any operation that gives a bool.
    #[inline(never)]
    fn test(&mut self, at: usize, op: Op, operands: &[View<'a>]) -> Result<bool, Error> {
        let output = ops::apply_to_views(op, operands, &mut self.evaluation);
        let output = output.map_err(|failure| self.tree.failure(at, failure))?;
        Ok(matches!(output, Output::View(View::Bool(true))))
    }

    /// Any operation.
    #[inline(never)]
    pub fn apply(
        &mut self,
        at: usize,
        op: Op,
        operands: &[View<'a>],
        is_optional: bool,
    ) -> Result<View<'a>, Error> {
        if is_optional && operands[0].is_null() {
            return Ok(View::Null);
        }
        if let (Op::Add, [a, b]) = (op, operands)
            && let (Some(a), Some(b)) = (a.as_str(), b.as_str())
        {
            return self.join(at, a, b);
        }
        let outcome = match self.literal_pattern(at, op) {
            Some(pattern) => ops::apply_with_pattern(op, operands, pattern, &mut self.evaluation),
            None => ops::apply_to_views(op, operands, &mut self.evaluation),
        };
        match outcome {
            Ok(output) => self.keep(at, output),
            Err(Failure::Fault(FaultKind::IndexOutOfRange)) if is_optional => Ok(View::Null),
            Err(failure) => Err(self.explain(at, operands, failure)),
        }
    }

    /// `a + b`, the commonest way to build a string.
    fn join(&mut self, at: usize, a: &str, b: &str) -> Result<View<'a>, Error> {
        let length = a.len() + b.len();
        self.evaluation.budget.build(length).map_err(|kind| self.tree.failure(at, kind))?;
        let mut text = String::with_capacity(length);
        text.push_str(a);
        text.push_str(b);
        self.keep(at, Output::Text(text))
    }

    fn literal_pattern(&self, at: usize, op: Op) -> Option<&'a math::Pattern> {
        let tree = self.tree;
        matches!(op, Op::Matches | Op::RegexReplace)
            .then(|| tree.pattern(tree.nodes.child(at, 1)))?
    }

    #[cold]
    fn explain(&self, at: usize, operands: &[View<'_>], failure: Failure) -> Error {
        match (failure, operands) {
            (Failure::Fault(FaultKind::IndexOutOfRange), [record @ View::Record(_), key]) => {
                let path = self.tree.spelling(self.tree.nodes[at].span);
                self.unreadable_field(at, *record, path, key.as_str().unwrap_or_default())
            }
            _ => self.tree.failure(at, failure),
        }
    }

    /// A view of the output, as the dialect holds it.
    #[inline]
    pub fn keep(&mut self, at: usize, output: Output<'a>) -> Result<View<'a>, Error> {
        // Nothing is freed before the end, so a loop pays even for an empty string.
        if self.walks > 0 && !matches!(output, Output::View(_)) {
            let charged = self.evaluation.budget.build(size_of::<Output<'_>>());
            charged.map_err(|kind| self.tree.failure(at, kind))?;
        }
        let mut view = self.keeper.keep(output);
        self.evaluation.rules.coerce_view(&mut view);
        Ok(view)
    }
}

#[inline]
pub fn copy(registers: &mut [View<'_>], from: usize, to: usize) {
    if let Ok([from, to]) = registers.get_disjoint_mut([from, to]) {
        from.copy_to(to);
    }
}

impl Operands {
    /// The operands at the start of `registers`, with whole constants as `op` reads them.
    #[inline]
    pub fn read_for<'r, 'a>(&self, op: Op, registers: &'r mut [View<'a>]) -> &'r [View<'a>] {
        let operands = &mut registers[..self.count as usize];
        let has_int = || operands.iter().any(|operand| matches!(operand, View::Int(_)));
        if !self.wholes.is_empty() && op.row().reads_wholes_as_ints(has_int()) {
            self.wholes
                .iter()
                .for_each(|&(position, n)| operands[position as usize] = View::Int(n));
        }
        operands
    }
}
