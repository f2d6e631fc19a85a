//! Which operand types an operation takes, and what it gives. The interpreter asks this of
//! values, and the checker and the optimiser ask it of types, so they cannot disagree.

use super::collections::General;
use super::{Argument, Helper, Op, Row, Statistic};
use super::{Numbers, Rules, Truth};
use crate::types::Types;
use crate::{Error, ErrorKind, Type};

#[derive(Clone, Copy, Debug)]
pub enum Typing {
    /// The int kernel if all operands are ints and there is one, else the float kernel.
    Numbers,
    /// As `Numbers`, and a whole constant is exact even with no int beside it.
    ToInt,
    /// As `Numbers`, or two strings.
    AddOrJoin,
    /// As `Numbers`, or two strings.
    Order,
    Equality,
    /// Anything that the dialect takes as true or false.
    Condition,
    /// Any number of numbers, or one list of them, combined from left to right by `step`.
    /// `start` gives the result for one item, and `empty` for none.
    Fold {
        step: Op,
        start: Op,
        empty: Option<f64>,
        keeps_winner: bool,
    },
    /// Any number of numbers, or one list of them, made into a float.
    Statistic(Statistic),
    /// The types of the helper's parameters.
    Helper(Helper),
    /// Nothing: the operation stands for text that is a type error wherever it is used.
    Refused,
    /// The passes handle these themselves, since not every operand need run.
    Control,
    /// The first signature that fits: parameters, of which the last repeats, and result.
    General {
        function: General,
        signatures: &'static [(&'static [Types], Types)],
    },
}

/// What an operation computes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Float,
    Int,
    /// Strings, lists, or values of different types.
    General,
}

#[derive(Clone, Copy, Debug)]
pub struct Resolved {
    pub domain: Domain,
    /// Before the dialect's [`Rules::coerced`].
    pub result: Types,
}

/// An operand of the wrong type.
#[derive(Clone, Copy, Debug)]
pub struct Mismatch {
    pub operand: usize,
    pub expected: Types,
    pub found: Type,
}

impl Mismatch {
    #[cold]
    pub fn to_error(self) -> Error {
        let error = Error::new(ErrorKind::wrong_type(self.expected, self.found));
        if self.found == Type::String && self.expected.meets(Types::NUMBER) {
            error.with_hint("strings never turn into numbers")
        } else if self.found == Type::Empty {
            error.with_hint("give it a default with `??`, as in `(name ?? 0)`")
        } else {
            error
        }
    }
}

/// For a `Fold` or a `Statistic`, `operands` are the items: the caller opens a single list first.
#[inline]
pub fn resolve(
    op: Op,
    rules: Rules,
    operands: impl Iterator<Item = Type> + Clone,
) -> Result<Resolved, Mismatch> {
    let row = op.row();
    let general = |result| Resolved { domain: Domain::General, result };
    let starts_with_string = || operands.clone().next() == Some(Type::String);
    match row.typing {
        Typing::AddOrJoin if starts_with_string() => {
            expect(operands, |_| Types::STRING).map(|_| general(Types::STRING))
        }
        Typing::Order if starts_with_string() => {
            expect(operands, |_| Types::STRING).map(|_| general(Types::BOOL))
        }
        Typing::Numbers | Typing::ToInt | Typing::AddOrJoin | Typing::Order => {
            numbers(row, rules, operands)
        }
        Typing::Fold { keeps_winner, .. } => {
            let resolved = numbers(row, rules, operands.clone())?;
            let is_mixed = keeps_winner
                && resolved.domain == Domain::Float
                && operands.clone().any(|operand| operand == Type::Int);
            Ok(if is_mixed { general(Types::NUMBER) } else { resolved })
        }
        Typing::Equality => {
            let mut pair = operands.clone();
            let (a, b) = (pair.next().unwrap_or(Type::Empty), pair.next().unwrap_or(Type::Empty));
            let comparable = rules.comparable_with(a);
            if comparable.has(b) && rules.numbers().has(a) {
                numbers(row, rules, operands)
            } else if comparable.has(b)
                || rules.compares_across_types
                || [a, b].contains(&Type::Empty)
            {
                Ok(general(Types::BOOL))
            } else {
                Err(Mismatch { operand: 1, expected: shown(comparable), found: b })
            }
        }
        Typing::Condition => expect(operands, |_| rules.conditions()).map(|_| general(Types::BOOL)),
        Typing::Statistic(_) => {
            expect(operands, |_| rules.numbers()).map(|_| general(Types::FLOAT))
        }
        Typing::Helper(Helper { function, .. }) => {
            let accepted = |index: usize| match function.parameters()[index] {
                Argument::Position => rules.positions(),
                Argument::Text | Argument::Pattern => Types::STRING,
            };
            expect(operands, accepted).map(|_| general(Types::of(function.result())))
        }
        Typing::Refused => {
            let found = operands.clone().next().unwrap_or(Type::Empty);
            Err(Mismatch { operand: 0, expected: Types::NONE, found })
        }
        Typing::Control => Ok(general(Types::ANY)),
        Typing::General { signatures, .. } => overloads(signatures, rules, &operands).map(general),
    }
}

#[inline]
fn numbers(
    row: &Row,
    rules: Rules,
    operands: impl Iterator<Item = Type>,
) -> Result<Resolved, Mismatch> {
    let accepted = if row.float.is_some() { rules.numbers() } else { Types::INT };
    let seen = expect(operands, |_| accepted)?;
    let domain = if seen == Types::INT && row.int.is_some() { Domain::Int } else { Domain::Float };
    let result = row.kernel(domain).map_or(Type::Float, |kernel| kernel.function.result());
    Ok(Resolved { domain, result: Types::of(result) })
}

fn overloads(
    signatures: &[(&[Types], Types)],
    rules: Rules,
    operands: &(impl Iterator<Item = Type> + Clone),
) -> Result<Types, Mismatch> {
    let mut furthest = Mismatch { operand: 0, expected: Types::NONE, found: Type::Empty };
    for &(parameters, result) in signatures {
        let accepted = |index: usize| match parameters[index.min(parameters.len() - 1)] {
            Types::NUMBER => rules.positions(),
            other => other,
        };
        match expect(operands.clone(), accepted) {
            Ok(_) => return Ok(result),
            Err(next) if next.operand > furthest.operand => furthest = next,
            Err(next) if next.operand == furthest.operand => {
                furthest = Mismatch { expected: furthest.expected | next.expected, ..next };
            }
            Err(_) => {}
        }
    }
    Err(furthest)
}

/// Gives the types seen.
#[inline]
fn expect(
    operands: impl Iterator<Item = Type>,
    accepted: impl Fn(usize) -> Types,
) -> Result<Types, Mismatch> {
    let mut seen = Types::NONE;
    for (operand, found) in operands.enumerate() {
        if !accepted(operand).has(found) {
            return Err(Mismatch { operand, expected: shown(accepted(operand)), found });
        }
        seen = seen | Types::of(found);
    }
    Ok(seen)
}

/// A bool that only counts as a number is not worth naming in a message.
fn shown(accepted: Types) -> Types {
    if accepted == Types::NUMBER | Types::BOOL { Types::NUMBER } else { accepted }
}

impl Rules {
    /// What arithmetic takes.
    #[inline]
    pub fn numbers(self) -> Types {
        if self.truth == Truth::BoolsOnly { Types::NUMBER } else { Types::NUMBER | Types::BOOL }
    }

    /// What can be a position in a list or a string.
    #[inline]
    pub fn positions(self) -> Types {
        if self.numbers == Numbers::Typed { Types::INT } else { self.numbers() }
    }

    /// What can be true or false.
    #[inline]
    pub fn conditions(self) -> Types {
        match self.truth {
            Truth::BoolsOnly => Types::BOOL,
            Truth::Coercing | Truth::Numeric => self.numbers(),
            Truth::Truthy => self.numbers() | Types::STRING | Types::LIST,
        }
    }

    /// The types whose values can equal a value of this type.
    #[inline]
    pub fn comparable_with(self, value_type: Type) -> Types {
        if !self.compares_across_types && self.numbers().has(value_type) {
            self.numbers()
        } else {
            Types::of(value_type)
        }
    }
}
