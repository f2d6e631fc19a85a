//! The partial derivatives of a formula that runs on the interpreter, one `derivative` for each.

use alloc::vec::Vec;

use crate::algebra::derivative::expand_derivatives;
use crate::algebra::import::push_like;
use crate::algebra::terms::is_pure;
use crate::algebra::{result_too_large, unsupported};
use crate::ops::Op;
use crate::tree::{Kind, Name, Nodes, Tree};
use crate::{Error, Limit};

/// A tree that gives a list: each result of `tree`, and then its partial derivatives. `tree` gives
/// a list of `count` results, or without a count one number.
pub fn tree_with_partials(
    tree: &Tree,
    count: Option<usize>,
    variables: &[&str],
) -> Result<Tree, Error> {
    let mut result = tree.with_fallbacks(|_| true).into_owned();
    let (original, width) = (core::mem::take(&mut result.nodes), variables.len() + 1);
    let blame = |at: usize, error: Error| error.at(original[at].span).in_text(tree.source());
    if let Some(at) = original.iter().position(|node| !is_pure(tree, node.kind)) {
        let reason = "this formula is not compiled to numeric code, so its gradient would repeat this effect";
        return Err(blame(at, unsupported(reason)));
    } else if original.len().saturating_mul(width) > tree.limits.get(Limit::Nodes) {
        return Err(blame(original.root(), result_too_large(Limit::Nodes, &tree.limits)));
    }

    // `let f = …; let dx = derivative(…, x); [f[0], dx[0], f[1], dx[1]]`
    let (mut nodes, span) = (Nodes::default(), original[original.root()].span);
    let locals: Vec<_> = (0..width).map(|_| result.add_local("")).collect();
    for variable in [None].into_iter().chain(variables.iter().map(Some)) {
        for node in original.iter() {
            push_like(&mut nodes, node.kind, node.span, node);
        }
        if let Some(variable) = variable {
            let name = (0..tree.names.len() as u32).find(|&name| tree.name(name) == *variable);
            let name = name.unwrap_or_else(|| {
                let text = result.add_spelling(variable);
                result.names.push(Name { text, constant: None });
                result.names.len() as u32 - 1
            });
            nodes.push(Kind::Variable { name, or_constant: false }, span);
            nodes.push(Kind::operator(Op::Derivative, 2), span);
        }
    }
    for index in 0..count.unwrap_or(1) {
        for &local in &locals {
            nodes.push(Kind::Local(local), span);
            if count.is_some() {
                nodes.push(Kind::Int(index as i64), span);
                nodes.push(Kind::operator(Op::Index, 2), span);
            }
        }
    }
    nodes.push(Kind::operator(Op::List, (count.unwrap_or(1) * width) as u32), span);
    locals.iter().rev().for_each(|&local| nodes.push(Kind::Let(local), span));
    result.nodes = nodes;
    expand_derivatives(&mut result).map_err(|error| error.in_text(tree.source()))?;
    crate::syntax::compile_patterns(&mut result).map_err(|error| error.in_text(tree.source()))?;
    Ok(result)
}
