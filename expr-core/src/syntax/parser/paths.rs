//! What can be settled about a name only once the whole formula is read.

use alloc::vec;
use alloc::vec::Vec;

use crate::maps::IdSet;
use crate::ops::{Op, Typing};
use crate::tree::{Callee, Gate, Kind, Nodes, Tree};
use crate::types::Types;
use crate::{Type, Value};

/// The `let`s that start a dotted name but hold no record, as their value or one of their uses
/// shows. In `let order = 2; order.total`, `order.total` is a variable of its own.
pub fn lets_without_fields(tree: &Tree) -> IdSet {
    let is_plain = plain_lets(tree, &tree.nodes);
    let starts = tree.nodes.iter().filter_map(|node| match node.kind {
        Kind::Local(local) if tree.source()[node.span.end as usize..].starts_with('.') => {
            Some(local as usize)
        }
        _ => None,
    });
    starts.filter(|&local| is_plain[local]).collect()
}

/// For each local, whether it is a `let` that holds no record.
pub fn plain_lets(tree: &Tree, nodes: &Nodes) -> Vec<bool> {
    let (mut may_be_record, mut is_plain) =
        (Vec::with_capacity(nodes.len()), vec![false; tree.locals.len()]);
    let mut is_let = vec![false; tree.locals.len()];
    for (at, node) in nodes.iter().enumerate() {
        for (position, child) in nodes.children_backwards(at) {
            if let (Kind::Local(local), Kind::Apply { op, .. }) = (nodes[child].kind, node.kind) {
                let is_condition = matches!(nodes[child].gate, Gate::Then | Gate::And | Gate::Or);
                is_plain[local as usize] |= is_condition || !takes_record(op, position);
            }
        }
        may_be_record.push(match node.kind {
            Kind::Local(local) => !is_plain[local as usize],
            Kind::Let(_) => may_be_record[at - 1],
            Kind::Apply { op: Op::If | Op::Ifs, .. } => (nodes.children_backwards(at))
                .any(|(_, child)| nodes[child].gate != Gate::Then && may_be_record[child]),
            kind => gives_record(tree, kind),
        });
        if let Some(local) = nodes.local_bound_to(at) {
            (is_plain[local as usize], is_let[local as usize]) = (!may_be_record[at], true);
        }
    }
    is_let.iter().zip(is_plain).map(|(&is_let, is_plain)| is_let && is_plain).collect()
}

fn takes_record(op: Op, position: usize) -> bool {
    match op.row().typing {
        Typing::Control => !matches!(op, Op::And | Op::Or),
        Typing::Equality => true,
        Typing::General { signatures, .. } => signatures.iter().any(|(parameters, _)| {
            parameters[position.min(parameters.len() - 1)].has(Type::Record)
        }),
        _ => false,
    }
}

fn gives_record(tree: &Tree, kind: Kind) -> bool {
    match kind {
        Kind::Apply { op, .. } => match op.row().typing {
            Typing::General { signatures, .. } => {
                signatures.iter().any(|(_, result)| result.has(Type::Record))
            }
            _ => matches!(op, Op::Coalesce | Op::Find | Op::Reduce),
        },
        Kind::Call { callee, .. } => match &tree.callees[callee as usize] {
            Callee::Host(host) => Types::of(host.signature.result).has(Type::Record),
            Callee::Defined(definition) => definition.tree.nodes.iter().any(|node| {
                matches!(
                    node.kind,
                    Kind::Literal(_) | Kind::Call { .. } | Kind::Apply { op: Op::Record, .. }
                ) || matches!(node.kind, Kind::Variable { or_constant: true, .. })
            }),
            Callee::Late(_) => true,
        },
        Kind::Constant(_) => matches!(tree.literal(kind), Some(Value::Record(_))),
        _ => matches!(kind, Kind::Variable { .. }),
    }
}

/// Null is no operand of arithmetic or ordering, so a `null` there can only be a variable.
pub fn read_null_in_arithmetic_as_variable(tree: &mut Tree) {
    let is_null = |name: u32| tree.is_null(name);
    let mut operands = Vec::new();
    for (at, node) in tree.nodes.iter().enumerate() {
        if let Kind::Apply { op, .. } = node.kind
            && op.row().float.is_some()
            && !matches!(op.row().typing, Typing::Equality)
        {
            for (_, child) in tree.nodes.children_backwards(at) {
                if let Kind::Variable { name, .. } = tree.nodes[child].kind
                    && is_null(name)
                {
                    operands.push((child, Kind::Variable { name, or_constant: false }));
                }
            }
        }
    }
    for (at, kind) in operands {
        tree.nodes.replace(at, kind);
    }
}
