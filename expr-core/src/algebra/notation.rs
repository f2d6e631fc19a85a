//! How a dialect writes an operation: the parser's tables, read backwards.

use crate::Dialect;
use crate::dialect::{Infix, Level, Meaning, Sequence, Symbol};
use crate::ops::Op;
use crate::tree::{Function, Grammar, Spelling};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A name or a literal.
    Atom,
    Call,
    /// `[a, b]`
    List,
    /// `a[i]`
    Index,
    /// `{a: b}`
    Record,
    /// `a.b`
    Field,
    /// The string of a record or a field.
    Key,
    /// `a!`
    Postfix,
    Prefix(Symbol, Level),
    /// Also an assignment, and `c ? a : b`.
    Infix(Symbol, Infix),
    /// The negation in `a not in b`, which has no text of its own.
    NotIn(Infix),
    /// `a, b, c`, `a; b; c` or `a ?? b ?? c`.
    Chain(Level),
    Let,
    /// `(a, b) => c`
    Lambda,
    /// `f(a, b) = c`, as the name and the `Parameters`.
    Define,
    Parameters,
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
        (Op::Record, _) if table.has_data => Some(Notation::Record),
        (Op::Field, _) if table.has_data => Some(Notation::Field),
        (Op::Coalesce, _) if table.has_data => Some(Notation::Chain(Level::Coalesce)),
        (Op::Define, _) if table.has_definitions => Some(Notation::Define),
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

/// A way to write the operation that the grammar reads back: `preferred` if it still means that,
/// or else one of the same sort.
pub fn spelling(grammar: &Grammar, op: Op, count: usize, preferred: Spelling) -> Option<Spelling> {
    let dialect = grammar.dialect;
    let as_operator = || operator(dialect, op, count).map(|_| Spelling::Operator);
    let as_function = || {
        let candidates = dialect.built_ins().filter(|(_, entry)| {
            dialect.operation(entry) == Some(op)
                && entry.arity().accepts(count)
                && matches!(grammar.function(entry.name), Some(Function::BuiltIn(_)))
        });
        let spellings = candidates.map(|(index, _)| Spelling::Function(index));
        spellings.min_by_key(|&spelling| spelling != preferred)
    };
    if preferred == Spelling::Operator {
        as_operator().or_else(as_function)
    } else {
        as_function().or_else(as_operator)
    }
}
