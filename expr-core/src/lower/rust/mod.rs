//! What only the macros need: reading the application's values, `loops`, and the `result` as Rust.
//!
//! A value is read whole where it first comes in, so a struct is the record of the fields that the
//! formula names. What then goes unused is dropped, here or by rustc.

mod loops;
mod result;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::{Form, Item, Lowered, Lowering};
use crate::Type;
use crate::check::{Inputs, Shape, Shapes, Typed};
use crate::ir::{Action, Folding, Operand, Output, Program, Reading, Repr, RustOp};
use crate::ops::Op;
use crate::tree::{RustType, Tree, Width};
use crate::types::Types;

#[derive(Debug)]
pub struct RustProgram {
    /// Its output is one value.
    pub program: Program,
    pub result: RustType,
}

/// What the checker is told of a value of this type.
#[inline]
pub fn shape_of(rust_type: &RustType, shapes: &mut Shapes) -> Shape {
    match rust_type {
        RustType::Float(_) | RustType::AnyNumber => Shape::of(Types::FLOAT),
        RustType::Int(_) => Shape::of(Types::INT),
        RustType::Bool | RustType::AnyBool => Shape::of(Types::BOOL),
        RustType::Str | RustType::String => Shape::of(Types::STRING),
        RustType::Unknown => Shape::UNKNOWN,
        RustType::Reference(inner) | RustType::Listed(_, inner) => shape_of(inner, shapes),
        RustType::Option(inner) | RustType::MaybeOption(inner) => {
            shape_of(inner, shapes).optional()
        }
        RustType::List(item)
        | RustType::Array(item, _)
        | RustType::AnyList(item)
        | RustType::ListOrNumber(item) => {
            let item = shape_of(item, shapes);
            shapes.list(item)
        }
        RustType::Tuple(items) => {
            let item = items.iter().fold(Shape::NEVER, |all, item| {
                let item = shape_of(item, shapes);
                shapes.join(all, item)
            });
            shapes.list(item)
        }
        RustType::Struct(fields) => {
            let fields =
                fields.iter().map(|(key, field)| (key[..].into(), shape_of(field, shapes)));
            let (fields, record) = (fields.collect(), shapes.record());
            shapes.set_fields(record, fields);
            record
        }
    }
}

/// The inputs have the [shapes](shape_of) of the `given` types. One of the formula's float type is passed as
/// it is, and any other by reference.
// Being inline, it is compiled only in the crate of the macros.
#[inline]
pub fn lower_for_rust(
    tree: &Tree,
    inputs: &Inputs<'_>,
    typed: &Typed,
    given: &[Arc<RustType>],
    width: Width,
    wanted: Option<&RustType>,
) -> Lowered<RustProgram> {
    let folding = if width == Width::F32 { Folding::F32 } else { Folding::Portable };
    let is_float = |rust_type: &Arc<RustType>| **rust_type == RustType::Float(width);
    let reprs =
        given.iter().map(|input| if is_float(input) { Repr::Float } else { Repr::Reference });
    let mut lowering = Lowering::<true>::new(tree, inputs, typed, folding, reprs.collect());
    lowering.builder.span = tree.nodes[tree.nodes.root()].span;
    for (input, rust_type) in (0..).map(Operand::Input).zip(given) {
        let mut item = Item::Scalar(input);
        if !is_float(rust_type) {
            item = lowering.read(input, rust_type)?;
            let leaves = lowering.leaves(&item)?;
            lowering.push(RustOp::Keep, Repr::Unit, &leaves);
        }
        lowering.given.push(item);
    }
    let item = lowering.subtree(tree.nodes.root())?;
    let result = match wanted {
        Some(wanted) => wanted.clone(),
        None => lowering.natural_type(&item, true)?,
    };
    let value = lowering.give(&item, &result, true)?;
    Ok(RustProgram { program: lowering.builder.finish(Output::Scalar(value)), result })
}

impl<const RUST: bool> Lowering<'_, RUST> {
    fn width(&self) -> Width {
        if self.builder.folding == Folding::F32 { Width::F32 } else { Width::F64 }
    }

    fn leaves(&mut self, item: &Item) -> Lowered<Vec<Operand>> {
        let mut leaves = Vec::new();
        self.map_leaves(item, &mut |_, leaf| {
            leaves.push(leaf);
            leaf
        })?;
        Ok(leaves)
    }

    fn read_as(&mut self, place: Operand, reading: Reading, repr: Repr) -> Item {
        let value = self.push(RustOp::Read(reading), repr, &[place]);
        if reading == Reading::Number {
            self.push(RustOp::Read(Reading::Exact), Repr::Copied, &[place]);
        }
        self.coerce(Item::Scalar(value))
    }

    fn read(&mut self, place: Operand, rust_type: &RustType) -> Lowered<Item> {
        let mut within = |op, inner: &RustType| {
            let place = self.push(op, Repr::Reference, &[place]);
            self.read(place, inner)
        };
        Ok(match rust_type {
            RustType::Reference(inner) => within(RustOp::Dereference, inner)?,
            RustType::Listed(entry, inner) => within(RustOp::Ascribe(*entry), inner)?,
            RustType::Float(_) => self.read_as(place, Reading::Declared, Repr::Float),
            RustType::Int(int) if RustType::fits_i64(int) => {
                self.read_as(place, Reading::Declared, Repr::Int)
            }
            RustType::Int(int) => {
                self.read_as(place, Reading::Wide { is_signed: int.starts_with('i') }, Repr::Int)
            }
            RustType::Bool => self.read_as(place, Reading::Declared, Repr::Bool),
            RustType::AnyNumber => self.read_as(place, Reading::Number, Repr::Float),
            RustType::AnyBool => self.read_as(place, Reading::Bool, Repr::Bool),
            RustType::Str | RustType::String => self.read_as(place, Reading::Text, Repr::Str),
            RustType::Unknown => Item::Scalar(self.push(RustOp::Wrap, Repr::Handle, &[place])),
            RustType::Option(inner) => self.read_option(place, inner, true)?,
            RustType::MaybeOption(inner) => self.read_option(place, inner, false)?,
            RustType::List(item) => self.read_list(place, Reading::DeclaredList, item, None)?,
            RustType::Array(item, length) => {
                self.read_list(place, Reading::DeclaredList, item, *length)?
            }
            RustType::AnyList(item) => self.read_list(place, Reading::List, item, None)?,
            RustType::ListOrNumber(item) => {
                self.read_list(place, Reading::ListOrNumber, item, None)?
            }
            RustType::Tuple(items) => {
                let items = items.iter().enumerate();
                let items =
                    items.map(|(at, item)| self.read_field(place, &alloc::format!("{at}"), item));
                let items = items.collect::<Lowered<_>>()?;
                self.list(items)?
            }
            RustType::Struct(fields) => {
                let values = fields.iter().map(|(key, field)| self.read_field(place, key, field));
                let values = values.collect::<Lowered<_>>()?;
                let keys = fields.iter().map(|(key, _)| key[..].into());
                self.compound(Form::Struct(keys.collect()), values)?
            }
        })
    }

    fn read_field(&mut self, mut place: Operand, key: &str, rust_type: &RustType) -> Lowered<Item> {
        if !key.is_empty() {
            let key = self.builder.text(key.into());
            place = self.push(RustOp::Field(key), Repr::Reference, &[place]);
        }
        self.read(place, rust_type)
    }

    fn read_option(
        &mut self,
        place: Operand,
        inner: &RustType,
        is_required: bool,
    ) -> Lowered<Item> {
        let handle = self.push(RustOp::Probe { is_required }, Repr::Handle, &[place]);
        let present = self.push(RustOp::IsSome, Repr::Bool, &[handle]);
        self.branch(present, &mut |this, is_present| {
            if !is_present {
                return Ok(Item::Empty);
            }
            let place = this.push(RustOp::Unwrap, Repr::Reference, &[handle]);
            this.read(place, inner)
        })
    }

    fn read_list(
        &mut self,
        place: Operand,
        reading: Reading,
        item: &Arc<RustType>,
        length: Option<usize>,
    ) -> Lowered<Item> {
        // Two lists whose items are only inferred to be alike may still differ to rustc.
        let is_primitive = matches!(**item, RustType::Float(_) | RustType::Int(_) | RustType::Bool);
        let origin = if is_primitive { 0 } else { Arc::as_ptr(item).addr() };
        let slice = self.read_as(place, reading, Repr::Slice);
        self.compound(Form::Slice { item: Arc::clone(item), length, origin }, vec![slice])
    }

    /// The reference in an item whose kind the formula does not show.
    pub(super) fn unknown_place(&mut self, item: &Item) -> Option<Operand> {
        match *item {
            Item::Scalar(handle) if RUST && self.builder.repr(handle) == Repr::Handle => {
                Some(self.share(RustOp::Unwrap, Repr::Reference, &[handle]))
            }
            _ => None,
        }
    }

    /// Reads such an item as a string if that is wanted, and else as a number.
    pub(super) fn read_unknown(&mut self, item: &Item, wanted: Type) -> Item {
        match self.unknown_place(item) {
            Some(place) if wanted == Type::String => self.read_as(place, Reading::Text, Repr::Str),
            Some(place) => self.read_number(place),
            None => item.clone(),
        }
    }

    /// rustc checks that it is a number even if the optimiser finds no use for it, as in `x == true`
    /// where no float equals a bool.
    fn read_number(&mut self, place: Operand) -> Item {
        let number = self.read_as(place, Reading::Number, Repr::Float);
        self.push(RustOp::Keep, Repr::Unit, &[number.leaf(0)]);
        number
    }

    pub(super) fn unknowns_equal(&mut self, a: &Item, b: &Item) -> Lowered<Operand> {
        let mut side = |item: &Item| match self.type_of(item) {
            Type::String => Some(item.leaf(0)),
            _ => self.unknown_place(item),
        };
        if let (Some(a), Some(b)) = (side(a), side(b)) {
            return Ok(self.share(RustOp::Equal, Repr::Bool, &[a, b]));
        }
        let pair = (self.read_unknown(a, Type::Float), self.read_unknown(b, Type::Float));
        self.equal(&pair.0, &pair.1)
    }

    /// `item in place`, where that may be a string or a list.
    pub(super) fn unknown_contains(&mut self, place: Operand, item: &Item) -> Lowered<Operand> {
        let (present, item) = item.split_optional();
        let found = self.branch(present, &mut |this, is_present| {
            if !is_present {
                return Ok(Item::Scalar(Operand::Bool(false)));
            }
            let wanted = this.unknown_place(item).map_or_else(|| this.as_text(item), Ok)?;
            Ok(Item::Scalar(this.share(RustOp::Contains, Repr::Bool, &[place, wanted])))
        })?;
        Ok(found.leaf(0))
    }

    /// If the float was read from a number of any type, its value as an integer.
    fn exact(&self, float: Operand) -> Option<Operand> {
        match (float, self.builder.program().definition(float)?.0) {
            (Operand::Value(at), Action::Rust(RustOp::Read(Reading::Number))) => {
                Some(Operand::Value(at + 1))
            }
            _ => None,
        }
    }

    /// `op` makes an int of a float. An integer of the scope does not go by way of one.
    pub(super) fn exact_int(&mut self, op: Op, float: Operand) -> Option<Operand> {
        let exact = self.exact(float)?;
        Some(self.share(RustOp::ToInt(op), Repr::Int, &[float, exact]))
    }

    /// A function of the scope, or with a dot before its name a method of the first argument.
    pub(super) fn call_in_scope(&mut self, name: &str, arguments: &[Item]) -> Lowered<Item> {
        let (mut operands, method) = (Vec::new(), name.strip_prefix('.'));
        if let Some(method) = method {
            operands.push(self.receiver(method, &arguments[0])?);
        }
        for argument in &arguments[operands.len()..] {
            if let ([_], Some(place)) = (arguments, self.unknown_place(argument)) {
                operands.push(place);
                break;
            }
            let float = self.float(argument)?;
            let exact = match *argument {
                Item::Scalar(int) if self.builder.repr(int) == Repr::Int => Some(int),
                _ => self.exact(float),
            };
            operands.extend([float, exact.unwrap_or(Operand::Absent(Repr::Copied))]);
        }
        let index = self.builder.text(method.unwrap_or(name).into());
        let op = if method.is_some() { RustOp::CallMethod(index) } else { RustOp::Call(index) };
        let result = self.push(op, Repr::Owned, &operands);
        Ok(self.read_number(result))
    }

    fn receiver(&mut self, method: &str, item: &Item) -> Lowered<Operand> {
        let item = self.unwrap(item)?;
        if let Some(place) = self.unknown_place(item.get("").unwrap_or(item)) {
            return Ok(place);
        }
        match (item, item.form()) {
            (Item::Scalar(text), _) if self.type_of(item) == Type::String => Ok(*text),
            (_, Some((Form::Slice { .. }, _))) => Ok(item.leaf(0)),
            _ => {
                let span = self.tree.nodes[self.at].span;
                let error = crate::syntax::method_call(method, span, &self.tree.grammar());
                Err(super::Refusal::Type(error.in_text(self.tree.source())))
            }
        }
    }
}
