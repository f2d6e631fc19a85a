//! Typed tree to IR. It walks the tree as the interpreter does, with items in place of values.
//!
//! It has no typing rule of its own. It takes each node's domain and exact ints from the typed
//! tree, and asks `ops::resolve` where the checker leaves a domain open, as for one item of a list
//! of several types.
//!
//! `item` has what stands for a value, and `merge` makes one item of alternatives. `numbers`,
//! `text`, `lists` and `data` lower the operations, `branches` what is lazy, and `streams` and
//! `walks` the lambdas. `rust` is what only the macros need.

mod branches;
mod data;
mod item;
mod lists;
mod merge;
mod numbers;
mod rust;
mod streams;
mod text;
mod walks;

use alloc::vec;
use alloc::vec::Vec;

use branches::Open;
use item::{Form, Item};
pub use rust::{RustProgram, lower_for_rust, shape_of};

use crate::check::{Input, Inputs, Typed};
use crate::dialect::Rules;
use crate::ir::{Action, Builder, Folding, Operand, Program, Repr, RustOp};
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

/// `typed` is what [`check`](crate::check::check) gave for the same tree and inputs.
pub fn lower(
    tree: &Tree,
    inputs: &Inputs<'_>,
    typed: &Typed,
    folding: Folding,
    wanted: Wanted,
) -> Lowered<Program> {
    let reprs = inputs.types.iter().map(|&input| match input {
        Input::Of(value_type) => Repr::of(value_type),
        Input::Floats => Repr::Slice,
    });
    let mut lowering = Lowering::<false>::new(tree, inputs, typed, folding, reprs.collect());
    if inputs.types.contains(&Input::Floats) {
        return Err(lowering.unknown_length());
    }
    let item = lowering.subtree(tree.nodes.root());
    match item.and_then(|item| lowering.output(&item, wanted)) {
        Ok(output) => Ok(lowering.builder.finish(output)),
        // The items of a walk differ in type often, and the interpreter can tell them apart.
        Err(Refusal::Type(error))
            if lowering.steps > 0 && *error.kind() == ErrorKind::ValueDependentType =>
        {
            Err(lowering.dynamic("a type in a lambda depends on the data"))
        }
        Err(refusal) => Err(refusal),
    }
}

/// With `RUST` the program is for a macro, and may loop and read Rust values. As a constant it
/// keeps that code out of the programs that only call `compile`.
struct Lowering<'a, const RUST: bool> {
    tree: &'a Tree,
    inputs: &'a Inputs<'a>,
    typed: &'a Typed,
    rules: Rules,
    builder: Builder,
    /// For strings and lists that are constant.
    evaluation: Evaluation,
    at: usize,
    /// For a macro, the value of each input.
    given: Vec<Item>,
    locals: Vec<Item>,
    /// By name, once any is assigned.
    assigned: Vec<Option<Item>>,
    open: Vec<Open>,
    /// How many list items have been visited, since lists can be shared many times over.
    list_work: usize,
    /// How many nodes of lambdas have been lowered, and items walked.
    steps: usize,
    /// How many walks are under way.
    walks: usize,
    /// Whether any lambda is yet to run where its list is used.
    has_lazy_lambda: bool,
}

impl<'a, const RUST: bool> Lowering<'a, RUST> {
    fn new(
        tree: &'a Tree,
        inputs: &'a Inputs<'a>,
        typed: &'a Typed,
        folding: Folding,
        reprs: Vec<Repr>,
    ) -> Self {
        let rules = tree.dialect.rules();
        Self {
            tree,
            inputs,
            typed,
            rules,
            builder: Builder::new(reprs, folding, tree.nodes.len()),
            evaluation: Evaluation::new(rules, &tree.limits),
            at: tree.nodes.root(),
            given: Vec::new(),
            locals: vec![Item::Empty; tree.locals.len()],
            assigned: Vec::new(),
            open: Vec::new(),
            list_work: 0,
            steps: 0,
            walks: 0,
            has_lazy_lambda: false,
        }
    }

    /// Lowers the whole formula or the body of a lambda, and then stands at `root`.
    fn subtree(&mut self, root: usize) -> Lowered<Item> {
        let mut stack = Vec::with_capacity(16);
        self.at = self.tree.nodes.start(root);
        while self.at <= root {
            let node = &self.tree.nodes[self.at];
            self.builder.span = node.span;
            if node.gate == Gate::None && self.float_node(node.kind, &mut stack) {
                self.at += 1;
                continue;
            }
            let item = self.node(node.kind, &mut stack)?;
            let (kept, skips) =
                if node.gate == Gate::None { (Some(item), false) } else { self.pass_gate(item)? };
            stack.extend(kept);
            self.at += 1 + if skips { node.skip as usize } else { 0 };
        }
        self.at = root;
        Ok(stack.pop().unwrap_or(Item::Empty))
    }

    /// Takes the node's operands off the stack.
    #[inline]
    fn node(&mut self, kind: Kind, stack: &mut Vec<Item>) -> Lowered<Item> {
        let mut pop = || stack.pop().unwrap_or(Item::Empty);
        let item = match kind {
            Kind::Float(x) => return Ok(Item::Scalar(self.builder.float(x))),
            Kind::Whole(n) => return Ok(Item::Scalar(self.builder.float(n as f64))),
            Kind::Variable { name, .. } => self.variable(name)?,
            Kind::Local(local) => self.locals[local as usize].clone(),
            Kind::Let(_) => pop(),
            Kind::Assign(name) => self.assign(name, pop())?,
            Kind::Apply { op: Op::If | Op::Ifs, .. } => self.close_conditional(pop())?,
            Kind::Apply { op: Op::Coalesce, .. } => self.close_coalesce(pop())?,
            Kind::Apply { op: op @ (Op::And | Op::Or), .. } => {
                Item::Scalar(self.close_logic(self.at, op == Op::Or, &pop())?)
            }
            Kind::Apply { op, .. } if op.row().lambda.is_some() => {
                let start = if op == Op::Reduce { pop() } else { Item::Empty };
                self.walk_with_lambda(op, &pop(), start)?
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
        Ok(match item {
            // As the second `a` in `a != null ? a : 0`.
            Item::Optional { present, value } if self.builder.is_known_true(present) => {
                Item::clone(&value)
            }
            _ => self.coerce(item),
        })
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
    fn input(&self, index: u32) -> Item {
        if RUST { self.given[index as usize].clone() } else { Item::Scalar(Operand::Input(index)) }
    }

    #[inline]
    fn current(&self, name: u32) -> Option<Item> {
        if let Some(Some(item)) = self.assigned.get(name as usize) {
            return Some(item.clone());
        }
        self.inputs.index_of(name).map(|index| self.input(index))
    }

    fn variable(&mut self, name: u32) -> Lowered<Item> {
        match (self.current(name), self.inputs.prefix_of(name)) {
            (Some(item), _) => Ok(item),
            (None, Some((index, length))) => (self.tree.name(name)[length + 1..].split('.'))
                .try_fold(self.input(index), |record, key| self.field(&record, key)),
            (None, None) => self.literal(Kind::Constant(name)),
        }
    }

    fn assign(&mut self, name: u32, item: Item) -> Lowered<Item> {
        if !self.open.is_empty() {
            return Err(self.dynamic("an assignment inside a branch cannot be compiled; assign the result of the conditional"));
        } else if self.walks > 0 || self.has_lazy_lambda {
            return Err(self.dynamic("an assignment in or after a lambda cannot be compiled"));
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
        let host = match &self.tree.callees[callee as usize] {
            Callee::Host(host) if host.signature.takes_words() => host,
            Callee::Host(_) => {
                return Err(self.dynamic("a host function of strings or lists cannot be compiled"));
            }
            _ if RUST => return self.call_in_scope(self.tree.callee_name(callee), arguments),
            _ => return Err(self.dynamic("a function of the scope cannot be compiled")),
        };
        let signature = &host.signature;
        self.read_wholes_as_ints(arguments);
        let arguments = match &*arguments {
            [Item::List(list)] if signature.spreads_a_list() => self.visit(list)?,
            all if all.iter().any(Item::is_data) => return Err(self.unknown_length()),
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

    /// An instruction for the macros whose value depends on its operands alone.
    fn share(&mut self, op: RustOp, repr: Repr, operands: &[Operand]) -> Operand {
        self.builder.share(Action::Rust(op), repr, operands)
    }

    fn push(&mut self, op: RustOp, repr: Repr, operands: &[Operand]) -> Operand {
        self.builder.push(Action::Rust(op), repr, operands)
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
        Refusal::Type(self.tree.blame(self.at, self.tree.type_error(mismatch)))
    }
}
