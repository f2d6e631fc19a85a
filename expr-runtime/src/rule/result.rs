//! What a rule can give.

use alloc::string::String;
use alloc::vec::Vec;

use expr_core::check::Typed;
use expr_core::ops::{Failure, Mismatch, Op};
use expr_core::tree::{Gate, Kind, Tree};
use expr_core::types::Types;
use expr_core::{Error, Type, Value, math};

use crate::Result;

/// What a [`Rule`](super::Rule) can give: `bool`, `f64`, `i64`, `String`, an `Option` of one of
/// those, or `Value`.
///
/// An `f64` takes ints too. An `i64` takes a float only where the formula shows that it is whole, as
/// in `vip ? 10 : 0` or `round(total)`.
#[diagnostic::on_unimplemented(
    message = "a rule cannot give a `{Self}`",
    note = "it gives `bool`, `f64`, `i64`, `String`, an `Option` of one of those, or `Value`"
)]
pub trait RuleResult: Convert {}

impl<R: Convert> RuleResult for R {}

pub trait Convert: Sized {
    const TYPES: Types;

    fn from_value(value: Value) -> Result<Self, Failure>;
}

macro_rules! results {
    ($($rust:ty: $types:ident { $($pattern:pat => $result:expr,)* })*) => {$(
        impl Convert for $rust {
            const TYPES: Types = Types::$types;

            #[inline]
            fn from_value(value: Value) -> Result<Self, Failure> {
                match value {
                    $($pattern => Ok($result),)*
                    _ => Err(Mismatch { operand: 0, expected: Self::TYPES, found: value.type_of() }.into()),
                }
            }
        }

        impl Convert for Option<$rust> {
            const TYPES: Types = Types::$types.or(Types::EMPTY);

            #[inline]
            fn from_value(value: Value) -> Result<Self, Failure> {
                if let Value::Empty = value { Ok(None) } else { <$rust>::from_value(value).map(Some) }
            }
        }
    )*};
}

results! {
    bool: BOOL { Value::Bool(flag) => flag, }
    f64: NUMBER { Value::Float(x) => x, Value::Int(n) => n as f64, }
    i64: INT { Value::Int(n) => n, Value::Float(x) => math::exact_int(x)?, }
    String: STRING { Value::String(ref text) => String::from(&**text), }
}

impl Convert for Value {
    const TYPES: Types = Types::ANY;

    #[inline]
    fn from_value(value: Value) -> Result<Self, Failure> {
        Ok(value)
    }
}

/// Points at the whole formula.
#[cold]
pub(super) fn error(tree: &Tree, failure: Failure) -> Error {
    match failure {
        Failure::Mismatch(mismatch) => tree.blame(tree.nodes.root(), tree.type_error(mismatch)),
        Failure::Fault(_) => tree.failure(tree.nodes.root(), failure),
    }
}

/// Whether the formula gives one of the `wanted` types.
pub(super) fn check(tree: &Tree, typed: &Typed, wanted: Types) -> Result<()> {
    let root = tree.nodes.root();
    let mut shape = typed.shape(root);
    // A condition may have ruled a null out, but nothing guards a bare path.
    shape.allows_null &= !matches!(
        tree.nodes[root].kind,
        Kind::Variable { .. } | Kind::Apply { op: Op::Field | Op::Index | Op::Find, .. }
    );
    let is_wanted = |found| {
        wanted.has(found)
            || (found == Type::Float && wanted.has(Type::Int) && is_whole(tree, typed))
    };
    let mismatch = |found| Mismatch { operand: 0, expected: wanted, found };
    shape.require(|found| if is_wanted(found) { Ok(()) } else { Err(mismatch(found)) }).map_err(
        |mismatch| {
            let error = error(tree, mismatch.into());
            if mismatch.found == Type::Float && wanted.has(Type::Int) {
                error.with_hint("make it whole with `round(…)` or `int(…)`")
            } else {
                error
            }
        },
    )
}

/// Whether every finite float that the formula can give is a whole number.
fn is_whole(tree: &Tree, typed: &Typed) -> bool {
    use Op::{
        Abs, Add, Ceil, Coalesce, Floor, FloorDivide, If, Ifs, Max, Min, Modulo, Multiply, Negate,
        Plus, Remainder, Round, Sign, Subtract, Sum, Trunc,
    };
    let (mut wholes, mut locals) = (Vec::<bool>::new(), alloc::vec![false; tree.locals.len()]);
    for (at, node) in tree.nodes.iter().enumerate() {
        let mut children = tree.nodes.children_backwards(at).map(|(_, child)| child);
        let shape = typed.shape(at);
        let is_whole = match node.kind {
            _ if !(shape.types | shape.items).has(Type::Float) => true,
            Kind::Whole(_)
            | Kind::Apply { op: Ceil | Floor | FloorDivide | Round | Sign | Trunc, .. } => true,
            Kind::Local(local) => locals[local as usize],
            Kind::Let(_) | Kind::Lambda { .. } => wholes[at - 1],
            Kind::Apply { op, .. } if op.fold_over_lambda().is_some() => {
                op != Op::AverageOver && wholes[at - 1]
            }
            Kind::Apply { op: Op::Reduce, .. } => children.take(2).all(|child| wholes[child]),
            Kind::Apply { op: Op::Index, .. } => wholes[tree.nodes.child(at, 0)],
            // The NaN that `ifs` ends with is a fault when it comes.
            Kind::Float(x) => x.is_nan(),
            Kind::Apply {
                op:
                    Abs
                    | Add
                    | Coalesce
                    | If
                    | Ifs
                    | Max
                    | Min
                    | Modulo
                    | Multiply
                    | Negate
                    | Plus
                    | Remainder
                    | Subtract
                    | Sum
                    | Op::List
                    | Op::Clamp,
                ..
            } => children.all(|child| wholes[child] || tree.nodes[child].gate == Gate::Then),
            _ => false,
        };
        wholes.push(is_whole);
        if let Some(local) = tree.nodes.local_bound_to(at) {
            locals[local as usize] = is_whole;
        } else if node.gate == Gate::Walk
            && matches!(
                tree.nodes[tree.nodes.gate_owner(at)].kind,
                Kind::Apply { op: Op::Reduce, .. }
            )
        {
            // The fold as a whole is checked for keeping it so.
            locals[tree.nodes.parameters_after(at).start as usize] = is_whole;
        }
    }
    wholes.pop() == Some(true)
}
