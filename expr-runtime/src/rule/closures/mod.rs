//! A checked rule as closures over typed fields: no name is looked up and no type is resolved.
//!
//! They compute values, never errors. At a fault, a null, an unexpected type or a limit that may
//! be near, they give up, and the interpreter runs the rule again to say what happened. So they
//! take only rules that are pure, and that are small enough to run by recursion.
//!
//! `compile` gives each node of the tree the form that suits its type: one of the `numbers`, the
//! `conditions` or the `texts`, one of the `paths` to a field, or else one of the `values`, which can
//! have any type. `walks` runs lambdas, by `columns` where it can, and a `frame` is what they all
//! read.

mod columns;
mod compile;
mod conditions;
mod frame;
mod numbers;
mod paths;
mod texts;
mod values;
mod walks;

use expr_core::Value;
use expr_core::check::{Inputs, Typed};
use expr_core::tree::Tree;
use expr_core::types::Types;
use expr_core::value::{Entries, Schema};

use self::conditions::Table;
use self::frame::Frame;
use self::numbers::Number;
use self::values::Any;
use super::result::Convert;

pub(super) struct Closures {
    root: Root,
    /// See [`Frame::charge`].
    fuel: i64,
}

#[repr(u8)]
enum Root {
    Bool(Table),
    Float(Number<f64>),
    Int(Number<i64>),
    Any(Any, values::Context),
    /// The rule is left to the interpreter.
    None,
}

impl Closures {
    pub fn new(tree: &Tree, inputs: &Inputs<'_>, typed: &Typed, schema: Schema) -> Self {
        compile::compile(tree, inputs, typed, schema).unwrap_or(Self { root: Root::None, fuel: 0 })
    }

    #[inline(always)]
    #[allow(clippy::inline_always, reason = "the caller knows the record's type")]
    pub fn run<R: Convert>(&self, record: &dyn Entries) -> Option<R> {
        let can_be = |types| R::TYPES.meets(types);
        let value = match &self.root {
            Root::Bool(table) if can_be(Types::BOOL) => {
                Value::Bool(table.run_on(record, self.fuel)?)
            }
            Root::Float(number) if can_be(Types::NUMBER) => {
                Value::Float(self.with(record, |frame| number.get(frame))?)
            }
            Root::Int(number) if can_be(Types::NUMBER) => {
                Value::Int(self.with(record, |frame| number.get(frame))?)
            }
            Root::Any(any, context) => {
                return R::from_value(self.with(record, |frame| any.to_value(frame, context))??)
                    .ok();
            }
            _ => return None,
        };
        R::from_value(value).ok()
    }

    #[inline]
    fn with<T>(&self, record: &dyn Entries, work: impl FnOnce(&Frame<'_, '_>) -> T) -> Option<T> {
        let (result, fuel) = Frame::start(record, self.fuel, work);
        (fuel >= 0).then_some(result)
    }
}
