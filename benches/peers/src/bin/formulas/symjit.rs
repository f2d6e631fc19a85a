//! symjit, which compiles trees and reads no text. meval's parser makes the trees.

use std::f64::consts::{E, PI};

use expr_peers::timing::{Job, Missing};
use meval::tokenizer::{Operation, Token};
use symjit::{Compiler, Config, Expr, FastFunc};

use crate::columns::{COLUMNS, ROWS};
use crate::engines::{evaluating, position};
use crate::list::{VALUES, VARIABLES};
use crate::spelling;

/// meval has no comparisons, so `if(a < b, …` becomes `if(less(a, b), …`.
fn without_comparison(formula: &str) -> String {
    let parts = formula.strip_prefix("if(").and_then(|rest| rest.split_once(','));
    match parts.and_then(|(condition, rest)| Some((condition.split_once('<')?, rest))) {
        Some(((left, right), rest)) => format!("if(less({left}, {right}), {rest}"),
        None => formula.into(),
    }
}

/// The tree, and the positions of the variables that it reads.
fn tree(formula: &str) -> Result<(Expr, Vec<usize>), Missing> {
    let postfix: meval::Expr = without_comparison(&spelling::with_ln(formula)).parse()?;
    let (mut stack, mut read) = (Vec::<Expr>::new(), Vec::new());
    for token in postfix.iter() {
        let count = match token {
            Token::Binary(_) => 2,
            Token::Unary(_) => 1,
            Token::Func(_, count) => count.unwrap_or(0),
            _ => 0,
        };
        let operands = stack.split_off(stack.len() - count);
        stack.push(match (token, &operands[..]) {
            (Token::Number(value), _) => Expr::from(*value),
            (Token::Var(name), _) if name == "pi" => Expr::from(PI),
            (Token::Var(name), _) if name == "e" => Expr::from(E),
            (Token::Var(name), _) => {
                read.push(position(name).ok_or(format!("unknown `{name}`"))?);
                Expr::var(name)
            }
            (Token::Unary(Operation::Minus), [a]) => a.neg(),
            (Token::Unary(_), [a]) => a.clone(),
            (Token::Binary(operation), [a, b]) => match operation {
                Operation::Plus => a.add(b),
                Operation::Minus => a.sub(b),
                Operation::Times => a.mul(b),
                Operation::Div => a.div(b),
                Operation::Rem => a.rem(b),
                Operation::Pow => a.pow(b),
            },
            (Token::Func(name, _), operands) => call(name, operands)?,
            _ => return Err("an unknown token".into()),
        });
    }
    read.sort_unstable();
    read.dedup();
    Ok((stack.pop().ok_or("it is empty")?, read))
}

fn call(name: &str, operands: &[Expr]) -> Result<Expr, Missing> {
    Ok(match (name, operands) {
        ("abs", [a]) => a.abs(),
        ("cos", [a]) => a.cos(),
        ("exp", [a]) => a.exp(),
        ("floor", [a]) => a.floor(),
        ("ln", [a]) => a.ln(),
        ("sin", [a]) => a.sin(),
        ("sqrt", [a]) => a.sqrt(),
        ("tan", [a]) => a.tan(),
        ("less", [a, b]) => a.lt(b),
        ("max", [a, b]) => a.max(b),
        ("min", [a, b]) => a.min(b),
        ("if", [condition, a, b]) => condition.ifelse(a, b),
        _ => return Err(format!("this benchmark does not translate `{name}`").into()),
    })
}

fn variables(positions: impl Iterator<Item = usize>) -> Vec<Expr> {
    positions.map(|at| Expr::var(VARIABLES[at])).collect()
}

/// Through its "fast function", a pointer to code that takes the values in registers.
pub fn evaluated(formula: &str) -> Result<Job, Missing> {
    let application = Compiler::new().compile(&variables(0..7), &[tree(formula)?.0])?;
    let application = Box::leak(Box::new(application));
    let FastFunc::F7(function, _) = application.fast_func()? else {
        return Err("it has no fast function".into());
    };
    let rest = std::hint::black_box(VALUES);
    Ok(evaluating(move |a| function(a, rest[1], rest[2], rest[3], rest[4], rest[5], rest[6])))
}

/// It takes a matrix by rows, and is given only the variables that the formula reads.
pub fn over_columns(formula: &str) -> Result<Job, Missing> {
    let (tree, read) = tree(formula)?;
    let mut config = Config::default();
    config.set_threads(false);
    // The calling convention that `evaluate_matrix` expects.
    config.set_symbolica(true);
    let parameters = variables(read.iter().copied());
    let mut application =
        Compiler::with_config(config).compile_params(&[], &[tree], &parameters)?;
    application.prepare_simd();
    let applet = application.seal()?;
    applet.simd_kernel().ok_or("it has no vector code")?;
    let rows: Vec<f64> =
        (0..ROWS).flat_map(|row| read.iter().map(move |&at| COLUMNS[at][row])).collect();
    Ok(Job::filling(ROWS, move |out| applet.evaluate_matrix(&rows, out, ROWS)))
}
