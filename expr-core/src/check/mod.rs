//! The checker: names and types before there is any data, in every branch, taken or not.

mod inputs;
pub(crate) mod shape;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

pub use crate::types::Input;
pub use inputs::Inputs;
use shape::Shape;

use crate::dialect::Rules;
use crate::error::Suggester;
use crate::ops::{Op, resolve};
use crate::syntax::{unknown_late_function, unknown_variable};
use crate::tree::{Callee, Gate, Kind, Tree};
use crate::types::Types;
use crate::{Error, Type};

/// Every unknown name and type error in order of position, or the types that the result can have.
pub fn check(tree: &Tree, inputs: &Inputs<'_>) -> Result<Types, Vec<Error>> {
    if tree.is_plain_arithmetic && inputs.gives_every_name_a_float(tree) {
        return Ok(Types::FLOAT);
    }
    let mut checker = Checker {
        tree,
        inputs,
        rules: tree.dialect.rules(),
        stack: Vec::with_capacity(16),
        locals: vec![Shape::UNKNOWN; tree.locals.len()],
        assigned: Vec::new(),
        branches_end: 0,
        errors: Vec::new(),
        suggester: Suggester::default(),
    };
    for (at, node) in tree.nodes.iter().enumerate() {
        let first = checker.stack.len() - node.kind.child_count();
        let shape = checker.shape(at, node.kind, first).unwrap_or_else(|error| {
            checker.errors.push(error);
            Shape::UNKNOWN
        });
        checker.stack.truncate(first);
        checker.stack.push(shape.coerced(checker.rules));
        if node.gate != Gate::None {
            checker.pass_gate(at);
        }
    }
    if checker.errors.is_empty() {
        return Ok(checker.stack.pop().map_or(Types::ANY, |shape| shape.types));
    }
    // One copy of the text serves them all.
    let text: Arc<str> = tree.source().into();
    let mut errors: Vec<_> =
        checker.errors.into_iter().map(|error| error.in_text(Arc::clone(&text))).collect();
    errors.sort_by_key(|error| error.span().map(|span| span.start));
    errors.dedup_by(|a, b| a.span() == b.span() && a.kind() == b.kind());
    Err(errors)
}

struct Checker<'a> {
    tree: &'a Tree,
    inputs: &'a Inputs<'a>,
    rules: Rules,
    stack: Vec<Shape>,
    locals: Vec<Shape>,
    /// By name, once any is assigned or found unknown.
    assigned: Vec<Option<Shape>>,
    /// The nodes before this one may not run.
    branches_end: usize,
    errors: Vec<Error>,
    suggester: Suggester,
}

impl Checker<'_> {
    #[inline]
    fn shape(&mut self, at: usize, kind: Kind, first: usize) -> Result<Shape, Error> {
        let operands = &mut self.stack[first..];
        Ok(match kind {
            Kind::Float(_) | Kind::Whole(_) => Shape::of(Types::FLOAT),
            Kind::Variable { name, or_constant } => match self.current(name) {
                Some(shape) => shape,
                None if or_constant => self.literal(Kind::Constant(name)),
                None => {
                    // Each unknown name is reported once.
                    self.record(name, Shape::UNKNOWN);
                    return Err(unknown_variable(
                        self.tree,
                        at,
                        self.tree.name(name),
                        self.inputs.names,
                        &mut self.suggester,
                    ));
                }
            },
            Kind::Local(local) => self.locals[local as usize],
            Kind::Let(_) | Kind::Apply { op: Op::Last, .. } => operands[operands.len() - 1],
            Kind::Apply { op: Op::And | Op::Or, .. } => {
                self.condition(at - 1, self.stack[self.stack.len() - 1]);
                Shape::of(Types::BOOL)
            }
            Kind::Apply { op: op @ (Op::If | Op::Ifs), count, .. } => {
                let last_condition =
                    self.tree.nodes[self.tree.nodes.child(at, count as usize - 3)].kind;
                let is_exhaustive = op == Op::Ifs && last_condition == Kind::Bool(true);
                let otherwise = operands[operands.len() - 1 - usize::from(is_exhaustive)];
                operands.iter().skip(1).step_by(2).copied().fold(otherwise, Shape::or)
            }
            Kind::Apply { op, .. } => {
                if op.row().reads_wholes_as_ints(
                    operands.iter().any(|operand| operand.types.has(Type::Int)),
                ) {
                    self.tree
                        .nodes
                        .whole_children(at)
                        .for_each(|(position, _)| operands[position] = Shape::of(Types::INT));
                }
                shape::apply(op, operands, self.rules)
                    .map_err(|mismatch| self.tree.mismatch(at, mismatch))?
            }
            Kind::Call { callee, .. } => self.call(at, callee, first)?,
            Kind::Assign(name) => self.assign(at, name, self.stack[first])?,
            _ => self.literal(kind),
        })
    }

    fn literal(&self, kind: Kind) -> Shape {
        self.tree.literal(kind).map_or(Shape::UNKNOWN, |value| Shape::of_value(&value))
    }

    fn pass_gate(&mut self, at: usize) {
        let (gate, owner) = (self.tree.nodes[at].gate, self.tree.nodes.gate_owner(at));
        let shape = self.stack[self.stack.len() - 1];
        if let Kind::Let(local) = self.tree.nodes[owner].kind {
            self.locals[local as usize] = shape;
        } else if gate != Gate::Else {
            self.condition(at, shape);
            self.branches_end = self.branches_end.max(owner);
        }
    }

    fn condition(&mut self, at: usize, shape: Shape) {
        if let Err(mismatch) = shape.require(|value_type| {
            resolve(Op::Truth, self.rules, [value_type].into_iter()).map(drop)
        }) {
            self.errors.push(mismatch.to_error().at(self.tree.nodes[at].span));
        }
    }

    #[inline]
    fn current(&self, name: u32) -> Option<Shape> {
        let declared = || {
            self.inputs.index_of(name).map(|index| match self.inputs.input(index) {
                Input::Of(value_type) => Shape::of(Types::of(value_type)).coerced(self.rules),
                Input::Floats => Shape::list_of(Types::FLOAT),
            })
        };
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
        for (position, child) in self.tree.nodes.children_backwards(at) {
            if let Err(mismatch) = arguments[position]
                .require(|value_type| signature.check(position, value_type, self.rules))
            {
                self.errors.push(mismatch.to_error().at(self.tree.nodes[child].span));
            }
        }
        Ok(Shape::of(Types::of(signature.result)))
    }
}
