//! What the checker knows of a value, and what an operation makes of that.

use crate::dialect::Rules;
use crate::ops::{Mismatch, Op, Typing, check_searchable, resolve};
use crate::types::Types;
use crate::{Type, Value};

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub types: Types,
    /// The types of the items, if it is a list.
    pub items: Types,
    /// Whether the formula can really give each of the types. If not, as for an item of a list
    /// from outside, an operation is refused only when it suits none of them.
    pub is_precise: bool,
}

impl Shape {
    pub const UNKNOWN: Self = Self { types: Types::ANY, items: Types::ANY, is_precise: false };

    #[inline]
    pub fn of(types: Types) -> Self {
        let items = if types.has(Type::List) { Types::ANY } else { Types::NONE };
        Self { types, items, is_precise: types != Types::ANY }
    }

    pub fn list_of(items: Types) -> Self {
        Self { items, ..Self::of(Types::LIST) }
    }

    #[inline]
    pub fn of_value(value: &Value) -> Self {
        match value {
            Value::List(items) => Self::list_of(
                items.iter().fold(Types::NONE, |all, item| all | Types::of(item.type_of())),
            ),
            _ => Self::of(Types::of(value.type_of())),
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            types: self.types | other.types,
            items: self.items | other.items,
            is_precise: self.is_precise && other.is_precise,
        }
    }

    #[inline]
    pub fn coerced(self, rules: Rules) -> Self {
        Self { types: rules.coerced(self.types), items: rules.coerced(self.items), ..self }
    }

    /// Any one of the items.
    pub fn item(self) -> Self {
        let is_one_kind = Types::NUMBER.contains(self.items) || self.items.members().count() == 1;
        if self.items == Types::NONE {
            Self::UNKNOWN
        } else {
            Self { is_precise: is_one_kind, ..Self::of(self.items) }
        }
    }

    /// The old types and the new one, if assigning `value` can change the type of a variable. Two
    /// equal sets pass, since they may go together, as in `n = n + 1`.
    pub fn retyped_by(self, value: Self) -> Option<(Types, Type)> {
        let (gained, lost) = (value.types.without(self.types), self.types.without(value.types));
        if !self.types.meets(value.types) || (value.is_precise && gained != Types::NONE) {
            Some((self.types, gained.summary()))
        } else {
            (self.is_precise && lost != Types::NONE).then(|| (lost, value.types.summary()))
        }
    }

    /// The items of a list, or else the value itself.
    fn spread(self) -> Types {
        self.types.without(Types::LIST) | self.items
    }

    /// Whether `check` passes for every type that this can be, or for some if it is not sure.
    pub fn require(self, check: impl Fn(Type) -> Result<(), Mismatch>) -> Result<(), Mismatch> {
        let first_failure = self.types.members().find_map(|value_type| check(value_type).err());
        first_failure
            .filter(|_| {
                self.is_precise || self.types.members().all(|value_type| check(value_type).is_err())
            })
            .map_or(Ok(()), Err)
    }
}

/// The result of any operation but those of [`Typing::Control`].
#[inline]
pub fn apply(op: Op, operands: &[Shape], rules: Rules) -> Result<Shape, Mismatch> {
    let all = |types: fn(Shape) -> Types, operands: &[Shape]| {
        operands.iter().fold(Types::NONE, |all, &operand| all | types(operand))
    };
    match (op, operands) {
        (Op::Concat, _) => return Ok(Shape::of(Types::STRING)),
        (Op::List, _) => return Ok(Shape::list_of(all(|operand| operand.types, operands))),
        (Op::Flatten, _) => return Ok(Shape::list_of(all(Shape::spread, operands))),
        (Op::Append, [first, rest @ ..]) => {
            return Ok(Shape::list_of(first.spread() | all(|operand| operand.types, rest)));
        }
        _ if matches!(op.row().typing, Typing::Fold { .. }) => return fold(op, operands, rules),
        _ => {}
    }
    let result = combine(op, operands, rules)?;
    Ok(match (op, operands) {
        (Op::Index | Op::TruncatingIndex, [list, _]) if list.types == Types::LIST => list.item(),
        (Op::ConcatOrMerge, [a, b]) => Shape { items: a.items | b.items, ..result },
        (Op::FloatList, _) => Shape::list_of(Types::FLOAT),
        (Op::In | Op::InList | Op::IndexIn, [item, list]) => {
            search(*item, 0, *list, rules).map(|()| result)?
        }
        (Op::Contains | Op::IndexOf, [list, item]) => {
            search(*item, 1, *list, rules).map(|()| result)?
        }
        _ => result,
    })
}

fn search(item: Shape, operand: usize, list: Shape, rules: Rules) -> Result<(), Mismatch> {
    item.require(|value_type| check_searchable(value_type, list.items, rules))
        .map_err(|mismatch| Mismatch { operand, ..mismatch })
}

fn fold(op: Op, operands: &[Shape], rules: Rules) -> Result<Shape, Mismatch> {
    let blaming = |operand| move |mismatch| Mismatch { operand, ..mismatch };
    match operands {
        [] => Ok(Shape::of(Types::FLOAT)),
        [only] if only.types.has(Type::List) => {
            let item = only.item();
            let item = Shape { types: item.types | only.types.without(Types::LIST), ..item };
            combine(op, &[item, item], rules).map_err(blaming(0))
        }
        [first, rest @ ..] => {
            (1..).zip(rest).try_fold(combine(op, &[*first], rules)?, |so_far, (position, &next)| {
                combine(op, &[so_far, next], rules).map_err(blaming(position))
            })
        }
    }
}

/// Asks [`resolve`] about every combination of the types of up to three operands.
#[inline]
fn combine(op: Op, operands: &[Shape], rules: Rules) -> Result<Shape, Mismatch> {
    // Only a formula over numbers has more, and it types any number of operands alike.
    if let [a, b, rest @ ..] = operands
        && rest.len() > 1
    {
        return (2..).zip(rest).try_fold(
            combine(op, &[*a, *b], rules)?,
            |so_far, (operand, &next)| {
                combine(op, &[so_far, next], rules)
                    .map_err(|mismatch| Mismatch { operand, ..mismatch })
            },
        );
    }
    let members = |position: usize| {
        operands.get(position).map_or(Types::EMPTY, |operand| operand.types).members()
    };
    let (mut results, mut first_mismatch) = (Types::NONE, None);
    for a in members(0) {
        for b in members(1) {
            for c in members(2) {
                match resolve(op, rules, [a, b, c][..operands.len()].iter().copied()) {
                    Ok(resolved) => results = results | resolved.result,
                    // Blame an operand that is sure, where one is at fault.
                    Err(mismatch)
                        if first_mismatch
                            .is_none_or(|first: Mismatch| !operands[first.operand].is_precise) =>
                    {
                        first_mismatch = Some(mismatch);
                    }
                    Err(_) => {}
                }
            }
        }
    }
    let is_precise = operands.iter().all(|operand| operand.is_precise);
    match first_mismatch {
        Some(mismatch) if is_precise || results == Types::NONE => Err(mismatch),
        _ => {
            let result = Shape::of(results);
            Ok(Shape {
                is_precise: result.is_precise && (is_precise || results.summary() != Type::Any),
                ..result
            })
        }
    }
}
