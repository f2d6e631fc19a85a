//! Tree to IR. It walks the tree as the interpreter does, with items in place of values.

mod branches;
mod item;
mod lists;
mod numbers;
mod text;

use alloc::vec;
use alloc::vec::Vec;

use branches::Open;
use item::Item;

use crate::check::{Input, Inputs};
use crate::dialect::Rules;
use crate::ir::{Action, Builder, Folding, Operand, Program, Repr};
use crate::ops::{Evaluation, Mismatch, Op};
use crate::tree::{Callee, Gate, Kind, Tree};
use crate::types::Types;
use crate::{Error, ErrorKind, Type};

/// What the result must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Whatever the formula gives.
    Natural,
    /// One float: an int or a bool is widened.
    Number,
    /// A list of numbers, as a flat tuple of floats.
    Numbers,
    Int,
    Bool,
}

#[derive(Clone, Debug)]
pub enum Refusal {
    /// Compiled, it would not be sure to give what the interpreter gives.
    Type(Error),
    /// It needs values whose type or length is only known at run time.
    Dynamic(Error),
}

type Lowered<T> = Result<T, Refusal>;

/// The tree must have passed [`check`](crate::check::check) with the same inputs.
pub fn lower(
    tree: &Tree,
    inputs: &Inputs<'_>,
    folding: Folding,
    wanted: Wanted,
) -> Lowered<Program> {
    let reprs = inputs.types.iter().map(|&input| match input {
        Input::Of(value_type) => Repr::of(value_type),
        Input::Floats => Repr::Slice,
    });
    let rules = tree.dialect.rules();
    let mut lowering = Lowering {
        tree,
        inputs,
        rules,
        builder: Builder::new(reprs.collect(), folding, tree.nodes.len()),
        evaluation: Evaluation::new(rules, &tree.limits),
        at: 0,
        locals: vec![Item::Empty; tree.locals.len()],
        assigned: Vec::new(),
        open: Vec::new(),
        list_work: 0,
    };
    let mut stack = Vec::with_capacity(16);
    while let Some(node) = tree.nodes.get(lowering.at) {
        lowering.builder.span = node.span;
        if node.gate == Gate::None && lowering.float_node(node.kind, &mut stack) {
            lowering.at += 1;
            continue;
        }
        let item = lowering.node(node.kind, &mut stack)?;
        let (kept, skips) =
            if node.gate == Gate::None { (Some(item), false) } else { lowering.pass_gate(item)? };
        stack.extend(kept);
        lowering.at += 1 + if skips { node.skip as usize } else { 0 };
    }
    lowering.at = tree.nodes.root();
    let output = lowering.output(&stack.pop().unwrap_or(Item::Empty), wanted)?;
    Ok(lowering.builder.finish(output))
}

struct Lowering<'a> {
    tree: &'a Tree,
    inputs: &'a Inputs<'a>,
    rules: Rules,
    builder: Builder,
    /// For strings and lists that are constant.
    evaluation: Evaluation,
    at: usize,
    locals: Vec<Item>,
    /// By name, once any is assigned.
    assigned: Vec<Option<Item>>,
    open: Vec<Open>,
    /// How many list items have been visited, since lists can be shared many times over.
    list_work: usize,
}

impl Lowering<'_> {
    /// Takes the node's operands off the stack.
    #[inline]
    fn node(&mut self, kind: Kind, stack: &mut Vec<Item>) -> Lowered<Item> {
        let mut pop = || stack.pop().unwrap_or(Item::Empty);
        let item = match kind {
            Kind::Float(x) => return Ok(Item::Scalar(self.builder.float(x))),
            Kind::Whole(n) => return Ok(Item::Scalar(self.builder.float(n as f64))),
            Kind::Variable { name, .. } => match self.current(name) {
                Some(item) => item,
                None => self.literal(Kind::Constant(name))?,
            },
            Kind::Local(local) => self.locals[local as usize].clone(),
            Kind::Let(_) => pop(),
            Kind::Assign(name) => self.assign(name, pop())?,
            Kind::Apply { op: Op::If | Op::Ifs, .. } => self.close_conditional(pop())?,
            Kind::Apply { op: op @ (Op::And | Op::Or), .. } => {
                Item::Scalar(self.close_logic(self.at, op == Op::Or, &pop())?)
            }
            Kind::Apply { count, .. } | Kind::Call { count, .. } => {
                let first = stack.len() - count as usize;
                let item = match kind {
                    Kind::Call { callee, .. } => self.call(callee, &mut stack[first..])?,
                    Kind::Apply { op, .. } if op != Op::Last => {
                        self.apply(op, &mut stack[first..])?
                    }
                    _ => stack[stack.len() - 1].clone(),
                };
                stack.truncate(first);
                item
            }
            _ => self.literal(kind)?,
        };
        Ok(self.coerce(item))
    }

    fn literal(&mut self, kind: Kind) -> Lowered<Item> {
        match self.tree.literal(kind) {
            Some(value) => self.item_of(&value, 0),
            None => {
                Err(self.dynamic("this variable is only assigned in a branch that does not run"))
            }
        }
    }

    #[inline]
    fn current(&mut self, name: u32) -> Option<Item> {
        if let Some(Some(item)) = self.assigned.get(name as usize) {
            return Some(item.clone());
        }
        self.inputs.index_of(name).map(|index| Item::Scalar(Operand::Input(index)))
    }

    fn assign(&mut self, name: u32, item: Item) -> Lowered<Item> {
        if !self.open.is_empty() {
            return Err(self.dynamic("an assignment inside a branch cannot be compiled; assign the result of the conditional"));
        }
        if self.rules.assignment_keeps_type
            && let Some(old) = self.current(name)
        {
            let (expected, found) = (self.exact_type(&old)?, self.exact_type(&item)?);
            if expected != found {
                return Err(Refusal::Type(
                    self.tree
                        .retyping(self.at, Types::of(expected), found)
                        .in_text(self.tree.source()),
                ));
            }
        }
        self.assigned.resize(self.tree.names.len(), None);
        self.assigned[name as usize] = Some(item.clone());
        Ok(if self.rules.assignment_keeps_type { Item::Empty } else { item })
    }

    fn call(&mut self, callee: u32, arguments: &mut [Item]) -> Lowered<Item> {
        let Callee::Host(host) = &self.tree.callees[callee as usize] else {
            let floats = arguments
                .iter()
                .map(|argument| self.float(argument))
                .collect::<Lowered<Vec<_>>>()?;
            let name = self.builder.text(self.tree.callee_name(callee).into());
            return Ok(Item::Scalar(self.builder.push(
                Action::Captured(name),
                Repr::Float,
                &floats,
            )));
        };
        let signature = &host.signature;
        if !signature.takes_words() {
            return Err(self.dynamic("a host function of strings or lists cannot be compiled"));
        }
        for (position, n) in self.tree.nodes.whole_children(self.at) {
            if signature.parameter(position) == Type::Int {
                arguments[position] = Item::Scalar(Operand::Int(n));
            }
        }
        let arguments = match &*arguments {
            [Item::List(list)] if signature.spreads_a_list() => self.visit(list)?,
            all => all,
        };
        let convert = |(position, argument)| match signature.parameter(position) {
            Type::Int => {
                self.exact_type(argument).and_then(|_| self.position(argument, Op::ExactInt))
            }
            Type::Bool => self.truth(argument),
            _ => self.float(argument),
        };
        let operands = arguments.iter().enumerate().map(convert).collect::<Lowered<Vec<_>>>()?;
        Ok(Item::Scalar(self.builder.call_host(host, &operands)))
    }

    #[cold]
    fn dynamic(&self, reason: &str) -> Refusal {
        Refusal::Dynamic(self.tree.blame(self.at, Error::new(ErrorKind::unsupported(reason))))
    }

    #[cold]
    fn value_dependent(&self) -> Refusal {
        let hint = "it is an int in one branch and a float in another: give them one type, as `int(0)` or `n * 1.0` does";
        Refusal::Type(
            self.tree.blame(self.at, Error::new(ErrorKind::ValueDependentType).with_hint(hint)),
        )
    }

    /// The checker lets an item of a list of several types pass.
    #[cold]
    fn mismatch(&self, mismatch: Mismatch) -> Refusal {
        Refusal::Type(self.tree.failure(self.at, mismatch))
    }

    #[cold]
    fn expected(&self, expected: Types, item: &Item) -> Refusal {
        let mismatch = Mismatch { operand: 0, expected, found: self.type_of(item) };
        Refusal::Type(self.tree.blame(self.at, mismatch.to_error()))
    }
}
