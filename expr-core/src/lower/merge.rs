//! One item from alternatives: the sides of a conditional, the items of a list at an unknown index,
//! or the turns of a loop. They are merged leaf by leaf.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::{Form, Item, Lowered, Lowering, Refusal};
use crate::ir::{Branch, Operand, Repr};
use crate::{Error, ErrorKind, Type};

/// Gets each set of matching leaves, and must give a float if their types differ.
type Join<'j, L> = &'j mut dyn FnMut(&mut L, &[Operand]) -> Operand;

impl<const RUST: bool> Lowering<'_, RUST> {
    /// The value of a conditional that has just ended.
    pub(super) fn merge(&mut self, branch: &Branch, sides: &[Item; 2]) -> Lowered<Item> {
        // The phis must stand together, so a second walk does what follows them.
        let mut merged = Vec::new();
        let outcome = self.zip(sides, &mut |this, leaves| {
            merged.push(this.merge_leaves(branch, leaves));
            Operand::Int(0)
        });
        if RUST && outcome.is_err() && sides.iter().all(|side| self.type_of(side) == Type::List) {
            return self.either(branch, sides);
        }
        outcome?;
        let mut merged = merged.into_iter();
        self.zip(sides, &mut |this, _| match merged.next() {
            Some((both, None)) => both,
            Some((if_true, Some(if_false))) => {
                let (if_true, if_false) =
                    (this.builder.widen(if_true), this.builder.widen(if_false));
                this.builder.select(branch.condition, if_true, if_false)
            }
            None => unreachable!("both walks meet the same leaves"),
        })
    }

    /// One operand for both sides, or one for each if they must still be widened.
    fn merge_leaves(&mut self, branch: &Branch, leaves: &[Operand]) -> (Operand, Option<Operand>) {
        let [mut a, mut b] = [leaves[0], leaves[1]];
        if !self.are_alike(&[a, b]) {
            [a, b] = [a, b]
                .map(|leaf| if leaf.word().is_some() { self.builder.widen(leaf) } else { leaf });
        }
        if self.are_alike(&[a, b]) {
            return (self.builder.merge(branch, a, b), None);
        }
        let [no_a, no_b] = [a, b].map(|leaf| Operand::blank(self.builder.repr(leaf)));
        (self.builder.merge(branch, a, no_a), Some(self.builder.merge(branch, no_b, b)))
    }

    /// Two lists of different forms, each kept as it is for whoever walks them.
    fn either(&mut self, branch: &Branch, [a, b]: &[Item; 2]) -> Lowered<Item> {
        let mut carry_out = |list, is_first| {
            self.map_leaves(list, &mut |this, leaf| {
                let blank = Operand::blank(this.builder.repr(leaf));
                match (branch.holds(leaf), is_first) {
                    (false, _) => leaf,
                    (true, true) => this.builder.merge(branch, leaf, blank),
                    (true, false) => this.builder.merge(branch, blank, leaf),
                }
            })
        };
        let parts = [Item::Scalar(branch.condition), carry_out(a, true)?, carry_out(b, false)?];
        self.compound(Form::Either, parts.into())
    }

    pub(super) fn are_alike(&self, leaves: &[Operand]) -> bool {
        let type_of = |&leaf: &Operand| self.type_of(&Item::Scalar(leaf));
        leaves.iter().all(|leaf| type_of(leaf) == type_of(&leaves[0]))
    }

    /// The same item with other leaves.
    pub(super) fn map_leaves(
        &mut self,
        item: &Item,
        change: &mut dyn FnMut(&mut Self, Operand) -> Operand,
    ) -> Lowered<Item> {
        self.zip(core::slice::from_ref(item), &mut |this, leaves| change(this, leaves[0]))
    }

    /// An item that says how one like this is held, and has no value.
    pub(super) fn blank(&mut self, item: &Item) -> Lowered<Item> {
        self.map_leaves(item, &mut |this, leaf| Operand::blank(this.builder.repr(leaf)))
    }

    /// The [blank](Self::blank) that can hold any of the items.
    pub(super) fn common_blank(&mut self, items: &[Item]) -> Lowered<Item> {
        self.zip(items, &mut |this, leaves| {
            let is_alike = this.are_alike(leaves);
            Operand::blank(if is_alike { this.builder.common_repr(leaves) } else { Repr::Float })
        })
    }

    /// Makes one item of several alternatives with the same shape.
    pub(super) fn zip(&mut self, sides: &[Item], join: Join<'_, Self>) -> Lowered<Item> {
        let (mut leaves, mut lists) = (Vec::new(), Vec::new());
        let (mut is_mixed, mut may_be_int, mut all_numeric) = (false, false, true);
        let (mut nulls, mut has_optional) = (0, false);
        for side in sides {
            let value_type = self.type_of(side);
            is_mixed |= value_type != self.type_of(&sides[0]) || matches!(side, Item::Mixed { .. });
            may_be_int |= self.may_be_int(side);
            all_numeric &= self.rules.numbers().has(value_type);
            match side {
                Item::Scalar(leaf) | Item::Mixed { float: leaf, .. } => leaves.push(*leaf),
                Item::List(list) => lists.push(self.visit(list)?),
                Item::Empty => nulls += 1,
                Item::Optional { .. } => has_optional = true,
                Item::Compound(..) => {}
            }
        }
        if nulls == sides.len() {
            Ok(Item::Empty)
        } else if has_optional
            || (nulls > 0 && (self.walks > 0 || self.tree.dialect.table().has_data))
        {
            self.zip_optional(sides, join)
        } else if leaves.len() == sides.len() && (all_numeric || !is_mixed) {
            let float = join(self, &leaves);
            Ok(if is_mixed { Item::Mixed { float, may_be_int } } else { Item::Scalar(float) })
        } else if lists.len() == sides.len() {
            let items = self.zip_columns(&lists, join)?;
            self.list(items)
        } else if is_mixed {
            Err(self.no_one_type())
        } else {
            self.zip_compounds(sides, join)
        }
    }

    fn zip_columns(&mut self, rows: &[&[Item]], join: Join<'_, Self>) -> Lowered<Vec<Item>> {
        if rows.iter().any(|row| row.len() != rows[0].len()) {
            return Err(
                self.dynamic("to be compiled, lists that are alternatives must have one length")
            );
        }
        let column = |index: usize| rows.iter().map(|row| row[index].clone()).collect::<Vec<_>>();
        (0..rows[0].len()).map(|index| self.zip(&column(index), join)).collect()
    }

    fn zip_optional(&mut self, sides: &[Item], join: Join<'_, Self>) -> Lowered<Item> {
        let (flags, values): (Vec<_>, Vec<_>) = sides.iter().map(Item::split_optional).unzip();
        let mut values: Vec<_> = values.into_iter().cloned().collect();
        if values.contains(&Item::Empty)
            && let Some(value) = values.iter().find(|&value| *value != Item::Empty)
        {
            let blank = self.blank(value)?;
            let nulls = values.iter_mut().filter(|value| **value == Item::Empty);
            nulls.for_each(|null| null.clone_from(&blank));
        }
        let present = join(self, &flags);
        Ok(Item::Optional { present, value: Rc::new(self.zip(&values, join)?) })
    }

    fn zip_compounds(&mut self, sides: &[Item], join: Join<'_, Self>) -> Lowered<Item> {
        let Item::Compound(form, _) = &sides[0] else { return Err(self.unknown_length()) };
        let mut rows = Vec::new();
        for side in sides {
            match side {
                Item::Compound(other, parts) if other == form => rows.push(self.visit(parts)?),
                _ if RUST && form.keys().is_some() => return self.zip_structs(sides, join),
                _ => return Err(self.no_one_type()),
            }
        }
        let parts = self.zip_columns(&rows, join)?;
        Ok(Item::Compound(Rc::clone(form), self.parts(parts)?))
    }

    /// Each struct has the fields that are read of it, and those read of the whole are in all.
    fn zip_structs(&mut self, sides: &[Item], join: Join<'_, Self>) -> Lowered<Item> {
        let is_struct = |side: &Item| matches!(side.form(), Some((Form::Struct(_), _)));
        let keys = sides[0].form().and_then(|(form, _)| form.keys());
        let keys =
            keys.filter(|_| sides.iter().any(is_struct)).ok_or_else(|| self.no_one_type())?;
        let (mut common, mut fields) = (Vec::new(), Vec::new());
        for key in keys {
            let column: Option<Vec<_>> = sides.iter().map(|side| side.get(key).cloned()).collect();
            if let Some(column) = column {
                common.push(key.clone());
                fields.push(self.zip(&column, join)?);
            }
        }
        self.compound(Form::Struct(common), fields)
    }

    #[cold]
    pub(super) fn no_one_type(&self) -> Refusal {
        let error = Error::new(ErrorKind::ValueDependentType)
            .with_hint("to be compiled, the alternatives must have one type");
        Refusal::Dynamic(self.tree.blame(self.at, error))
    }
}
