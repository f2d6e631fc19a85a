//! What is timed: each library, through the fastest safe interface of its default features.

use std::f64::consts::{E, PI};
use std::hint::black_box;

use evalexpr::ContextWithMutableVariables;
use expr_peers::report::{Comparison, contest, scale};
use expr_peers::timing::{Engine, Job, Missing, ours, peer};
use fasteval::{Compiler, Evaler, Instruction, Slab};

use crate::list::{self, VALUES, VARIABLES};
use crate::spelling;

/// The values that `a` takes in turn.
const CHANGES: [f64; 2] = [VALUES[0], 1.2];

const FASTEVAL: fasteval::Parser =
    fasteval::Parser { expr_depth_limit: 256, ..fasteval::Parser::new() };

pub static ENGINES: &[Engine<String>] = &[
    peer("Rust by hand", |formula| by_hand(formula)),
    ours("Formula::eval", |formula| Ok(formula_job(compile(formula)?))),
    #[cfg(feature = "jit")]
    ours("Formula::jit", |formula| Ok(formula_job(compile(formula)?.jit()?))),
    ours("Expression::eval", |formula| interpreted(formula)),
    #[cfg(feature = "exprtk")]
    peer("ExprTk", |formula| crate::exprtk::evaluated(formula)),
    #[cfg(feature = "symjit")]
    peer("symjit", |formula| crate::symjit::evaluated(formula)),
    peer("fasteval", |formula| fasteval_evaluated(formula)),
    #[cfg(feature = "exmex")]
    peer("exmex", |formula| exmex_evaluated(formula)),
    peer("meval", |formula| meval_evaluated(formula)),
    peer("evalexpr", |formula| evalexpr_evaluated(formula)),
    ours("expr::parse", |formula| text_to(formula, expr::parse)),
    ours("expr::compile", |formula| text_to(formula, |text| expr::compile(text, &VARIABLES))),
    #[cfg(feature = "jit")]
    ours("compile and jit", |formula| {
        text_to(formula, |text| expr::compile(text, &VARIABLES)?.jit())
    }),
    peer("fasteval's compile", |formula| fasteval_compiled(formula)),
    peer("fasteval, one slab", |formula| fasteval_recompiled(formula)),
    peer("fasteval's parse", |formula| fasteval_parsed(formula)),
    #[cfg(feature = "exprtk")]
    peer("ExprTk's compile", |formula| crate::exprtk::compiled(formula)),
];

pub static COMPARISONS: &[Comparison] = &[
    scale("Rust by hand", "ExprTk"),
    contest("Formula::jit", "ExprTk"),
    contest("Formula::eval", "ExprTk"),
    scale("symjit", "ExprTk"),
    scale("fasteval", "ExprTk"),
    scale("exmex", "ExprTk"),
    scale("meval", "ExprTk"),
    scale("Expression::eval", "ExprTk"),
    scale("evalexpr", "ExprTk"),
    contest("Formula::jit", "symjit"),
    scale("Formula::eval", "fasteval"),
    contest("Expression::eval", "evalexpr"),
    contest("expr::parse", "fasteval's compile"),
    scale("expr::parse", "fasteval, one slab"),
    scale("expr::parse", "fasteval's parse"),
    scale("expr::compile", "fasteval's compile"),
    scale("compile and jit", "ExprTk's compile"),
];

/// From a function that sets `a` and evaluates.
pub fn evaluating(mut evaluate: impl FnMut(f64) -> f64 + 'static) -> Job {
    Job::over(CHANGES, move |&a| evaluate(a), |value| value)
}

fn by_hand(formula: &str) -> Result<Job, Missing> {
    let known = list::OWN.iter().find(|known| known.text == formula);
    let function = known.ok_or(Missing::Unwritten)?.function;
    let mut values = VALUES;
    Ok(evaluating(move |a| {
        values[0] = a;
        function(&values)
    }))
}

pub fn compile(formula: &str) -> Result<expr::Formula, Missing> {
    Ok(expr::compile(&spelling::with_ln(formula), &VARIABLES)?)
}

fn formula_job(formula: expr::Formula) -> Job {
    let mut values = VALUES;
    evaluating(move |a| {
        values[0] = a;
        formula.eval(&values)
    })
}

pub fn interpreted(formula: &str) -> Result<Job, Missing> {
    let expression = expr::parse(&spelling::with_ln(formula))?;
    let mut context = expr::Context::new();
    for (name, value) in VARIABLES.into_iter().zip(VALUES) {
        context.set(name, value);
    }
    expression.eval(&context)?;
    Ok(evaluating(move |a| {
        context.set(black_box("a"), a);
        match expression.eval(&context) {
            Ok(expr::Value::Bool(flag)) => f64::from(flag),
            result => result.ok().and_then(|value| value.as_float()).unwrap_or(f64::NAN),
        }
    }))
}

fn text_to<T: 'static>(
    formula: &str,
    build: fn(&str) -> Result<T, expr::Error>,
) -> Result<Job, Missing> {
    let text = spelling::with_ln(formula);
    build(&text)?;
    Ok(Job::building(move || build(black_box(&text))))
}

pub fn position(name: &str) -> Option<usize> {
    let &[letter] = name.as_bytes() else { return None };
    b"abcxyzw".iter().position(|&variable| variable == letter)
}

/// A compiled formula is an instruction and the slab that it points into.
fn fasteval_compile(text: &str) -> Result<(Instruction, Slab), Missing> {
    let mut slab = Slab::with_capacity(text.len().max(64));
    Ok((fasteval_compile_into(text, &mut slab)?, slab))
}

fn fasteval_compile_into(text: &str, slab: &mut Slab) -> Result<Instruction, Missing> {
    let parsed = FASTEVAL.parse(text, &mut slab.ps)?;
    Ok(parsed.from(&slab.ps).compile(&slab.ps, &mut slab.cs))
}

/// Each formula overwrites the one before, which saves allocating a slab.
fn fasteval_recompiled(formula: &str) -> Result<Job, Missing> {
    let text = spelling::fasteval(formula);
    let (_, mut slab) = fasteval_compile(&text)?;
    Ok(Job::building(move || {
        slab.clear();
        fasteval_compile_into(black_box(&text), &mut slab)
    }))
}

/// Into a new slab, which can be evaluated without compiling.
fn fasteval_parsed(formula: &str) -> Result<Job, Missing> {
    let text = spelling::fasteval(formula);
    fasteval_compile(&text)?;
    Ok(Job::building(move || {
        let mut slab = Slab::with_capacity(text.len().max(64));
        (FASTEVAL.parse(black_box(&text), &mut slab.ps), slab)
    }))
}

fn fasteval_evaluated(formula: &str) -> Result<Job, Missing> {
    let (compiled, slab) = fasteval_compile(&spelling::fasteval(formula))?;
    let mut values = VALUES;
    let mut evaluate = move |a| {
        values[0] = a;
        compiled.eval(&slab, &mut |name: &str, _: Vec<f64>| Some(values[position(name)?]))
    };
    evaluate(VALUES[0])?;
    Ok(evaluating(move |a| evaluate(a).unwrap_or(f64::NAN)))
}

fn fasteval_compiled(formula: &str) -> Result<Job, Missing> {
    let text = spelling::fasteval(formula);
    fasteval_compile(&text)?;
    Ok(Job::building(move || fasteval_compile(black_box(&text))))
}

#[cfg(feature = "exmex")]
fn exmex_evaluated(formula: &str) -> Result<Job, Missing> {
    use exmex::Express;

    let compiled = exmex::parse::<f64>(&spelling::exmex(formula))?;
    let names = compiled.var_names();
    let has_a = names.first().is_some_and(|name| name == "a");
    let value = |name: &String| {
        position(name).map(|at| VALUES[at]).ok_or(Missing::Unreadable(format!("unknown `{name}`")))
    };
    let mut values = names.iter().map(value).collect::<Result<Vec<_>, _>>()?;
    Ok(evaluating(move |a| {
        if has_a {
            values[0] = a;
        }
        compiled.eval(&values).unwrap_or(f64::NAN)
    }))
}

fn meval_evaluated(formula: &str) -> Result<Job, Missing> {
    let function = spelling::with_ln(formula).parse::<meval::Expr>()?.bindn(&VARIABLES)?;
    let mut values = VALUES;
    Ok(evaluating(move |a| {
        values[0] = a;
        function(&values)
    }))
}

fn evalexpr_evaluated(formula: &str) -> Result<Job, Missing> {
    let tree = evalexpr::build_operator_tree(&spelling::evalexpr(formula))?;
    let mut context = evalexpr::HashMapContext::new();
    for (name, value) in VARIABLES.into_iter().zip(VALUES).chain([("pi", PI), ("e", E)]) {
        context.set_value(name.into(), value.into())?;
    }
    tree.eval_number_with_context(&context)?;
    Ok(evaluating(move |a| {
        let is_set = context.set_value(black_box("a").into(), a.into());
        is_set.and_then(|()| tree.eval_number_with_context(&context)).unwrap_or(f64::NAN)
    }))
}
