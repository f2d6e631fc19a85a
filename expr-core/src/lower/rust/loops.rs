//! Streams as Rust loops, and the operations that must build a `Vec` or a `String` from one.

use alloc::vec;
use alloc::vec::Vec;

use super::super::streams::{SHORT, Step, Until};
use super::super::{Form, Item, Lowered, Lowering};
use crate::FaultKind;
use crate::ir::{Operand, Repr, RustOp, Source};
use crate::ops::{Domain, Op, helper};
use crate::tree::RustType;

/// An array of so few items is walked with no loop, which a `const fn` could not have.
const FEW: usize = 8;

/// Makes a value of an item.
type Change<'c, L> = &'c mut dyn FnMut(&mut L, &Item) -> Lowered<Item>;

impl<const RUST: bool> Lowering<'_, RUST> {
    pub(in super::super) fn walk_in_rust(
        &mut self,
        list: &Item,
        state: &Item,
        until: Until,
        step: Step<'_, Self>,
    ) -> Lowered<Item> {
        match list.form() {
            Some((Form::Either, [_, a, b])) => self.branch(list.leaf(0), &mut |this, holds| {
                this.walk(if holds { a } else { b }, state.clone(), until, step)
            }),
            Some((Form::Slice { length: Some(..=FEW), .. }, _)) => {
                let written = self.written(list)?;
                self.walk(&written, state.clone(), until, step)
            }
            Some((Form::Slice { .. } | Form::Built { .. } | Form::Range | Form::Split, _)) => {
                self.repeat(list, state, until, step)
            }
            _ => Err(self.unknown_length()),
        }
    }

    /// Each leaf of the state is a variable. If a turn gives a state that those cannot hold, as
    /// when null becomes an item, the loop is made again with wider ones.
    fn repeat(
        &mut self,
        list: &Item,
        start: &Item,
        until: Until,
        step: Step<'_, Self>,
    ) -> Lowered<Item> {
        const MOST_ROUNDS: usize = 4;
        let mut blank = self.blank(start)?;
        for _ in 0..MOST_ROUNDS {
            let trial = self.builder.begin_trial();
            let mut variables = self.leaves_as(start, &blank)?;
            for variable in &mut variables {
                *variable = self.variable_of(*variable);
            }
            let item = self.begin_loop(list)?;
            let state = self.load(&variables, &blank)?;
            let next = step(self, &state, &item)?;
            let wider = self.common_blank(&[blank.clone(), next.clone()])?;
            if wider != blank {
                self.builder.end_loop();
                self.builder.take_back(trial);
                blank = wider;
                continue;
            }
            for (value, &variable) in self.leaves_as(&next, &blank)?.into_iter().zip(&variables) {
                self.push(RustOp::Store, Repr::Unit, &[variable, value]);
            }
            if until == Until::Found {
                self.push(RustOp::BreakIf, Repr::Unit, &[next.leaf(0)]);
            }
            self.builder.end_loop();
            self.builder.keep(trial);
            return self.load(&variables, &blank);
        }
        Err(self.no_one_type())
    }

    fn variable_of(&mut self, value: Operand) -> Operand {
        self.push(RustOp::Variable, self.builder.repr(value), &[value])
    }

    /// The leaves of the item, held as those of `blank` are.
    fn leaves_as(&mut self, item: &Item, blank: &Item) -> Lowered<Vec<Operand>> {
        let converted = self.zip(&[blank.clone(), item.clone()], &mut |this, pair| match this
            .builder
            .repr(pair[0])
        {
            Repr::Float => this.builder.widen(pair[1]),
            Repr::String => this.owned(pair[1]),
            _ => pair[1],
        })?;
        self.leaves(&converted)
    }

    pub(super) fn owned(&mut self, text: Operand) -> Operand {
        if self.builder.repr(text) == Repr::String {
            return text;
        }
        self.push(RustOp::ToString, Repr::String, &[text])
    }

    fn load(&mut self, variables: &[Operand], blank: &Item) -> Lowered<Item> {
        let mut next = 0;
        self.map_leaves(blank, &mut |this, leaf| {
            next += 1;
            this.push(RustOp::Load, this.builder.repr(leaf), &[variables[next - 1]])
        })
    }

    /// Gives the item of each turn.
    fn begin_loop(&mut self, list: &Item) -> Lowered<Item> {
        let operands = self.leaves(list)?;
        match list.form() {
            Some((Form::Range, _)) => {
                let int = self.builder.begin_loop(Source::Range, Repr::Int, &operands);
                Ok(self.coerce(Item::Scalar(int)))
            }
            Some((Form::Split, _)) => {
                let part = self.builder.begin_loop(Source::Split, Repr::Str, &operands);
                // A part of a built string may be wanted after that is gone.
                let is_built = self.builder.repr(operands[0]) == Repr::String;
                Ok(Item::Scalar(if is_built { self.owned(part) } else { part }))
            }
            _ => {
                let place = self.builder.begin_loop(Source::Items, Repr::Reference, &operands);
                self.read_item(list, place)
            }
        }
    }

    fn read_item(&mut self, list: &Item, place: Operand) -> Lowered<Item> {
        match list.form() {
            Some((Form::Slice { item, .. }, _)) => self.read(place, item),
            Some((Form::Built { item, first_column }, _)) => {
                let mut column = *first_column;
                self.map_leaves(item, &mut |this, leaf| {
                    column += 1;
                    this.push(RustOp::Column(column - 1), this.builder.repr(leaf), &[place])
                })
            }
            _ => Err(self.unknown_length()),
        }
    }

    /// The length of a stream whose items lie in memory.
    pub(in super::super) fn stored_length(&mut self, list: &Item) -> Option<Operand> {
        match list.form()?.0 {
            Form::Slice { length: Some(length), .. } => Some(Operand::Int(*length as i64)),
            Form::Slice { .. } | Form::Built { .. } => {
                Some(self.share(RustOp::Length, Repr::Int, &[list.leaf(0)]))
            }
            _ => None,
        }
    }

    /// The item of such a stream at an index that it has.
    pub(in super::super) fn stored_item(&mut self, list: &Item, index: Operand) -> Lowered<Item> {
        let place = self.push(RustOp::Element, Repr::Reference, &[list.leaf(0), index]);
        self.read_item(list, place)
    }

    /// The same items as a written list, if their number is known.
    pub(super) fn written(&mut self, list: &Item) -> Lowered<Item> {
        let items = match list.form() {
            None => return Ok(list.clone()),
            Some((Form::Range, _)) => return self.written_range(list.leaf(0), list.leaf(1)),
            Some((&Form::Slice { length: Some(length), .. }, _)) if length as i64 <= SHORT => {
                let items = (0..length as i64).map(|at| self.stored_item(list, Operand::Int(at)));
                items.collect::<Lowered<_>>()?
            }
            Some((Form::Stage(stage), [inner, outer @ ..])) if !stage.is_filter => {
                let Item::List(inner) = self.written(inner)? else {
                    return Err(self.unknown_length());
                };
                self.walks += 1;
                let items =
                    self.visit(&inner)?.iter().map(|item| self.run_stage(stage, outer, item));
                let items = items.collect::<Lowered<_>>()?;
                self.walks -= 1;
                items
            }
            _ => return Err(self.unknown_length()),
        };
        self.list(items)
    }

    /// The blank that can hold what `value` makes of any item, or `None` if there is never one.
    pub(super) fn blank_item(
        &mut self,
        list: &Item,
        value: Change<'_, Self>,
    ) -> Lowered<Option<Item>> {
        let (trial, mut blanks) = (self.builder.begin_trial(), Vec::new());
        self.walk(list, Item::Empty, Until::End, &mut |this, _, item| {
            let value = value(this, item)?;
            blanks.push(this.blank(&value)?);
            Ok(Item::Empty)
        })?;
        self.builder.take_back(trial);
        if blanks.is_empty() { Ok(None) } else { self.common_blank(&blanks).map(Some) }
    }

    /// A variable that holds the `Vec` of what `value` makes of each item.
    pub(super) fn fill_vec(
        &mut self,
        list: &Item,
        value: &mut dyn FnMut(&mut Self, &Item) -> Lowered<Operand>,
    ) -> Lowered<Operand> {
        let vec = self.variable_of(Operand::Absent(Repr::Owned));
        self.walk(list, Item::Empty, Until::End, &mut |this, _, item| {
            let value = value(this, item)?;
            this.push(RustOp::Push, Repr::Unit, &[vec, value]);
            Ok(Item::Empty)
        })?;
        Ok(vec)
    }

    /// The items in a `Vec`, sorted if they are given a key.
    pub(in super::super) fn collect(
        &mut self,
        list: &Item,
        mut key: Option<Change<'_, Self>>,
    ) -> Lowered<Item> {
        let is_sorted = key.is_some();
        let mut row = |this: &mut Self, item: &Item| {
            let key = key.as_mut().map_or(Ok(Item::Empty), |key| key(this, item))?;
            this.list(vec![key, item.clone()])
        };
        let Some(blank) = self.blank_item(list, &mut row)? else { return self.list(Vec::new()) };
        let vec = self.fill_vec(list, &mut |this, item| {
            let row = row(this, item)?;
            let leaves = this.leaves_as(&row, &blank)?;
            Ok(this.push(RustOp::Tuple, Repr::Owned, &leaves))
        })?;
        if is_sorted {
            self.push(RustOp::Sort, Repr::Unit, &[vec]);
        }
        let rows = Item::Scalar(self.push(RustOp::Load, Repr::Owned, &[vec]));
        let form = Form::Built { item: blank.part(1).clone(), first_column: is_sorted.into() };
        self.compound(form, vec![rows])
    }

    pub(in super::super) fn sort(&mut self, list: &Item, lambda: Option<usize>) -> Lowered<Item> {
        let mut key = |this: &mut Self, item: &Item| {
            let run = |lambda| this.run_lambda(lambda, core::slice::from_ref(item));
            let key = lambda.map_or_else(|| Ok(item.clone()), run)?;
            match this.unwrap(&key)? {
                key @ (Item::Scalar(_) | Item::Mixed { .. }) => {
                    Ok(this.unknown_place(key).map_or_else(|| key.clone(), Item::Scalar))
                }
                other => this.float(other).map(Item::Scalar),
            }
        };
        self.collect(list, Some(&mut key))
    }

    pub(in super::super) fn statistic(&mut self, name: &'static str, list: &Item) -> Lowered<Item> {
        let is_number = |item: &RustType| {
            *item == RustType::Float(self.width())
                || matches!(item, RustType::AnyNumber | RustType::Int(_))
        };
        let numbers = match (list, list.form()) {
            (_, Some((Form::Slice { item, .. }, _))) if is_number(item) => list.leaf(0),
            (Item::List(list), _) if list.len() > 0 => {
                let floats = self.visit(list)?.iter().map(|item| self.float(item));
                let floats = floats.collect::<Lowered<Vec<_>>>()?;
                self.push(RustOp::Array, Repr::Owned, &floats)
            }
            (Item::List(_), _) => return Err(self.dynamic("the list is empty")),
            _ => self.fill_vec(list, &mut |this, item| this.float(item))?,
        };
        Ok(Item::Scalar(self.push(RustOp::Statistic(name), Repr::Float, &[numbers])))
    }

    pub(in super::super) fn split(&mut self, text: &Item, separator: &Item) -> Lowered<Item> {
        let (text, separator) = (self.as_text(text)?, self.as_text(separator)?);
        let has_separator = if let Operand::Text(index) = separator {
            Operand::Bool(!self.builder.text_of(index).is_empty())
        } else {
            let length = self.call_helper(helper!(Measure text_length), &[separator]);
            self.builder.kernel(Op::Truth, Domain::Int, &[length])
        };
        self.require(has_separator, FaultKind::EmptySeparator)?;
        self.compound(Form::Split, vec![Item::Scalar(text), Item::Scalar(separator)])
    }

    pub(in super::super) fn join_stream(
        &mut self,
        list: &Item,
        separator: Operand,
    ) -> Lowered<Operand> {
        let text = self.variable_of(Operand::Absent(Repr::String));
        let [no, yes] = [false, true].map(|flag| Item::Scalar(Operand::Bool(flag)));
        self.walk(list, no, Until::End, &mut |this, has_begun, item| {
            let item = this.read_unknown(item, crate::Type::String);
            let gap = this.builder.select(has_begun.leaf(0), separator, Operand::Absent(Repr::Str));
            for part in [gap, this.as_text(&item)?] {
                this.push(RustOp::Append, Repr::Unit, &[text, part]);
            }
            Ok(yes.clone())
        })?;
        Ok(self.push(RustOp::Load, Repr::String, &[text]))
    }
}
