//! How a dialect writes an operation: the parser's tables, read backwards.

use crate::Dialect;
use crate::dialect::{Infix, Level, Meaning, Sequence};
use crate::ops::Op;
use crate::syntax::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A name or a literal.
    Atom,
    Call,
    /// `[a, b]`
    List,
    /// `a[i]`
    Index,
    /// `a!`
    Postfix,
    Prefix(Symbol, Level),
    /// Also an assignment, and `c ? a : b`.
    Infix(Symbol, Infix),
    /// `a, b, c` or `a; b; c`.
    Chain(Level),
    Let,
}

/// The operator for an operation on `count` operands, if the dialect has one.
pub fn operator(dialect: Dialect, op: Op, count: usize) -> Option<Notation> {
    let table = dialect.table();
    let prefix = |&(symbol, ..): &(Symbol, Op, Level)| {
        let (found, level) = dialect.prefix(symbol)?;
        (found == op).then_some(Notation::Prefix(symbol, level))
    };
    match (op, count) {
        (Op::List, _) if table.index.is_some() => Some(Notation::List),
        (_, 2..) if op == dialect.comma() => Some(Notation::Chain(Level::Comma)),
        (Op::Last, 2..) if table.sequence != Sequence::None => {
            Some(Notation::Chain(Level::Sequence))
        }
        (Op::If, _) => infix(dialect, Meaning::Conditional),
        (_, 1) if table.factorial == Some(op) => Some(Notation::Postfix),
        (_, 1) => table.prefix.iter().find_map(prefix),
        (_, 2) if table.index == Some(op) => Some(Notation::Index),
        (_, 2) => infix(dialect, Meaning::Apply(op)),
        _ => None,
    }
}

pub fn infix(dialect: Dialect, meaning: Meaning) -> Option<Notation> {
    Symbol::ALL.iter().find_map(|&symbol| {
        let infix = dialect.infix(symbol).filter(|infix| infix.meaning == meaning)?;
        Some(Notation::Infix(symbol, infix))
    })
}
