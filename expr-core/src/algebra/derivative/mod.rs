//! Symbolic derivatives, as a method and as the built-in `derivative(f, x)`.
//!
//! This file reads a tree into terms with its locals resolved, and `walks` does so for lambdas.
//! `rules` and `operations` differentiate the terms, and `tidy` builds the result without `* 1` or
//! `+ 0`.

mod operations;
mod rules;
mod tidy;
mod walks;

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::emit::emit;
use super::import::push_like;
use super::reread::reread;
use super::sharing::{Origins, Sharing};
use super::terms::{Id, Terms, is_lazy};
use super::{bound_by, is_derivative, unsupported};
use crate::check::shape::Shape;
use crate::dialect::Numbers;
use crate::error::Printable;
use crate::maps::{IdMap, IdSet, NameMap};
use crate::ops::Op;
use crate::tree::{Gate, Kind, Nodes, Tree};
use crate::types::Types;
use crate::{Error, Value};
use rules::{Slope, Variable};
use walks::OpenWalk;

pub fn derivative(tree: &Tree, variable: &str) -> Result<Tree, Error> {
    let mut reader = Differentiator::new(tree);
    reader.path = variable.into();
    let variable = Variable::Named(reader.keys.get(&tree.dialect.key(variable)).copied());
    let (positions, mut stack) = (positions(&tree.nodes, true), Vec::new());
    for (at, node) in tree.nodes.iter().enumerate() {
        let kind = match node.kind {
            // The result relies on the constant's value, as in `ln(e)`, so no variable may replace it.
            Kind::Variable { name, or_constant: true }
                if variable != reader.named(name)
                    && !tree.is_null(name)
                    && reader.assigned[reader.identities[name as usize] as usize].is_none() =>
            {
                Kind::Constant(name)
            }
            kind => kind,
        };
        reader.read(at, kind, positions[at], &mut stack)?;
    }
    let mut root = reader.differentiate(stack[0], variable)?;
    if let Some(Value::Int(n)) = reader.terms[root].value {
        root = reader.terms.float(n as f64);
    }
    let sharing = Sharing::new(&reader.terms, root, &reader.origins);
    reread(reader.terms, root, Some(sharing))
}

/// Replaces each call to `derivative` among the nodes, whose definitions are already expanded.
pub fn expand_derivatives(tree: &mut Tree) -> Result<(), Error> {
    if !tree.nodes.iter().any(|node| is_derivative(node.kind)) {
        return Ok(());
    }
    let mut reader = Differentiator::new(tree);
    reader.terms.is_for_printing = false;
    let (positions, mut stack, mut nodes) =
        (positions(&tree.nodes, false), Vec::new(), Nodes::default());
    for (at, node) in tree.nodes.iter().enumerate() {
        reader.read(at, node.kind, positions[at], &mut stack)?;
        if positions[at].is_inside {
            continue;
        }
        if is_derivative(node.kind) {
            let root = stack[stack.len() - 1];
            let sharing = Sharing::new(&reader.terms, root, &reader.origins);
            emit(&mut reader.terms, root, Some(sharing), &mut nodes)?;
            // A call that gives a whole constant gives a float, even beside an int.
            if nodes[nodes.root()].is_whole {
                nodes.push(Kind::operator(Op::Float, 1), node.span);
            }
        } else {
            push_like(&mut nodes, node.kind, node.span, node);
        }
        for local in bound_by(node.kind) {
            reader.origins.outer_locals.remove(&(local as usize));
        }
        for local in
            tree.nodes.local_bound_to(at).into_iter().chain(tree.nodes.parameters_after(at))
        {
            reader.origins.outer_locals.insert(local as usize);
        }
        reader.origins.first_inside = reader.terms.count();
    }
    if let Some(node) = nodes.get(tree.limits.get(crate::Limit::Nodes)) {
        return Err(Error::limit(crate::Limit::Nodes, &tree.limits).at(node.span));
    }
    let work = reader.terms.count().max(reader.visits / 4);
    let mut expanded = reader.terms.tree;
    expanded.work = expanded.work.max(work).max(nodes.len());
    let before = core::mem::replace(&mut expanded.nodes, nodes);
    expanded.written.get_or_insert(before);
    *tree = expanded;
    Ok(())
}

pub(super) fn no_derivative() -> Error {
    unsupported("this has no derivative")
}

pub(super) fn unknown_derivative(function: &str) -> Error {
    unsupported(format!("the derivative of `{}` is not known", Printable(function)))
        .with_hint("a function written as a formula, in a definition, can be differentiated")
}

#[derive(Clone, Copy)]
struct Position {
    /// Whether the node is part of what is differentiated.
    is_inside: bool,
    /// Whether it may not run when that does.
    is_conditional: bool,
}

fn positions(nodes: &Nodes, root_is_inside: bool) -> Vec<Position> {
    let mut positions =
        vec![Position { is_inside: root_is_inside, is_conditional: false }; nodes.len()];
    for (at, node) in nodes.iter().enumerate().rev() {
        let mut position = positions[at];
        if is_derivative(node.kind) && !position.is_inside {
            position = Position { is_inside: true, is_conditional: false };
        }
        for (index, child) in nodes.children_backwards(at) {
            let is_conditional =
                position.is_conditional || is_lazy(node.kind, index) || nodes[child].is_optional;
            positions[child] = Position { is_conditional, ..position };
        }
    }
    positions
}

struct Differentiator<'a> {
    tree: &'a Tree,
    terms: Terms,
    origins: Origins,
    /// For each name, the first that is the same variable, which under `ignore_case` may be
    /// another; and that first name by its key.
    identities: Vec<u32>,
    keys: NameMap<u32>,
    /// One term for each variable, so that equal factors can be told by their ids.
    reads: Vec<[Option<Id>; 2]>,
    assigned: Vec<Option<Id>>,
    locals: Vec<Id>,
    /// The locals that some call differentiates by.
    chosen_locals: IdSet,
    /// The name of the variable being differentiated by, which may also be reached as a field.
    path: String,
    /// The walks whose lambdas are being read, innermost last.
    open_walks: Vec<OpenWalk>,
    /// For a lambda's parameter, the list that it comes from. For a built-in that is a formula, that
    /// formula.
    sources: IdMap<Id>,
    /// By the [key](Variable::key) of the variable, and then by term.
    slopes: IdMap<IdMap<Slope>>,
    /// The work done on them. Each term and each link is visited twice for a variable.
    visits: usize,
}

impl<'a> Differentiator<'a> {
    fn new(tree: &'a Tree) -> Self {
        let mut keys = NameMap::default();
        let identity = |name| *keys.get_or_insert_with(tree.dialect.key(tree.name(name)), || name);
        let identities = (0..tree.names.len() as u32).map(identity).collect();
        let chosen_locals = tree.nodes.windows(2).filter_map(|pair| match pair[0].kind {
            Kind::Local(local) if is_derivative(pair[1].kind) => Some(local as usize),
            _ => None,
        });
        Self {
            tree,
            terms: Terms::new(tree, tree.grammar()),
            origins: Origins::default(),
            identities,
            keys,
            reads: vec![[None; 2]; tree.names.len()],
            assigned: vec![None; tree.names.len()],
            locals: vec![0; tree.locals.len()],
            chosen_locals: chosen_locals.collect(),
            path: String::new(),
            open_walks: Vec::new(),
            sources: IdMap::default(),
            slopes: IdMap::default(),
            visits: 0,
        }
    }

    fn named(&self, name: u32) -> Variable {
        Variable::Named(Some(self.identities[name as usize]))
    }

    /// Replaces the terms of a node's operands, which are on top of the stack, with its own.
    fn read(
        &mut self,
        at: usize,
        kind: Kind,
        position: Position,
        stack: &mut Vec<Id>,
    ) -> Result<(), Error> {
        let (tree, first_new) = (self.tree, self.terms.count());
        let operands = stack.split_off(stack.len() - kind.child_count());
        self.terms.span = tree.nodes[at].span;
        let id = match (kind, &operands[..]) {
            (Kind::Variable { name, or_constant }, _) => {
                let assigned = self.assigned[self.identities[name as usize] as usize];

                let read = &mut self.reads[name as usize][usize::from(or_constant)];
                assigned.unwrap_or_else(|| {
                    *read.get_or_insert_with(|| self.terms.leaf(kind, Shape::UNKNOWN))
                })
            }
            (Kind::Local(local), _) => self.read_local(local),
            (Kind::Apply { op, .. }, _) if op.row().lambda.is_some() => {
                self.close_walk(kind, &operands)
            }
            (Kind::Let(_) | Kind::Apply { op: Op::Last, .. }, &[.., last]) => {
                self.terms.whole_to_float(last)
            }
            (Kind::Assign(_), _) if position.is_conditional => {
                let reason = "an assignment that may not run cannot be differentiated";
                return Err(tree.blame(at, unsupported(reason)));
            }
            (Kind::Assign(name), &[value]) => {
                self.assigned[self.identities[name as usize] as usize] = Some(value);
                if self.terms.rules.assignment_keeps_type {
                    self.terms.push(Kind::Empty, &[])
                } else {
                    value
                }
            }
            (Kind::Apply { op: Op::Derivative, .. }, &[function, _]) => {
                let variable = match tree.nodes[at - 1].kind {
                    Kind::Variable { name, .. } => {
                        self.path = tree.name(name).into();
                        self.named(name)
                    }
                    Kind::Local(local) => Variable::Local(local),
                    _ => {
                        let error =
                            unsupported("the second argument of `derivative` must be a variable");
                        return Err(
                            tree.blame(at - 1, error.with_hint("write `derivative(x^2, x)`"))
                        );
                    }
                };
                let slope = self.differentiate(function, variable)?;
                self.terms.whole_to_float(slope)
            }
            (Kind::Apply { op, .. }, _)
                if op.row().derivative.is_empty() && op.row().expansion.is_some() =>
            {
                let formula =
                    op.row().expansion.map(|formula| self.terms.expansion(formula, &operands));
                let id = self.terms.push(kind, &operands);
                self.sources.insert(id, formula.unwrap_or(id));
                id
            }
            (Kind::Apply { op, .. }, &[argument]) => {
                self.converted(op, argument).unwrap_or_else(|| self.terms.copy(kind, &operands))
            }
            _ => self.terms.copy(kind, &operands),
        };
        if id >= first_new && !position.is_conditional {
            self.origins.unconditional.insert(id);
        }
        if tree.nodes[at].is_optional && !operands.is_empty() {
            self.origins.optional.insert(id);
        }
        if tree.nodes[at].gate == Gate::Walk {
            // A fold has its list before its start.
            let is_fold = tree.nodes[tree.nodes.gate_owner(at)].kind.child_count() == 3;
            self.open_walk(
                at,
                if is_fold { stack[stack.len() - 1] } else { id },
                position.is_inside,
            );
        }
        if let Some(local) = tree.nodes.local_bound_to(at) {
            let mut value = self.terms.whole_to_float(id);
            // A local is replaced by its value, unless it is bound outside the call to `derivative`
            // or is the variable that is differentiated by.
            if !position.is_inside || self.chosen_locals.contains(&(local as usize)) {
                value = self.terms.push(Kind::Local(local), &[value]);
            }
            self.origins.names.get_or_insert_with(value, || tree.local_name(local).into());
            self.locals[local as usize] = value;
        }
        stack.push(id);
        Ok(())
    }

    /// Drops or respells a conversion that an expanded definition put on its argument, since the
    /// dialect may have no way to write it.
    fn converted(&mut self, op: Op, argument: Id) -> Option<Id> {
        let terms = &mut self.terms;
        let is_typed = terms.rules.numbers == Numbers::Typed;
        match op {
            _ if !terms.is_for_printing => None,
            Op::Float if is_typed || terms.types(argument) == Types::BOOL => {
                Some(terms.as_float(argument))
            }
            Op::Float | Op::FloatList => Some(terms.whole_to_float(argument)),
            Op::ExactInt if !terms.can_spell(Op::Int, 1) => Some(argument),
            _ => None,
        }
    }
}
