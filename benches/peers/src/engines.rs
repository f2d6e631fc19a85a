//! What is timed: each library, through the fastest safe interface of its default features.

use std::f64::consts::{E, PI};
use std::hint::black_box;

use evalexpr::ContextWithMutableVariables;
use exmex::Express;
use fasteval::{Compiler, Evaler, Instruction, Slab};

use crate::timing::{Job, Missing, VALUES, VARIABLES};
use crate::{exprtk, formulas, spelling};

pub struct Engine {
    pub name: &'static str,
    pub is_ours: bool,
    pub prepare: Prepare,
}

type Prepare = fn(&str) -> Result<Job, Missing>;

const fn ours(name: &'static str, prepare: Prepare) -> Engine {
    Engine { name, is_ours: true, prepare }
}

const fn peer(name: &'static str, prepare: Prepare) -> Engine {
    Engine { name, is_ours: false, prepare }
}

pub static ENGINES: &[Engine] = &[
    peer("Rust by hand", by_hand),
    ours("Formula::eval", |formula| Ok(formula_job(compile(formula)?))),
    ours("Formula::jit", |formula| Ok(formula_job(compile(formula)?.jit()?))),
    ours("Expression::eval", interpreted),
    peer("ExprTk", exprtk::evaluated),
    peer("fasteval", fasteval_evaluated),
    peer("exmex", exmex_evaluated),
    peer("meval", meval_evaluated),
    peer("evalexpr", evalexpr_evaluated),
    ours("expr::parse", |formula| text_to(formula, expr::parse)),
    ours("expr::compile", |formula| text_to(formula, |text| expr::compile(text, &VARIABLES))),
    ours("compile and jit", |formula| {
        text_to(formula, |text| expr::compile(text, &VARIABLES)?.jit())
    }),
    peer("fasteval's compile", fasteval_compiled),
    peer("fasteval, one slab", fasteval_recompiled),
    peer("ExprTk's compile", exprtk::compiled),
];

fn by_hand(formula: &str) -> Result<Job, Missing> {
    let known = formulas::OWN.iter().find(|known| known.text == formula);
    let function = known.ok_or(Missing::Unknown)?.function;
    let mut values = VALUES;
    Ok(Job::evaluating(move |a| {
        values[0] = a;
        function(&values)
    }))
}

fn compile(formula: &str) -> Result<expr::Formula, Missing> {
    Ok(expr::compile(&spelling::with_ln(formula), &VARIABLES)?)
}

fn formula_job(formula: expr::Formula) -> Job {
    let mut values = VALUES;
    Job::evaluating(move |a| {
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
    Ok(Job::evaluating(move |a| {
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

fn position(name: &str) -> Option<usize> {
    let &[letter] = name.as_bytes() else { return None };
    b"abcxyzw".iter().position(|&variable| variable == letter)
}

/// A compiled formula is an instruction and the slab that it points into.
fn fasteval_compile(text: &str) -> Result<(Instruction, Slab), Missing> {
    let mut slab = Slab::with_capacity(text.len().max(64));
    Ok((fasteval_compile_into(text, &mut slab)?, slab))
}

fn fasteval_compile_into(text: &str, slab: &mut Slab) -> Result<Instruction, Missing> {
    let parser = fasteval::Parser { expr_depth_limit: 256, ..fasteval::Parser::new() };
    let parsed = parser.parse(text, &mut slab.ps)?;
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

fn fasteval_evaluated(formula: &str) -> Result<Job, Missing> {
    let (compiled, slab) = fasteval_compile(&spelling::fasteval(formula))?;
    let mut values = VALUES;
    let mut evaluate = move |a| {
        values[0] = a;
        compiled.eval(&slab, &mut |name: &str, _: Vec<f64>| Some(values[position(name)?]))
    };
    evaluate(VALUES[0])?;
    Ok(Job::evaluating(move |a| evaluate(a).unwrap_or(f64::NAN)))
}

fn fasteval_compiled(formula: &str) -> Result<Job, Missing> {
    let text = spelling::fasteval(formula);
    fasteval_compile(&text)?;
    Ok(Job::building(move || fasteval_compile(black_box(&text))))
}

fn exmex_evaluated(formula: &str) -> Result<Job, Missing> {
    let compiled = exmex::parse::<f64>(&spelling::exmex(formula))?;
    let names = compiled.var_names();
    let has_a = names.first().is_some_and(|name| name == "a");
    let value = |name: &String| {
        position(name).map(|at| VALUES[at]).ok_or(Missing::Unreadable(format!("unknown `{name}`")))
    };
    let mut values = names.iter().map(value).collect::<Result<Vec<_>, _>>()?;
    Ok(Job::evaluating(move |a| {
        if has_a {
            values[0] = a;
        }
        compiled.eval(&values).unwrap_or(f64::NAN)
    }))
}

fn meval_evaluated(formula: &str) -> Result<Job, Missing> {
    let function = spelling::with_ln(formula).parse::<meval::Expr>()?.bindn(&VARIABLES)?;
    let mut values = VALUES;
    Ok(Job::evaluating(move |a| {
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
    Ok(Job::evaluating(move |a| {
        let is_set = context.set_value(black_box("a").into(), a.into());
        is_set.and_then(|()| tree.eval_number_with_context(&context)).unwrap_or(f64::NAN)
    }))
}
