//! The results of a program, as the engines need them.

use alloc::vec::Vec;

use expr_core::ir::{Operand, Output, Program};
use expr_core::sort::sort;

/// The one number or the flat tuple of numbers that a program gives.
pub(crate) fn of(program: &Program) -> Vec<Operand> {
    let number = |output: &Output| match *output {
        Output::Scalar(operand) => operand,
        Output::Tuple(_) => unreachable!("each result is a number"),
    };
    match &program.output {
        Output::Tuple(items) => items.iter().map(number).collect(),
        output @ Output::Scalar(_) => alloc::vec![number(output)],
    }
}

/// For each result, the instruction that defines it and the result's index, sorted by the former.
/// Constants and inputs come last, with `u32::MAX`.
pub(crate) fn in_order_of_definition(results: &[Operand]) -> Vec<(u32, usize)> {
    let defined_at = |result: &Operand| match *result {
        Operand::Value(at) => at,
        _ => u32::MAX,
    };
    let mut order: Vec<_> = results.iter().map(defined_at).zip(0..).collect();
    sort(&mut order);
    order
}
