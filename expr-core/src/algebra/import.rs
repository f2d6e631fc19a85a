//! Moves nodes from one tree to another.

use crate::span::Span;
use crate::text::truncated;
use crate::tree::{Kind, Node, Nodes, Tree};

/// Where the locals, literals and callees of one tree start among those of another. Names are left
/// to the caller, since they have to be matched up.
pub struct Import {
    locals: u32,
    literals: u32,
    callees: u32,
}

impl Import {
    pub fn new(into: &mut Tree, from: &Tree) -> Self {
        let [locals, literals, callees] =
            [into.locals.len(), into.literals.len(), into.callees.len()]
                .map(|length| length as u32);
        for &local in &from.locals {
            add_local(into, from.spelling(local));
        }
        #[allow(unreachable_code, reason = "without the feature `regex` there is no pattern")]
        for literal in 0..from.literals.len() {
            if let Some(pattern) = from.patterns.get(literal) {
                into.patterns.insert(literals as usize + literal, pattern.clone());
            }
        }
        into.literals.extend_from_slice(&from.literals);
        into.callees.extend_from_slice(&from.callees);
        Self { locals, literals, callees }
    }

    /// How many entries an import of `from` adds.
    pub fn size(from: &Tree) -> usize {
        from.locals.len() + from.literals.len() + from.callees.len()
    }

    pub fn kind(&self, kind: Kind) -> Kind {
        match kind {
            Kind::Local(local) => Kind::Local(self.locals + local),
            Kind::Let(local) => Kind::Let(self.locals + local),
            Kind::Lambda { first_local, count } => {
                Kind::Lambda { first_local: self.locals + first_local, count }
            }
            Kind::Literal(index) => Kind::Literal(self.literals + index),
            Kind::Call { callee, count } => Kind::Call { callee: self.callees + callee, count },
            other => other,
        }
    }
}

/// A long name, copied for each of many calls, would outgrow the formula.
pub fn add_local(tree: &mut Tree, name: &str) -> u32 {
    tree.add_local(truncated(name, 32))
}

/// Adds a node in place of `original`. A path stays optional even under a late call to `has`,
/// which the nodes alone do not show.
pub fn push_like(nodes: &mut Nodes, kind: Kind, span: Span, original: &Node) {
    nodes.push(kind, span);
    if original.is_optional {
        nodes.make_optional(nodes.root());
    }
}
