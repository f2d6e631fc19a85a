//! What the checker knows of a value, and what an operation makes of that.

use super::LayoutId;
use crate::dialect::Rules;
use crate::ops::{Domain, Mismatch, Op, Typing, check_searchable, resolve};
use crate::types::Types;
use crate::{Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub types: Types,
    /// The types of the items, if it is a list.
    pub items: Types,
    /// Whether the formula can really give each of the types. If not, as for an item of a list
    /// from outside, an operation is refused only when it suits none of them.
    pub is_precise: bool,
    /// Whether its null is left to fail when it comes, since `a != null && a > 5` rules it out.
    pub allows_null: bool,
    /// What is inside it, if that is known and it is a list or a record.
    pub layout: Option<LayoutId>,
}

impl Shape {
    pub const UNKNOWN: Self = Self::of(Types::ANY);
    /// Of no value at all, so that joining it changes nothing.
    pub const NEVER: Self = Self::of(Types::NONE);
    pub const NULL: Self = Self::NEVER.optional();

    #[inline]
    pub const fn of(types: Types) -> Self {
        let items = if types.has(Type::List) { Types::ANY } else { Types::NONE };
        Self {
            types,
            items,
            is_precise: !types.contains(Types::ANY),
            allows_null: false,
            layout: None,
        }
    }

    /// This, or null.
    #[must_use]
    pub const fn optional(self) -> Self {
        Self { types: self.types.or(Types::EMPTY), allows_null: true, ..self }
    }

    /// This, where it is known to have one of these types.
    #[must_use]
    pub fn only(self, types: Types) -> Self {
        let types = self.types.without(Types::ANY.without(types));
        let is_precise = self.is_precise || types.summary() != Type::Any;
        Self { types, is_precise, allows_null: self.allows_null && types.has(Type::Empty), ..self }
    }

    fn tolerates(self, found: Type) -> bool {
        found == Type::Empty && self.allows_null && self.types != Types::EMPTY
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
            Value::Empty => Self::NULL,
            _ => Self::of(Types::of(value.type_of())),
        }
    }

    /// A value that has either shape. [`Shapes::join`](super::Shapes::join) keeps more of its inside.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let is_hollow = |shape: Self| !shape.types.has(Type::Record) && shape.items == Types::NONE;
        let layout = match (is_hollow(self), is_hollow(other)) {
            (true, _) => other.layout,
            (_, true) => self.layout,
            _ => self.layout.filter(|_| self.layout == other.layout),
        };
        Self {
            layout,
            allows_null: self.allows_null || other.allows_null,
            types: self.types | other.types,
            items: self.items | other.items,
            is_precise: self.is_precise && other.is_precise,
        }
    }

    #[inline]
    #[must_use]
    pub fn coerced(self, rules: Rules) -> Self {
        Self { types: rules.coerced(self.types), items: rules.coerced(self.items), ..self }
    }

    /// Any one of the items.
    #[must_use]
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

    /// Whether `check` passes for every type that this can be, or for some if it is not precise.
    pub fn require(self, check: impl Fn(Type) -> Result<(), Mismatch>) -> Result<(), Mismatch> {
        self.require_each(&check)
    }

    fn require_each(self, check: &dyn Fn(Type) -> Result<(), Mismatch>) -> Result<(), Mismatch> {
        let mut doubtful = self.types.members().filter(|&found| !self.tolerates(found));
        match doubtful.find_map(|found| check(found).err()) {
            Some(first)
                if self.is_precise || self.types.members().all(|found| check(found).is_err()) =>
            {
                Err(first)
            }
            _ => Ok(()),
        }
    }
}

/// The shape of a result, and the domain if it is the same for all types of the operands.
pub type Outcome = Result<(Shape, Option<Domain>), Mismatch>;

/// The result of any operation but those of [`Typing::Control`].
#[inline]
pub fn apply(op: Op, operands: &[Shape], rules: Rules) -> Result<Shape, Mismatch> {
    outcome(op, operands, rules).map(|(shape, _)| shape)
}

pub fn outcome(op: Op, operands: &[Shape], rules: Rules) -> Outcome {
    let general = |shape| Ok((shape, Some(Domain::General)));
    let all = |types: fn(Shape) -> Types, operands: &[Shape]| {
        operands.iter().fold(Types::NONE, |all, &operand| all | types(operand))
    };
    match (op, operands) {
        (Op::Concat, _) => return general(Shape::of(Types::STRING)),
        (Op::Record, _) => return general(Shape::of(Types::RECORD)),
        (Op::List, _) => return general(Shape::list_of(all(|operand| operand.types, operands))),
        (Op::Flatten, _) => return general(Shape::list_of(all(Shape::spread, operands))),
        (Op::Append, [first, rest @ ..]) => {
            return general(Shape::list_of(first.spread() | all(|operand| operand.types, rest)));
        }
        _ if matches!(op.row().typing, Typing::Fold { .. } | Typing::Statistic(_)) => {
            return fold(op, operands, rules);
        }
        _ => {}
    }
    let (result, domain) = combine(op, operands, rules)?;
    let shape = match (op, operands) {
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
    };
    Ok((shape, domain))
}

fn search(item: Shape, operand: usize, list: Shape, rules: Rules) -> Result<(), Mismatch> {
    item.require(|value_type| check_searchable(value_type, list.items, rules))
        .map_err(|mismatch| Mismatch { operand, ..mismatch })
}

fn fold(op: Op, operands: &[Shape], rules: Rules) -> Outcome {
    match *operands {
        [] => Ok((Shape::of(Types::FLOAT), Some(Domain::Float))),
        [only] if only.types.has(Type::List) => {
            let item = only.item();
            let types = item.types | only.types.without(Types::LIST);
            // The layout is not at hand, and a list's null is as optional as a field's.
            let allows_null = only.allows_null || only.layout.is_some();
            fold_items(op, Shape { types, allows_null, ..item }, rules)
        }
        _ => pairwise(op, operands, rules),
    }
}

/// A fold over any number of items of one shape.
pub fn fold_items(op: Op, item: Shape, rules: Rules) -> Outcome {
    combine(op, &[item, item], rules).map_err(|mismatch| Mismatch { operand: 0, ..mismatch })
}

/// An operation that types any number of operands as it does two.
fn pairwise(op: Op, operands: &[Shape], rules: Rules) -> Outcome {
    let first = combine(op, &operands[..1], rules)?;
    (1..).zip(&operands[1..]).try_fold(first, |(so_far, _), (operand, &next)| {
        combine(op, &[so_far, next], rules).map_err(|mismatch| Mismatch { operand, ..mismatch })
    })
}

/// Asks [`resolve`] about every combination of the operands' types.
fn combine(op: Op, operands: &[Shape], rules: Rules) -> Outcome {
    // Only a formula over numbers has more.
    if operands.len() > 3 {
        return pairwise(op, operands, rules);
    }
    let members = |position: usize| {
        operands.get(position).map_or(Types::EMPTY, |operand| operand.types).members()
    };
    let (mut results, mut first_mismatch) = (Types::NONE, None);
    let (mut domain, mut has_other_domains) = (None, false);
    for a in members(0) {
        for b in members(1) {
            for c in members(2) {
                let types = [a, b, c];
                let has_null =
                    operands.iter().zip(types).any(|(shape, found)| shape.tolerates(found));
                match resolve(op, rules, types[..operands.len()].iter().copied()) {
                    Ok(resolved) => {
                        results = results | resolved.result;
                        has_other_domains |=
                            *domain.get_or_insert(resolved.domain) != resolved.domain;
                    }
                    // Blame an operand that is precise, where one is at fault.
                    Err(mismatch)
                        if !has_null
                            && first_mismatch.is_none_or(|first: Mismatch| {
                                !operands[first.operand].is_precise
                            }) =>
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
            let is_precise = result.is_precise && (is_precise || results.summary() != Type::Any);
            Ok((Shape { is_precise, ..result }, domain.filter(|_| !has_other_domains)))
        }
    }
}
