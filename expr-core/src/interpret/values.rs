//! The loop that runs any formula, on a stack of values.

use alloc::vec::Vec;

use super::lookup::Lookup;
use crate::error::Suggester;
use crate::host::Rejected;
use crate::ops::{Evaluation, Op, apply};
use crate::syntax::{unknown_late_function, unknown_variable};
use crate::tree::{Callee, Gate, Kind, Tree};
use crate::types::Types;
use crate::{Error, Scope, Type, Value};

/// What is known of a name or a local.
#[derive(Clone, Default)]
enum Slot {
    #[default]
    NotAsked,
    /// The scope has no such spelling.
    NotExact,
    /// The scope has no such variable.
    Absent,
    Known(Value),
    Assigned(Value),
}

pub struct Machine<'a> {
    tree: &'a Tree,
    lookup: Lookup<'a>,
    pub evaluation: Evaluation,
    stack: Vec<Value>,
    /// The names, then the locals.
    slots: Vec<Slot>,
}

impl<'a> Machine<'a> {
    pub fn new(tree: &'a Tree, scope: &'a dyn Scope) -> Self {
        Self {
            tree,
            lookup: Lookup::new(tree, scope),
            evaluation: Evaluation::new(tree.dialect.rules(), &tree.limits),
            stack: Vec::with_capacity(8),
            slots: alloc::vec![Slot::NotAsked; tree.names.len() + tree.locals.len()],
        }
    }

    /// Takes the values of the first names, and the scope's answer for the next.
    pub fn knowing(mut self, floats: &[f64], answer: Option<Value>) -> Self {
        let answer =
            answer.map_or(Slot::NotExact, |value| Slot::Known(self.evaluation.rules.coerce(value)));
        let known = floats.iter().map(|&x| Slot::Known(Value::Float(x))).chain([answer]);
        self.slots.iter_mut().zip(known).for_each(|(slot, known)| *slot = known);
        self
    }

    pub fn into_assignments(self) -> Vec<(u32, Value)> {
        let slots = (0..).zip(self.slots);
        slots
            .filter_map(
                |(name, slot)| {
                    if let Slot::Assigned(value) = slot { Some((name, value)) } else { None }
                },
            )
            .collect()
    }

    pub fn run(&mut self) -> Result<Value, Error> {
        let mut at = 0;
        while let Some(node) = self.tree.nodes.get(at) {
            self.step(at, node.kind)?;
            at += 1 + if node.gate != Gate::None && self.pass_gate(at, node.gate)? {
                node.skip as usize
            } else {
                0
            };
        }
        Ok(self.pop())
    }

    #[inline]
    fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_default()
    }

    #[inline]
    fn step(&mut self, at: usize, kind: Kind) -> Result<(), Error> {
        let first = self.stack.len().saturating_sub(kind.child_count());
        let value = match kind {
            Kind::Variable { name, or_constant } => self.variable(at, name, or_constant)?,
            Kind::Local(local) => match &self.slots[self.tree.names.len() + local as usize] {
                Slot::Known(value) => value.clone(),
                _ => Value::Empty,
            },
            // Their gates have left just the result.
            Kind::Let(_) | Kind::Apply { op: Op::If | Op::Ifs, .. } => return Ok(()),
            Kind::Apply { op: Op::And | Op::Or, .. } => {
                let last = self.pop();
                let value = Value::Bool(self.truth(at - 1, &last)?);
                self.stack.push(self.evaluation.rules.coerce(value));
                return Ok(());
            }
            Kind::Apply { op: Op::Last, .. } => self.pop(),
            Kind::Apply { op, .. } => {
                let operands = &mut self.stack[first..];
                if op.row().reads_wholes_as_ints(
                    operands.iter().any(|operand| matches!(operand, Value::Int(_))),
                ) {
                    self.tree
                        .nodes
                        .whole_children(at)
                        .for_each(|(position, n)| operands[position] = Value::Int(n));
                }
                apply(op, operands, &mut self.evaluation)
                    .map_err(|failure| self.tree.failure(at, failure))?
            }
            Kind::Call { callee, .. } => {
                let value = self.call(at, callee, first)?;
                self.evaluation.rules.coerce(value)
            }
            Kind::Assign(name) => self.assign(at, name)?,
            _ => self.tree.literal(kind).unwrap_or_default(),
        };
        self.stack.truncate(first);
        self.stack.push(value);
        Ok(())
    }

    /// Gives whether to skip.
    fn pass_gate(&mut self, at: usize, gate: Gate) -> Result<bool, Error> {
        if gate == Gate::Else {
            return Ok(true);
        }
        let value = self.pop();
        if let Kind::Let(local) = self.tree.nodes[self.tree.nodes.gate_owner(at)].kind {
            self.slots[self.tree.names.len() + local as usize] = Slot::Known(value);
            return Ok(false);
        }
        let holds = self.truth(at, &value)?;
        let skips = holds == (gate == Gate::Or);
        if skips && gate != Gate::Then {
            self.stack.push(Value::Bool(holds));
        }
        Ok(skips)
    }

    #[inline]
    fn truth(&self, at: usize, value: &Value) -> Result<bool, Error> {
        self.evaluation.truth(value).map_err(|mismatch| self.tree.blame(at, mismatch.to_error()))
    }

    /// The variable's value, if it is supplied or assigned.
    #[inline]
    fn current(&mut self, at: usize, name: u32) -> Result<Option<Value>, Error> {
        let answer = match &self.slots[name as usize] {
            Slot::Known(value) | Slot::Assigned(value) => return Ok(Some(value.clone())),
            Slot::Absent => return Ok(None),
            Slot::NotAsked => self.lookup.supplied(self.tree.name(name)),
            Slot::NotExact => self.lookup.in_other_case(self.tree.name(name)),
        };
        let answer = answer.map_err(|error| self.tree.blame(at, error))?;
        Ok(self.remember(name, answer))
    }

    #[inline]
    fn remember(&mut self, name: u32, answer: Option<Value>) -> Option<Value> {
        let value = answer.map(|value| self.evaluation.rules.coerce(value));
        self.slots[name as usize] = value.clone().map_or(Slot::Absent, Slot::Known);
        value
    }

    #[inline]
    fn variable(&mut self, at: usize, name: u32, or_constant: bool) -> Result<Value, Error> {
        let constant = || self.tree.literal(Kind::Constant(name)).filter(|_| or_constant);
        if let Some(value) = self.current(at, name)?.or_else(constant) {
            return Ok(value);
        }
        let (scope, spelling) = (self.lookup.scope, self.tree.name(name));
        self.remember(name, scope.fallback(spelling)).ok_or_else(|| {
            unknown_variable(self.tree, at, spelling, &scope.names(), &mut Suggester::default())
                .in_text(self.tree.source())
        })
    }

    fn assign(&mut self, at: usize, name: u32) -> Result<Value, Error> {
        let value = self.pop();
        let keeps_type = self.evaluation.rules.assignment_keeps_type;
        if keeps_type
            && let Some(old) = self.current(at, name)?
            && old.type_of() != value.type_of()
        {
            return Err(self
                .tree
                .retyping(at, Types::of(old.type_of()), value.type_of())
                .in_text(self.tree.source()));
        }
        self.slots[name as usize] = Slot::Assigned(value.clone());
        Ok(if keeps_type { Value::Empty } else { value })
    }

    fn call(&mut self, at: usize, callee: u32, first: usize) -> Result<Value, Error> {
        let tree = self.tree;
        match &tree.callees[callee as usize] {
            Callee::Host(host) => {
                for (position, n) in tree.nodes.whole_children(at) {
                    if host.signature.parameter(position) == Type::Int {
                        self.stack[first + position] = Value::Int(n);
                    }
                }
                let converted =
                    host.signature.convert(&mut self.stack, first, &mut self.evaluation);
                converted.map_err(|failure| tree.failure(at, failure))?;
                host.body
                    .call(&self.stack[first..])
                    .map_err(|failure| tree.blame(at, host.error(failure)))
            }
            Callee::Late(_) | Callee::Defined(_) => {
                let name = tree.callee_name(callee);
                let arguments = &self.stack[first..];
                let scanned = arguments
                    .iter()
                    .try_for_each(|argument| self.evaluation.scan_shallowly(argument));
                scanned.map_err(|kind| tree.failure(at, kind))?;
                match self.lookup.call(name, arguments).map_err(|error| tree.blame(at, error))? {
                    Some(outcome) => outcome.map_err(|source| {
                        let error = source.downcast::<Rejected>().map(|rejected| rejected.0);
                        tree.blame(at, error.unwrap_or_else(|source| Error::host(name, source)))
                    }),
                    None => Err(unknown_late_function(
                        tree,
                        at,
                        name,
                        &self.lookup.scope.function_names(),
                        &mut Suggester::default(),
                    )
                    .in_text(tree.source())),
                }
            }
        }
    }
}
