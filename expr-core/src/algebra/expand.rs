//! Replaces each call to a definition with its body, and each `derivative` with its result, so
//! that later passes never see one.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::derivative::expand_derivatives;
use super::import::{Import, add_local, push_like};
use crate::dialect::{Numbers, Switch};
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Callee, Definition, Grammar, Kind, Node, Nodes, Tree};
use crate::{Error, Limit, Value};

/// Reads a text that the algebra wrote itself, which needs no help with its mistakes.
pub(super) fn parse(grammar: &Grammar, source: &str) -> Result<Tree, Error> {
    let mut tree = Tree::new(source, grammar);
    let outcome = crate::syntax::parse(grammar, source, &mut tree).and_then(|()| expand(&mut tree));
    let outcome = outcome.and_then(|()| crate::syntax::compile_patterns(&mut tree));
    outcome.map(|()| tree).map_err(|error| error.in_text(source))
}

#[inline]
pub fn expand(tree: &mut Tree) -> Result<(), Error> {
    let has_deferred = tree.registry.as_ref().is_some_and(|registry| !registry.deferred.is_empty());
    if has_deferred || tree.callees.iter().any(|callee| matches!(callee, Callee::Defined(_))) {
        expand_definitions(tree)?;
    }
    expand_derivatives(tree)
}

fn expand_definitions(tree: &mut Tree) -> Result<(), Error> {
    let written = core::mem::take(&mut tree.nodes);
    let mut conversions: Vec<Option<Op>> = vec![None; written.len()];
    let mut size = written.len();
    for (at, node) in written.iter().enumerate() {
        let Some(definition) = definition_called(tree, node.kind) else { continue };
        // A derivative in the body may have left more in its tables than it has nodes.
        size += definition.tree.nodes.len().max(Import::size(&definition.tree))
            + 2 * definition.parameters.len();
        for node in definition.tree.nodes.iter() {
            // A key is two nodes, and a copy of its text.
            for key in keys(&definition, node.kind) {
                size += 2 + key.len() / size_of::<Node>();
            }
            if size > tree.limits.get(Limit::Nodes) {
                break;
            }
        }
        if size > tree.limits.get(Limit::Nodes) {
            return Err(Error::limit(Limit::Nodes, &tree.limits).at(node.span));
        }
        for (position, child) in written.children_backwards(at) {
            let op = definition.parameters[position].conversion();
            let is_float = tree.dialect.rules().numbers == Numbers::FloatsOnly
                || matches!(written[child].kind, Kind::Float(_) | Kind::Whole(_));
            conversions[child] = op.filter(|&op| op != Op::Float || !is_float);
        }
    }

    (tree.nodes, tree.work) = (Nodes::with_capacity(size), size);
    for (node, conversion) in written.iter().zip(conversions) {
        match definition_called(tree, node.kind) {
            Some(definition) => push_body(tree, &definition, node.span),
            None => push_like(&mut tree.nodes, node.kind, node.span, node),
        }
        if let Some(op) = conversion {
            tree.nodes.push(Kind::operator(op, 1), node.span);
        }
    }
    tree.written.get_or_insert(written);
    Ok(())
}

fn definition_called(tree: &Tree, kind: Kind) -> Option<Arc<Definition>> {
    match kind {
        Kind::Call { callee, .. } => match &tree.callees[callee as usize] {
            Callee::Defined(definition) => Some(Arc::clone(definition)),
            _ => None,
        },
        Kind::Variable { name, or_constant: false } => {
            let any_case = tree.dialect.is_on(Switch::IgnoreCase);
            tree.registry.as_ref()?.deferred.get(tree.name(name), any_case).cloned()
        }
        _ => None,
    }
}

/// The arguments are the last subtrees. Each becomes a local, so it runs once, and in order.
/// Every new node points at the call.
fn push_body(tree: &mut Tree, definition: &Definition, call: Span) {
    let body = &definition.tree;
    let first_parameter = tree.locals.len() as u32;
    let first_local = first_parameter + definition.parameters.len() as u32;
    for parameter in &definition.parameters {
        add_local(tree, &parameter.name);
    }
    let import = Import::new(tree, body);

    for node in body.nodes.iter() {
        let kind = match node.kind {
            Kind::Variable { name, .. } => match definition.bindings[name as usize] {
                Some(parameter) => Kind::Local(first_parameter + parameter),
                None => constant(tree, body, name),
            },
            Kind::Constant(name) => constant(tree, body, name),
            other => import.kind(other),
        };
        push_like(&mut tree.nodes, kind, call, node);
        for key in keys(definition, node.kind) {
            let key = tree.add_literal(key.into());
            tree.nodes.push(key, call);
            push_like(&mut tree.nodes, Kind::operator(Op::Field, 2), call, node);
        }
    }
    for parameter in (first_parameter..first_local).rev() {
        tree.nodes.push(Kind::Let(parameter), call);
    }
    // A call that gives a whole constant gives a float, even beside an int.
    if tree.nodes[tree.nodes.root()].is_whole {
        tree.nodes.push(Kind::operator(Op::Float, 1), call);
    }
}

/// The fields that a node of a definition reads of a parameter: `b` and `c` in `a.b.c`.
fn keys(definition: &Definition, kind: Kind) -> impl Iterator<Item = &str> {
    let Kind::Variable { name, .. } = kind else { return "".split('.').skip(1) };
    let Some(parameter) = definition.bindings[name as usize] else { return "".split('.').skip(1) };
    let own_words = definition.parameters[parameter as usize].name.split('.').count();
    definition.tree.name(name).split('.').skip(own_words)
}

/// A constant inside a definition, which the caller's variables cannot replace.
fn constant(tree: &mut Tree, body: &Tree, name: u32) -> Kind {
    match body.literal(Kind::Constant(name)).unwrap_or_default() {
        Value::Float(x) => Kind::Float(x),
        other => tree.add_literal(other),
    }
}
