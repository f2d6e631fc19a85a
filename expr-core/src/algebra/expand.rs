//! Replaces each call to a definition with its body, and each `derivative` with its result, so
//! that later passes never see one.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::derivative::expand_derivatives;
use crate::dialect::Numbers;
use crate::ops::Op;
use crate::span::Span;
use crate::tree::Definition;
use crate::tree::{Callee, Grammar, Kind, Nodes, Tree};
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
    tree.is_plain_arithmetic = crate::interpret::is_plain_arithmetic(tree);
    if tree.is_plain_arithmetic {
        return Ok(());
    }
    if tree.callees.iter().any(|callee| matches!(callee, Callee::Defined(_))) {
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
        size += definition.tree.nodes.len() + 2 * definition.parameters.len();
        if size > tree.limits.get(Limit::Nodes) {
            return Err(Error::limit(Limit::Nodes, &tree.limits).at(node.span));
        }
        for (position, child) in written.children_backwards(at) {
            let op = definition.parameters[position].rust_type.conversion();
            let is_float = tree.dialect.rules().numbers == Numbers::FloatsOnly
                || matches!(written[child].kind, Kind::Float(_) | Kind::Whole(_));
            conversions[child] = (op != Op::Float || !is_float).then_some(op);
        }
    }

    tree.nodes = Nodes::with_capacity(size);
    for (node, conversion) in written.iter().zip(conversions) {
        match definition_called(tree, node.kind) {
            Some(definition) => push_body(tree, &definition, node.span),
            None => tree.nodes.push(node.kind, node.span),
        }
        if let Some(op) = conversion {
            tree.nodes.push(Kind::operator(op, 1), node.span);
        }
    }
    tree.written.get_or_insert(written);
    Ok(())
}

fn definition_called(tree: &Tree, kind: Kind) -> Option<Arc<Definition>> {
    let Kind::Call { callee, .. } = kind else { return None };
    if let Callee::Defined(definition) = &tree.callees[callee as usize] {
        Some(Arc::clone(definition))
    } else {
        None
    }
}

/// The arguments are the last subtrees. Each becomes a local, so it runs once, and in order.
/// Every new node points at the call.
fn push_body(tree: &mut Tree, definition: &Definition, call: Span) {
    let body = &definition.tree;
    let first_parameter = tree.locals.len() as u32;
    let first_local = first_parameter + definition.parameters.len() as u32;
    let names = definition.parameters.iter().map(|parameter| parameter.name.as_str());
    for name in names.chain(body.locals.iter().map(|&local| body.spelling(local))) {
        // A long name, copied for each of many calls, would outgrow the formula.
        tree.add_local(crate::text::truncated(name, 32));
    }

    for node in body.nodes.iter() {
        let kind = match node.kind {
            Kind::Variable { name, .. } => match definition.bindings[name as usize] {
                Some(parameter) => Kind::Local(first_parameter + parameter),
                None => constant(tree, body, name),
            },
            Kind::Constant(name) => constant(tree, body, name),
            Kind::Literal(index) => tree.add_literal(body.literals[index as usize].clone()),
            Kind::Local(local) => Kind::Local(first_local + local),
            Kind::Let(local) => Kind::Let(first_local + local),
            Kind::Call { callee, count } => {
                tree.callees.push(body.callees[callee as usize].clone());
                Kind::Call { callee: tree.callees.len() as u32 - 1, count }
            }
            other => other,
        };
        tree.nodes.push(kind, call);
    }
    for parameter in (first_parameter..first_local).rev() {
        tree.nodes.push(Kind::Let(parameter), call);
    }
    // A whole constant does not stay one through a call.
    if tree.nodes[tree.nodes.root()].is_whole {
        tree.nodes.push(Kind::operator(Op::Float, 1), call);
    }
}

/// A constant inside a definition, which the caller's variables cannot replace.
fn constant(tree: &mut Tree, body: &Tree, name: u32) -> Kind {
    match body.literal(Kind::Constant(name)).unwrap_or_default() {
        Value::Float(x) => Kind::Float(x),
        other => tree.add_literal(other),
    }
}
