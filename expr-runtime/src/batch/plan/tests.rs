//! The size of plans. `tests/batch.rs` checks their values.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use expr_core::{Dialect, Limits};

use super::{Layout, Plan, SCRATCH_WORDS, Task};
use crate::Parser;
use crate::batch::{Column, Inputs};

fn plan_with(dialect: Dialect, source: &str, names: &[&str], b: Option<f64>) -> Option<Plan> {
    let limits = Limits::new().nesting(1 << 20).source_bytes(1 << 24);
    let formula =
        Parser::new(dialect).limits(limits).parse(source).unwrap().compile(names).unwrap();
    let column = |index| b.filter(|_| index == 1).map_or(Column::Rows(&[]), Column::Constant);
    let columns: Vec<_> = (0..names.len()).map(column).collect();
    let layout = Layout { inputs: Inputs::Mixed(&columns), gives_f32: false };
    Plan::new(formula.0.compiled.program().unwrap(), layout)
}

fn plan(source: &str) -> Option<Plan> {
    plan_with(Dialect::STANDARD, source, &["a", "b"], None)
}

fn count(plan: &Plan, is_counted: fn(&Task) -> bool) -> usize {
    plan.ops.iter().filter(|op| is_counted(&op.task)).count()
}

#[test]
fn short_arithmetic_is_one_pass_with_no_scratch() {
    for source in [
        "a",
        "2*a + 3*b - 1",
        "a*a - b*b",
        "(a+b) / (a-b)",
        "a > b ? a*2 : b+1",
        "a / (a*b)",
        "sqrt(a*a + b*b)",
        "abs(a - b)",
    ] {
        let plan = plan(source).unwrap();
        assert_eq!((plan.ops.len(), plan.slots), (1, 0), "{source}");
    }
}

#[test]
fn strict_arithmetic_is_checked_once() {
    let plan = plan_with(Dialect::TINYEXPR_PP, "a*a + b*b", &["a", "b"], None).unwrap();
    assert_eq!((plan.ops.len(), count(&plan, |task| matches!(task, Task::Check))), (2, 1));
}

#[test]
fn a_call_in_a_branch_is_masked_and_can_be_skipped() {
    let plan = plan("a > 0 ? gamma(a) : b").unwrap();
    let call = plan.ops.iter().find(|op| matches!(op.task, Task::Call(_))).unwrap();
    assert!(call.mask.is_some());
    assert_eq!(count(&plan, |task| matches!(task, Task::Skip { .. })), 1);
}

#[test]
fn constant_columns_are_folded() {
    let source = "b > 0 ? sin(b) * a^b : gamma(a)";
    let plan = plan_with(Dialect::STANDARD, source, &["a", "b"], Some(2.0)).unwrap();
    assert_eq!(count(&plan, |task| !matches!(task, Task::Pass(_))), 0);
}

#[test]
fn ints_and_faults_run_in_blocks_but_chance_does_not() {
    assert!(plan("int(a) % 3 + (b << 2) + [a, b, 1][int(b)]").is_some());
    assert!(plan("a + rand()").is_none());
}

#[test]
fn a_long_chain_needs_few_slots() {
    let terms: Vec<_> = (0..100_000).map(|term| format!("a/{term}.5")).collect();
    assert!(plan(&terms.join("+")).unwrap().slots <= 2);
}

#[test]
fn columns_need_no_slots() {
    let names: Vec<_> = (0..10_000).map(|index| format!("x{index}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    assert!(plan_with(Dialect::STANDARD, &names.join("+"), &names, None).unwrap().slots <= 2);
}

#[test]
fn many_live_values_shorten_the_block_and_then_refuse_it() {
    let pieces = |count: usize| {
        let pairs: Vec<_> =
            (0..count).map(|piece| format!("a < {piece}, sin(b + {piece})")).collect();
        plan(&format!("ifs({})", pairs.join(",")))
    };
    let wide = pieces(300).unwrap();
    assert!(wide.slots >= 300 && wide.slots * wide.block_rows() <= SCRATCH_WORDS);
    assert!(pieces(50_000).is_none());
}
