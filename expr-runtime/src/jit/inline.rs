//! The operations that a few instructions compute to the same bits as their kernels.
//! `tests/differential.rs` holds each against its kernel.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value};
use expr_core::math;
use expr_core::ops::Op;

/// `has_round` says whether the processor can round a float to a whole number.
pub fn on_floats(
    cursor: &mut FuncCursor<'_>,
    op: Op,
    operands: &[Value],
    has_round: bool,
) -> Option<Value> {
    Some(match (op, operands) {
        (Op::Add, &[a, b]) => cursor.ins().fadd(a, b),
        (Op::Subtract, &[a, b]) => cursor.ins().fsub(a, b),
        (Op::Multiply, &[a, b]) => cursor.ins().fmul(a, b),
        (Op::Divide, &[a, b]) => cursor.ins().fdiv(a, b),
        (Op::Negate, &[x]) => cursor.ins().fneg(x),
        (Op::Abs, &[x]) => cursor.ins().fabs(x),
        (Op::Sqrt, &[x]) => cursor.ins().sqrt(x),
        (Op::Degrees, &[x]) => scale(cursor, x, math::degrees(1.0)),
        (Op::Radians, &[x]) => scale(cursor, x, math::radians(1.0)),

        (Op::Floor, &[x]) if has_round => cursor.ins().floor(x),
        (Op::Ceil, &[x]) if has_round => cursor.ins().ceil(x),
        (Op::Trunc, &[x]) if has_round => cursor.ins().trunc(x),
        (Op::Fract, &[x]) if has_round => {
            let whole = cursor.ins().trunc(x);
            cursor.ins().fsub(x, whole)
        }
        (Op::Sign, &[x]) => {
            let (is_nonzero, one) = (truth(cursor, x), cursor.ins().f64const(1.0));
            let unit = cursor.ins().fcopysign(one, x);
            cursor.ins().select(is_nonzero, unit, x)
        }

        (Op::Min, &[a, b]) => min(cursor, a, b),
        (Op::Max, &[a, b]) => max(cursor, a, b),
        (Op::Clamp, &[x, a, b]) => {
            let (low, high) = (min(cursor, a, b), max(cursor, a, b));
            let raised = max(cursor, x, low);
            min(cursor, raised, high)
        }

        (Op::Truth, &[x]) => truth(cursor, x),
        (Op::IsNan, &[x]) => cursor.ins().fcmp(FloatCC::Unordered, x, x),
        (Op::IsFinite, &[x]) => is_finite(cursor, x),
        (_, &[a, b]) => cursor.ins().fcmp(comparison(op)?.0, a, b),
        _ => return None,
    })
}

pub fn on_ints(cursor: &mut FuncCursor<'_>, op: Op, operands: &[Value]) -> Option<Value> {
    Some(match (op, operands) {
        (Op::Min, &[a, b]) => cursor.ins().smin(a, b),
        (Op::Max, &[a, b]) => cursor.ins().smax(a, b),
        (Op::BitAnd | Op::IntAnd, &[a, b]) => cursor.ins().band(a, b),
        (Op::BitOr | Op::IntOr, &[a, b]) => cursor.ins().bor(a, b),
        (Op::BitXor | Op::IntXor, &[a, b]) => cursor.ins().bxor(a, b),
        (Op::BitNot | Op::IntNot, &[n]) => cursor.ins().bnot(n),
        (Op::Truth, &[n]) => cursor.ins().icmp_imm_s(IntCC::NotEqual, n, 0),
        (_, &[a, b]) => cursor.ins().icmp(comparison(op)?.1, a, b),
        _ => return None,
    })
}

/// The result of an operation on ints that can fault, and whether it does.
pub fn on_ints_checked(
    cursor: &mut FuncCursor<'_>,
    op: Op,
    operands: &[Value],
) -> Option<(Value, Value)> {
    Some(match (op, operands) {
        (Op::Add, &[a, b]) => cursor.ins().sadd_overflow(a, b),
        (Op::Subtract, &[a, b]) => cursor.ins().ssub_overflow(a, b),
        (Op::Multiply, &[a, b]) => cursor.ins().smul_overflow(a, b),
        (Op::BoundedIndex, &[index, length]) => {
            (index, cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length))
        }
        _ => return None,
    })
}

pub fn is_finite(cursor: &mut FuncCursor<'_>, x: Value) -> Value {
    // Zero for a finite number, and NaN for any other.
    let difference = cursor.ins().fsub(x, x);
    cursor.ins().fcmp(FloatCC::Ordered, difference, difference)
}

fn comparison(op: Op) -> Option<(FloatCC, IntCC)> {
    Some(match op {
        Op::Equal => (FloatCC::Equal, IntCC::Equal),
        Op::NotEqual => (FloatCC::NotEqual, IntCC::NotEqual),
        Op::Less => (FloatCC::LessThan, IntCC::SignedLessThan),
        Op::LessOrEqual => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
        Op::Greater => (FloatCC::GreaterThan, IntCC::SignedGreaterThan),
        Op::GreaterOrEqual => (FloatCC::GreaterThanOrEqual, IntCC::SignedGreaterThanOrEqual),
        _ => return None,
    })
}

fn scale(cursor: &mut FuncCursor<'_>, x: Value, factor: f64) -> Value {
    let factor = cursor.ins().f64const(factor);
    cursor.ins().fmul(x, factor)
}

fn truth(cursor: &mut FuncCursor<'_>, x: Value) -> Value {
    let (size, zero) = (cursor.ins().fabs(x), cursor.ins().f64const(0.0));
    cursor.ins().fcmp(FloatCC::GreaterThan, size, zero)
}

/// Cranelift's `fmin` orders the two zeros, where the language goes by position.
fn min(cursor: &mut FuncCursor<'_>, a: Value, b: Value) -> Value {
    let a_wins = cursor.ins().fcmp(FloatCC::LessThan, a, b);
    winner(cursor, a_wins, a, b)
}

fn max(cursor: &mut FuncCursor<'_>, a: Value, b: Value) -> Value {
    let a_wins = cursor.ins().fcmp(FloatCC::LessThan, b, a);
    winner(cursor, a_wins, a, b)
}

/// Two selects, because x86 has an instruction for the first and predicts the second.
fn winner(cursor: &mut FuncCursor<'_>, a_wins: Value, a: Value, b: Value) -> Value {
    let best = cursor.ins().select(a_wins, a, b);
    let is_nan = cursor.ins().fcmp(FloatCC::Unordered, a, a);
    cursor.ins().select(is_nan, a, best)
}
