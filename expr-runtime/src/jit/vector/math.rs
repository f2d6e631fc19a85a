//! The functions of `expr_core::math` that a loop computes itself, under the same names and with
//! the same bits, apart from the sign and payload of a NaN.
//!
//! Each looks at how its operands were made, to save an instruction where that changes no bit:
//! `a + -b` becomes `a - b`, and a bool stays a mask until it is needed as a number.

use expr_core::math;

use super::graph::{Binary, Node, Unary, Value};

const SIGN_BIT: f64 = -0.0;
const ALL_BUT_SIGN: f64 = f64::from_bits(u64::MAX >> 1);
/// As a number, this is a NaN.
const ALL_BITS: f64 = f64::from_bits(u64::MAX);

pub fn negate(x: Value<'_>) -> Value<'_> {
    match (x.as_constant(), negated(x)) {
        (Some(constant), _) => x.graph.constant(-constant),
        (_, Some(inner)) => inner,
        _ => x.with_constant(Binary::Xor, SIGN_BIT),
    }
}

/// `y`, if `x` is `-y`.
fn negated(x: Value<'_>) -> Option<Value<'_>> {
    x.without_constant(Binary::Xor, SIGN_BIT)
}

pub fn add<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    match (negated(a), negated(b)) {
        _ if b.is(-0.0) => a,
        (_, Some(b)) => a.binary(Binary::Subtract, b),
        (Some(a), _) => b.binary(Binary::Subtract, a),
        _ => a.binary(Binary::Add, b),
    }
}

pub fn subtract<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    a.binary(Binary::Subtract, b)
}

pub fn multiply<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    match b.as_constant() {
        Some(1.0) => a,
        Some(-1.0) => negate(a),
        _ => with_sign_outside(Binary::Multiply, a, b),
    }
}

pub fn divide<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    with_sign_outside(Binary::Divide, a, b)
}

/// Moves a negation into a constant, or out to where a sum can take it in.
fn with_sign_outside<'g>(op: Binary, a: Value<'g>, b: Value<'g>) -> Value<'g> {
    match (negated(a), negated(b)) {
        (Some(a), Some(b)) => a.binary(op, b),
        (Some(a), None) if b.as_constant().is_some() => a.binary(op, negate(b)),
        (None, Some(b)) if a.as_constant().is_some() => negate(a).binary(op, b),
        (Some(a), None) => negate(a.binary(op, b)),
        (None, Some(b)) => negate(a.binary(op, b)),
        (None, None) => a.binary(op, b),
    }
}

pub fn sqrt(x: Value<'_>) -> Value<'_> {
    x.unary(Unary::Sqrt)
}

pub fn abs(x: Value<'_>) -> Value<'_> {
    x.with_constant(Binary::And, ALL_BUT_SIGN)
}

pub fn sign(x: Value<'_>) -> Value<'_> {
    select(truth(x), with_sign_of(1.0, x), x)
}

fn with_sign_of(size: f64, x: Value<'_>) -> Value<'_> {
    x.with_constant(Binary::And, SIGN_BIT).with_constant(Binary::Or, size)
}

pub fn floor(x: Value<'_>) -> Value<'_> {
    x.unary(Unary::Floor)
}

pub fn ceil(x: Value<'_>) -> Value<'_> {
    x.unary(Unary::Ceil)
}

pub fn trunc(x: Value<'_>) -> Value<'_> {
    x.unary(Unary::Trunc)
}

pub fn fract(x: Value<'_>) -> Value<'_> {
    subtract(x, trunc(x))
}

/// Halves go away from zero. Adding 0.5 itself would carry the float just below 0.5 up to 1.
pub fn round(x: Value<'_>) -> Value<'_> {
    trunc(add(x, with_sign_of(0.5_f64.next_down(), x)))
}

pub fn degrees(x: Value<'_>) -> Value<'_> {
    x.with_constant(Binary::Multiply, math::degrees(1.0))
}

pub fn radians(x: Value<'_>) -> Value<'_> {
    x.with_constant(Binary::Multiply, math::radians(1.0))
}

pub fn min<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    extreme(Binary::Min, a, b)
}

pub fn max<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    extreme(Binary::Max, a, b)
}

/// The instruction gives `b` if either is NaN, whereas the language passes on a NaN in `a` too.
fn extreme<'g>(op: Binary, a: Value<'g>, b: Value<'g>) -> Value<'g> {
    if a.as_constant().is_some_and(|a| !a.is_nan()) {
        a.binary(op, b)
    } else if b.as_constant().is_some_and(|b| b.abs() > 0.0) {
        // The order matters only between the two zeros.
        b.binary(op, a)
    } else {
        a.binary(op, b).binary(Binary::Or, is_nan(a))
    }
}

pub fn truth(x: Value<'_>) -> Value<'_> {
    mask_of_bool(x).unwrap_or_else(|| less(x.graph.constant(0.0), abs(x)))
}

pub fn is_nan(x: Value<'_>) -> Value<'_> {
    x.binary(Binary::NotEqual, x)
}

pub fn is_finite(x: Value<'_>) -> Value<'_> {
    abs(x).with_constant(Binary::Less, f64::INFINITY)
}

pub fn less<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    let mask = if a.is(0.0) { mask_of_bool(b) } else { None };
    mask.unwrap_or_else(|| compare(Binary::Less, a, b))
}

pub fn less_or_equal<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    compare(Binary::LessOrEqual, a, b)
}

pub fn equal<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    compare(Binary::Equal, a, b)
}

/// `(mask ? x : NaN) < b`, which is how a plan writes `&&`, becomes `mask & (x < b)`.
fn compare<'g>(op: Binary, a: Value<'g>, b: Value<'g>) -> Value<'g> {
    if let Node::Select(operands) = a.node() {
        let [mask, if_set, if_clear] = operands.map(|id| a.sibling(id));
        let is_nan = |x: Value<'_>| x.as_constant().is_some_and(f64::is_nan);
        if is_nan(if_clear) {
            return mask.binary(Binary::And, if_set.binary(op, b));
        } else if is_nan(if_set) {
            return mask.binary(Binary::AndNot, if_clear.binary(op, b));
        }
    }
    a.binary(op, b)
}

pub fn bool_to_float(mask: Value<'_>) -> Value<'_> {
    blend(mask, mask.graph.constant(1.0), mask.graph.constant(0.0))
}

/// The mask of the rows where `x` is 1, if it is known to be 0 in all others.
fn mask_of_bool(x: Value<'_>) -> Option<Value<'_>> {
    if x.is(0.0) {
        Some(x)
    } else if x.is(1.0) {
        Some(x.graph.constant(ALL_BITS))
    } else if let Some(mask) = x.without_constant(Binary::AndNot, 1.0) {
        Some(mask.with_constant(Binary::Xor, ALL_BITS))
    } else {
        x.without_constant(Binary::And, 1.0)
    }
}

pub fn select<'g>(mask: Value<'g>, a: Value<'g>, b: Value<'g>) -> Value<'g> {
    let are_constants = a.as_constant().is_some() && b.as_constant().is_some();
    match (mask_of_bool(a), mask_of_bool(b)) {
        (Some(a), Some(b)) if !are_constants => bool_to_float(blend(mask, a, b)),
        _ => blend(mask, a, b),
    }
}

fn blend<'g>(mask: Value<'g>, a: Value<'g>, b: Value<'g>) -> Value<'g> {
    if let Some(opposite) = mask.without_constant(Binary::Xor, ALL_BITS) {
        blend(opposite, b, a)
    } else if b.is(0.0) {
        mask.binary(Binary::And, a)
    } else if a.is(0.0) {
        mask.binary(Binary::AndNot, b)
    } else if a.is(ALL_BITS) {
        mask.binary(Binary::Or, b)
    } else {
        mask.graph.add(Node::Select([mask.id, a.id, b.id]))
    }
}
