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
    let mut first = operands.clone();
    let first_two = [first.next().unwrap_or(Type::Empty), first.next().unwrap_or(Type::Empty)];
    resolve_row(op.row(), rules, first_two, &move |accepted| expect(operands.clone(), accepted))
}

/// [`expect`] on the operands. With it, one copy of the rules serves every kind of iterator.
type Expect<'a> = &'a dyn Fn(&dyn Fn(usize) -> Types) -> Result<Types, Mismatch>;

/// `a` and `b` are the first operands, or `Empty` where there are none.
fn resolve_row(
    row: &Row,
    rules: Rules,
    [a, b]: [Type; 2],
    expect: Expect<'_>,
) -> Result<Resolved, Mismatch> {
    let general = |result| Resolved { domain: Domain::General, result };
    let numbers = || -> Result<(Resolved, Types), Mismatch> {
        let accepted = if row.float.is_some() { rules.numbers() } else { Types::INT };
        let seen = expect(&|_| accepted)?;
        let is_int = seen == Types::INT && row.int.is_some();
        let domain = if is_int { Domain::Int } else { Domain::Float };
        let result = row.kernel(domain).map_or(Type::Float, |kernel| kernel.function.result());
        Ok((Resolved { domain, result: Types::of(result) }, seen))
    };
    match row.typing {
        Typing::AddOrJoin | Typing::Order if a == Type::String => {
            expect(&|_| Types::STRING)?;
            Ok(general(if matches!(row.typing, Typing::Order) {
                Types::BOOL
            } else {
                Types::STRING
            }))
        }
        Typing::Numbers | Typing::ToInt | Typing::AddOrJoin | Typing::Order => Ok(numbers()?.0),
        Typing::Fold { keeps_winner, .. } => {
            let (resolved, seen) = numbers()?;
            let is_mixed = keeps_winner && resolved.domain == Domain::Float && seen.has(Type::Int);
            Ok(if is_mixed { general(Types::NUMBER) } else { resolved })
        }
        Typing::Equality => {
            let comparable = rules.comparable_with(a);
            if comparable.has(b) && rules.numbers().has(a) {
                Ok(numbers()?.0)
            } else if comparable.has(b)
                || rules.compares_across_types
                || a == Type::Empty
                || b == Type::Empty
            {
                Ok(general(Types::BOOL))
            } else {
                Err(Mismatch { operand: 1, expected: shown(comparable), found: b })
            }
        }
        Typing::Condition => expect(&|_| rules.conditions()).and(Ok(general(Types::BOOL))),
        Typing::Statistic(_) => expect(&|_| rules.numbers()).and(Ok(general(Types::FLOAT))),
        Typing::Helper(Helper { function, .. }) => {
            expect(&|index| match function.parameters()[index] {
                Argument::Position => rules.positions(),
                Argument::Text | Argument::Pattern => Types::STRING,
            })?;
            Ok(general(Types::of(function.result())))
        }
        Typing::Refused => Err(Mismatch { operand: 0, expected: Types::NONE, found: a }),
        Typing::Control => Ok(general(Types::ANY)),
        Typing::General { signatures, .. } => overloads(signatures, rules, expect).map(general),
    }
}

fn overloads(
    signatures: &[(&[Types], Types)],
    rules: Rules,
    expect: Expect<'_>,
) -> Result<Types, Mismatch> {
    let mut furthest = Mismatch { operand: 0, expected: Types::NONE, found: Type::Empty };
    for &(parameters, result) in signatures {
        let accepted = |index: usize| match parameters[index.min(parameters.len() - 1)] {
            Types::NUMBER => rules.positions(),
            other => other,
        };
        match expect(&accepted) {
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
    accepted: &dyn Fn(usize) -> Types,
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
