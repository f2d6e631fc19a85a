//! Formulas as data: printing and rewriting.
//!
//! `notation` and `layout` decide how a tree is written, and `print` writes it.
//!
//! A rewrite (`substitute`, `simplify`, `standard`, `derivative`) reads a tree into `terms`, where
//! parts can be shared and rearranged. `emit` flattens the result, and `reread` prints it and
//! parses the text. So the result has a text for its errors to point into, is within the limits,
//! and is known to read back.
//!
//! `expand` replaces calls to definitions and to `derivative` as a formula is read. `gradient` uses
//! the same derivative rules on the IR.

mod closed;
mod constants;
mod derivative;
mod emit;
mod expand;
mod gradient;
mod import;
mod layout;
mod notation;
mod print;
mod reread;
mod sharing;
mod simplify;
mod standard;
mod substitute;
mod templates;
mod terms;

pub(crate) use constants::parts;
pub use derivative::derivative;
pub(crate) use expand::expand;
pub use gradient::{program_with_partials, tree_with_partials};
pub(crate) use import::{Import, add_local, push_like};
pub use layout::Brackets;
pub use print::{outline, print};
pub use simplify::simplify;
pub use standard::to_standard;
pub use substitute::substitute;
pub(crate) use terms::may_be_record;

use alloc::string::String;
use core::ops::Range;

use crate::ops::Op;
use crate::tree::{Kind, Nodes, Tree};
use crate::{Error, ErrorKind};

fn unsupported(reason: impl Into<String>) -> Error {
    Error::new(ErrorKind::unsupported(reason))
}

fn is_derivative(kind: Kind) -> bool {
    matches!(kind, Kind::Apply { op: Op::Derivative, .. })
}

/// The locals that a node binds.
fn bound_by(kind: Kind) -> Range<u32> {
    match kind {
        Kind::Let(local) => local..local + 1,
        Kind::Lambda { first_local, count } => first_local..first_local + u32::from(count),
        _ => 0..0,
    }
}

/// The nodes as written, unless they call `derivative`: its result depends on how its operand is
/// made, so it must be taken before any variable in there is replaced.
fn nodes_to_rewrite(tree: &Tree) -> &Nodes {
    let written = tree.as_written();
    if written.iter().any(|node| is_derivative(node.kind)) { &tree.nodes } else { written }
}

fn result_too_large(limit: crate::Limit, limits: &crate::Limits) -> Error {
    Error::limit(limit, limits).with_note("it is the rewritten formula that would pass the limit")
}
