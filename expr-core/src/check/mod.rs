//! The checker: names and types before there is any data, in every branch, taken or not.
//!
//! It gives the [`Typed`] tree. `shape` says what each operation makes of its operands, and `data`
//! and `walks` add what is inside records and lists.

mod data;
mod inputs;
pub(crate) mod shape;
mod shapes;
mod typed;
mod walks;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

pub use inputs::Inputs;
pub use shape::Shape;
pub use shapes::{Layout, LayoutId, Shapes};
pub use typed::Typed;
use typed::TypedNode;

use crate::dialect::Rules;
use crate::error::Suggester;
use crate::ops::{Domain, Op, Typing, resolve};
use crate::sort::sort_by_key;
use crate::syntax::{unknown_late_function, unknown_variable};
use crate::tree::{Callee, Gate, Kind, Tree};
pub use crate::types::Input;
use crate::types::Types;
use crate::{Error, Type, Value};

/// The typed tree, or else every unknown name and type error in order of position.
#[inline]
pub fn check(tree: &Tree, inputs: &Inputs<'_>) -> Result<Typed, Vec<Error>> {
    if is_all_floats(tree, inputs) { Ok(Typed::default()) } else { check_each_node(tree, inputs) }
}

fn is_all_floats(tree: &Tree, inputs: &Inputs<'_>) -> bool {
    tree.nodes.iter().all(|node| match node.kind {
        Kind::Float(_) | Kind::Whole(_) => true,
        Kind::Variable { name, or_constant } => match inputs.index_of(name) {
            Some(index) => inputs.shape(index).types == Types::FLOAT,
            None => {
                or_constant && matches!(tree.names[name as usize].constant, Some(Value::Float(_)))
            }
        },
        Kind::Apply { op, .. } => op.row().keeps_floats(),
        _ => false,
    })
}

fn check_each_node(tree: &Tree, inputs: &Inputs<'_>) -> Result<Typed, Vec<Error>> {
    let mut checker = Checker {
        tree,
        inputs,
        rules: tree.dialect.rules(),
        typed: Typed {
            nodes: Vec::with_capacity(tree.nodes.len()),
            locals: vec![Shape::UNKNOWN; tree.locals.len()],
            shapes: inputs.shapes.map(|(_, table)| table.clone()).unwrap_or_default(),
        },
        stack: Vec::with_capacity(16),
        domain: None,
        assigned: Vec::new(),
        branches_end: 0,
        folds: Vec::new(),
        rechecks_left: 4 * tree.nodes.len() + 4096,
        searched: 0,
        errors: Vec::new(),
        suggester: Suggester::default(),
    };
    let mut at = 0;
    while at < tree.nodes.len() {
        checker.node(at);
        at = checker.leave_lambda(at).unwrap_or(at + 1);
    }
    if checker.errors.is_empty() {
        return Ok(checker.typed);
    }
    // One copy of the text serves them all.
    let text: Arc<str> = tree.source().into();
    let mut errors: Vec<_> =
        checker.errors.into_iter().map(|error| error.in_text(Arc::clone(&text))).collect();
    sort_by_key(&mut errors, |error| error.span().map(|span| span.start));
    errors.dedup_by(|a, b| a.span() == b.span() && a.kind() == b.kind());
    Err(errors)
}

struct Checker<'a> {
    tree: &'a Tree,
    inputs: &'a Inputs<'a>,
    rules: Rules,
    typed: Typed,
    stack: Vec<Shape>,
    /// Of the node being checked.
    domain: Option<Domain>,
    /// By name, once any is assigned, grouped or found unknown.
    assigned: Vec<Option<Shape>>,
    /// The nodes before this one may not run.
    branches_end: usize,
    folds: Vec<walks::Fold>,
    /// How many more nodes may be checked again for a fold.
    rechecks_left: usize,
    /// How many declared names have been searched for groups.
    searched: usize,
    errors: Vec<Error>,
    suggester: Suggester,
}

impl Checker<'_> {
    fn node(&mut self, at: usize) {
        let node = self.tree.nodes[at];
        let first = self.stack.len() - node.kind.child_count();
        let shape = self.shape(at, node.kind, first).unwrap_or_else(|error| {
            self.errors.push(error);
            Shape::UNKNOWN
        });
        let shape = shape.coerced(self.rules);
        self.stack.truncate(first);
        self.stack.push(shape);
        self.typed.nodes.push(TypedNode { shape, domain: self.domain.take(), int: None });
        if node.gate != Gate::None {
            self.pass_gate(at, node.gate, shape);
        }
    }

    fn shape(&mut self, at: usize, kind: Kind, first: usize) -> Result<Shape, Error> {
        let operands = &self.stack[first..];
        Ok(match kind {
            Kind::Float(_) | Kind::Whole(_) => Shape::of(Types::FLOAT),
            Kind::Empty => Shape::of(Types::EMPTY),
            Kind::Variable { name, or_constant } => self.variable(at, name, or_constant)?,
            Kind::Local(local) => self.typed.locals[local as usize],
            Kind::Let(_) | Kind::Lambda { .. } | Kind::Apply { op: Op::Last, .. } => {
                operands[operands.len() - 1]
            }
            Kind::Apply { op: Op::And | Op::Or, .. } => {
                self.condition(at - 1, self.stack[self.stack.len() - 1]);
                Shape::of(Types::BOOL)
            }
            Kind::Apply { op: op @ (Op::If | Op::Ifs), count, .. } => {
                let last_condition =
                    self.tree.nodes[self.tree.nodes.child(at, count as usize - 3)].kind;
                let is_exhaustive = op == Op::Ifs && last_condition == Kind::Bool(true);
                let otherwise = operands[operands.len() - 1 - usize::from(is_exhaustive)];
                let branches = operands.iter().skip(1).step_by(2);
                branches.fold(otherwise, |all, &branch| self.typed.shapes.join(all, branch))
            }
            Kind::Apply { op: Op::Coalesce, .. } => self.coalesce(at, first),
            Kind::Apply { op, .. } if op.row().lambda.is_some() => self.walk(at, op, first)?,
            Kind::Apply { op, .. } => self.operation(at, op, first)?,
            Kind::Call { callee, .. } => self.call(at, callee, first)?,
            Kind::Assign(name) => self.assign(at, name, self.stack[first])?,
            _ => self.literal(kind),
        })
    }

    fn operation(&mut self, at: usize, op: Op, first: usize) -> Result<Shape, Error> {
        if self.inputs.is_definition && matches!(op.row().typing, Typing::Refused) {
            return Ok(Shape::UNKNOWN);
        } else if self.tree.nodes[at].is_optional && self.stack[first].types == Types::EMPTY {
            return Ok(Shape::NULL);
        }
        self.read_wholes(at, first);
        let outcome = shape::outcome(op, &self.stack[first..], self.rules);
        let (result, domain) = outcome.map_err(|mismatch| self.tree.mismatch(at, mismatch))?;
        self.domain = domain;
        self.inside(at, op, first, result)
    }

    fn read_wholes(&mut self, at: usize, first: usize) {
        let has_int = self.stack[first..].iter().any(|operand| operand.types.has(Type::Int));
        for whole in self.tree.wholes_read_as_ints(at, has_int) {
            self.read_as_int(whole.at, first + whole.position, whole.value);
        }
    }

    /// The node at `at`, whose shape is at `slot` of the stack, is the int `n`.
    fn read_as_int(&mut self, at: usize, slot: usize, n: i64) {
        self.stack[slot] = Shape::of(Types::INT);
        let node = &mut self.typed.nodes[at];
        (node.shape, node.int) = (Shape::of(Types::INT), Some(n));
    }

    fn variable(&mut self, at: usize, name: u32, or_constant: bool) -> Result<Shape, Error> {
        if let Some(shape) = self.current(name) {
            return Ok(shape);
        } else if let Some(field) = self.path(at, name) {
            return field;
        } else if or_constant {
            return Ok(self.literal(Kind::Constant(name)));
        }
        let (tree, spelling) = (self.tree, self.tree.name(name));
        let group = self.group(spelling);
        // Each unknown name is reported once.
        self.record(name, group.unwrap_or(Shape::UNKNOWN));
        group.ok_or_else(|| {
            unknown_variable(tree, at, spelling, self.inputs.names, &mut self.suggester)
        })
    }

    fn literal(&mut self, kind: Kind) -> Shape {
        self.tree.literal(kind).map_or(Shape::UNKNOWN, |value| self.typed.shapes.of_value(&value))
    }

    fn pass_gate(&mut self, at: usize, gate: Gate, shape: Shape) {
        let owner = self.tree.nodes.gate_owner(at);
        match (gate, self.tree.nodes[owner].kind) {
            (_, Kind::Let(local)) => {
                self.typed.locals[local as usize] = shape;
                return;
            }
            (Gate::Walk, _) => self.enter_lambda(at),
            (Gate::Else | Gate::Coalesce, _) => {}
            _ => self.condition(at, shape),
        }
        self.branches_end = self.branches_end.max(owner);
    }

    fn condition(&mut self, at: usize, shape: Shape) {
        if let Err(mismatch) = shape.require(|value_type| {
            resolve(Op::Truth, self.rules, [value_type].into_iter()).map(drop)
        }) {
            self.errors.push(self.tree.type_error(mismatch).at(self.tree.nodes[at].span));
        }
    }

    #[inline]
    fn current(&self, name: u32) -> Option<Shape> {
        let declared =
            || self.inputs.index_of(name).map(|index| self.inputs.shape(index).coerced(self.rules));
        self.assigned.get(name as usize).copied().flatten().or_else(declared)
    }

    fn record(&mut self, name: u32, shape: Shape) {
        self.assigned.resize(self.tree.names.len(), None);
        self.assigned[name as usize] = Some(shape);
    }

    fn assign(&mut self, at: usize, name: u32, value: Shape) -> Result<Shape, Error> {
        let old = self.current(name);
        self.record(
            name,
            old.filter(|_| at < self.branches_end).map_or(value, |old| old.or(value)),
        );
        if !self.rules.assignment_keeps_type {
            return Ok(value);
        }
        match old.and_then(|old| old.retyped_by(value)) {
            Some((expected, found)) => Err(self.tree.retyping(at, expected, found)),
            None => Ok(Shape::of(Types::EMPTY)),
        }
    }

    fn call(&mut self, at: usize, callee: u32, first: usize) -> Result<Shape, Error> {
        self.read_wholes(at, first);
        let mut arguments = &self.stack[first..];
        let (item, captured);
        let signature = match &self.tree.callees[callee as usize] {
            Callee::Host(host) => &host.signature,
            Callee::Late(_) if self.inputs.captures_calls => {
                captured = crate::host::Signature {
                    parameters: vec![Type::Float],
                    is_variadic: true,
                    result: Type::Float,
                };
                &captured
            }
            // The scope may have the function, with any signature.
            _ if self.inputs.is_definition
                || self.tree.fallback(callee, arguments.len() as u32).is_some() =>
            {
                return Ok(Shape::UNKNOWN);
            }
            _ => {
                return Err(unknown_late_function(
                    self.tree,
                    at,
                    self.tree.callee_name(callee),
                    &[],
                    &mut self.suggester,
                ));
            }
        };
        if let [list] = arguments
            && list.types == Types::LIST
            && signature.spreads_a_list()
        {
            item = [list.item()];
            arguments = &item;
        }
        // The first argument of a macro's method is any Rust value.
        let count = arguments.len() - usize::from(self.tree.callee_name(callee).starts_with('.'));
        for (position, child) in self.tree.nodes.children_backwards(at).take(count) {
            if let Err(mismatch) = arguments[position]
                .require(|value_type| signature.check(position, value_type, self.rules))
            {
                self.errors.push(self.tree.type_error(mismatch).at(self.tree.nodes[child].span));
            }
        }
        Ok(Shape::of(Types::of(signature.result)))
    }
}
