//! Compiles the literal patterns of a tree, once each.

use crate::maps::NameMap;
use crate::math::{Budget, Pattern, PatternError};
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Kind, Tree};
use crate::{Error, ErrorKind};

/// Fills [`Tree::patterns`]. The error has no text yet.
pub fn compile_patterns(tree: &mut Tree) -> Result<(), Error> {
    if !cfg!(feature = "regex") || tree.literals.is_empty() {
        return Ok(());
    }
    let (mut budget, mut known) = (Budget::new(&tree.limits), NameMap::default());
    for (at, node) in tree.nodes.iter().enumerate() {
        let (op, is_late) = match node.kind {
            Kind::Apply { op, .. } => (Some(op), false),
            Kind::Call { callee, count } => (tree.fallback(callee, count), true),
            _ => continue,
        };
        if !matches!(op, Some(Op::Matches | Op::RegexReplace)) {
            continue;
        }
        let operand = tree.nodes.child(at, 1);
        let (Kind::Literal(literal), Some(text)) =
            (tree.nodes[operand].kind, tree.text_literal(operand))
        else {
            continue;
        };
        if tree.patterns.get(literal as usize).is_some() {
            // It came with a definition.
            continue;
        }
        if known.get(text).is_none() {
            known.insert(alloc::string::String::from(text), Pattern::new(&mut budget, text));
        }
        match known.get(text).cloned() {
            Some(Ok(pattern)) => tree.patterns.insert(literal as usize, pattern),
            // The scope's function of that name may read patterns of another kind.
            Some(Err(error)) if !is_late => return Err(locate(tree, operand, error)),
            _ => {}
        }
    }
    tree.patterns.built_bytes += Budget::new(&tree.limits).total().saturating_sub(budget.total());
    Ok(())
}

fn locate(tree: &Tree, at: usize, error: PatternError) -> Error {
    let literal = tree.nodes[at].span;
    match error {
        PatternError::Limit(kind) => Error::fault(kind, &tree.limits).at(literal),
        PatternError::Syntax(reason, bytes) => {
            let javascript = tree.dialect.table().javascript_escapes;
            let [start, end] = [bytes.start, bytes.end].map(|offset| {
                super::string::source_offset(tree.source(), literal, offset, javascript)
            });
            let span = start.zip(end).map_or(literal, |(start, end)| Span::new(start, end));
            Error::new(ErrorKind::InvalidPattern { reason }).at(span)
        }
    }
}
