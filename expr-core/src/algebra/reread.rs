//! The last step of a rewrite: print the result, and parse that text.

use alloc::string::String;
use core::fmt;
use core::mem::discriminant;

use super::emit::emit;
use super::sharing::Sharing;
use super::terms::{Id, Terms};
use super::{Brackets, print, result_too_large, unsupported};
use crate::tree::{Kind, Nodes, Tree};
use crate::{Error, ErrorKind, Limit};

/// A string that refuses to grow past a length.
struct Bounded {
    text: String,
    longest: usize,
}

impl fmt::Write for Bounded {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        if self.text.len() + piece.len() > self.longest {
            return Err(fmt::Error);
        }
        self.text.push_str(piece);
        Ok(())
    }
}

pub fn reread(mut terms: Terms, root: Id, sharing: Option<Sharing<'_>>) -> Result<Tree, Error> {
    let mut nodes = Nodes::default();
    emit(&mut terms, root, sharing, &mut nodes)?;
    let Terms { tree: mut meant, grammar, .. } = terms;
    (meant.nodes, meant.written) = (nodes, None);

    let limits = &grammar.limits;
    let mut out = Bounded { text: String::new(), longest: limits.get(Limit::SourceBytes) };
    let too_large = |limit| meant.blame(meant.nodes.root(), result_too_large(limit, limits));
    print(&mut out, &meant, Brackets::Fewest).map_err(|_| too_large(Limit::SourceBytes))?;

    // A few things have no text, such as a sequence in brackets where `;` separates arguments, or
    // a late function with the name of a built-in. What is printed for them reads as another tree.
    let refusal = |at| {
        let reason = "this cannot be written so that it keeps its meaning";
        meant.blame(at, unsupported(reason))
    };
    let read = super::expand::parse(&grammar, &out.text).map_err(|error| match *error.kind() {
        ErrorKind::LimitExceeded { limit, .. } => too_large(limit),
        _ => refusal(meant.nodes.root()).caused_by(error.into()),
    })?;
    let differs = |&at: &usize| {
        let node = read.as_written().get(at);
        node.is_none_or(|node| !is_same((&meant, meant.nodes[at].kind), (&read, node.kind)))
    };
    let is_longer = read.as_written().len() > meant.nodes.len();
    match (0..meant.nodes.len()).find(differs).or(is_longer.then(|| meant.nodes.root())) {
        Some(at) => Err(refusal(at)),
        None => Ok(read),
    }
}

fn is_same((meant, a): (&Tree, Kind), (read, b): (&Tree, Kind)) -> bool {
    match (a, b) {
        (Kind::Apply { op: a, .. }, Kind::Apply { op: b, .. }) if a != b => false,
        // Under `late_functions`, a new built-in is read as the fallback of a late call.
        (Kind::Apply { op, count, .. }, Kind::Call { callee, count: found }) => {
            count == found && read.fallback(callee, count) == Some(op)
        }
        (Kind::Variable { or_constant: a, .. }, Kind::Variable { or_constant: b, .. }) => a == b,
        (Kind::Call { callee: a, .. }, Kind::Call { callee: b, .. })
            if !meant.callees[a as usize].is_same(&read.callees[b as usize]) =>
        {
            false
        }
        _ => discriminant(&a) == discriminant(&b) && a.child_count() == b.child_count(),
    }
}
