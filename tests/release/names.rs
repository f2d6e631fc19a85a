//! Names that were free in the release, and that a program has taken for itself.

use expr::{Context, Dialect, Expression, Parser, Result, Type, Value, scope_fn};

const NAMES: [&str; 29] = [
    "lerp",
    "step",
    "count",
    "range",
    "median",
    "tau",
    "null",
    "map",
    "filter",
    "any",
    "all",
    "find",
    "fold",
    "sort",
    "keys",
    "values",
    "has",
    "split",
    "replace",
    "number",
    "matches",
    "starts_with",
    "signum",
    "arcsin",
    "sec",
    "smoothstep",
    "stdev",
    "bit",
    "signed",
];

const DIALECTS: [Dialect; 5] = [
    Dialect::STANDARD,
    Dialect::TINYEXPR,
    Dialect::TINYEXPR_PP,
    Dialect::EXPR_EVAL,
    Dialect::EVALEXPR,
];

fn in_each_dialect(check: impl Fn(Parser, &str) -> Result<()>) -> Result<()> {
    DIALECTS.iter().try_for_each(|&dialect| {
        NAMES.iter().try_for_each(|name| check(Parser::new(dialect), name))
    })
}

/// Evaluated, compiled, simplified, and printed and read back.
#[track_caller]
fn gives(parser: &Parser, text: &str, variables: &[(&str, f64)], wanted: f64) -> Result<()> {
    let expression = parser.parse(text)?;
    let forms: [Expression; 3] =
        [parser.parse(&expression.to_string())?, expression.simplify(variables)?, expression];
    let (names, values): (Vec<&str>, Vec<f64>) = variables.iter().copied().unzip();
    for form in forms {
        assert_eq!(form.eval(variables)?.as_float(), Some(wanted), "{form:?}");
        assert_eq!(form.compile(&names)?.eval(&values), wanted, "{form:?}");
    }
    Ok(())
}

#[test]
fn variables() -> Result<()> {
    in_each_dialect(|parser, name| {
        gives(&parser, name, &[(name, 3.0)], 3.0)?;
        let text = format!("2 * {name} - 1");
        gives(&parser, &text, &[(name, 3.0)], 5.0)?;

        let expression = parser.parse(&text)?;
        assert_eq!(expression.variables().collect::<Vec<_>>(), [name]);
        assert_eq!(expression.validate(&[(name, Type::Float)])?, Type::Float);
        assert_eq!(expression.derivative(name)?.eval(&[(name, 3.0)])?.as_float(), Some(2.0));
        assert_eq!(parser.parse(name)?.eval(&scope_fn(|_| Some(3.0)))?, Value::Float(3.0));
        Ok(())
    })
}

#[test]
fn local_names_and_paths() -> Result<()> {
    NAMES.iter().try_for_each(|name| {
        let (parser, path) = (Parser::default(), format!("{name}.{name}"));
        gives(&parser, &format!("let {name} = x + 1; {name} == 3 ? 1 : 0"), &[("x", 2.0)], 1.0)?;
        gives(&parser, &format!("{path} + {name}"), &[(&path, 2.0), (name, 3.0)], 5.0)
    })
}

#[test]
fn constants() -> Result<()> {
    in_each_dialect(|parser, name| {
        gives(&parser.clone().constant(name, 3.0)?, name, &[], 3.0)?;
        gives(&parser.define(&format!("{name} = 3.0;"))?, &format!("{name} + 1"), &[], 4.0)
    })
}

#[test]
fn host_functions() -> Result<()> {
    in_each_dialect(|parser, name| {
        let one = parser.clone().function(name, |x: f64| x + 100.0)?;
        gives(&one, &format!("{name}(x)"), &[("x", 2.0)], 102.0)?;
        let any = parser.pure_function(name, |all: &[f64]| all.iter().product::<f64>())?;
        gives(&any, &format!("{name}(x, 3) + {name}(2, 3, 4)"), &[("x", 2.0)], 30.0)
    })
}

#[test]
fn definitions() -> Result<()> {
    in_each_dialect(|parser, name| {
        let file = format!("{name}(a, b) = 10 * a + b; outer({name}) = {name} + 1;");
        gives(&parser.define(&file)?, &format!("outer({name}(x, 3))"), &[("x", 2.0)], 24.0)
    })?;
    let parser = Parser::default().define(include_str!("samples/own.expr"))?;
    gives(&parser, "all_of_them(x)", &[("x", 5.0)], 20.0)
}

#[test]
fn late_functions() -> Result<()> {
    let call = |parser: Parser, name: &str| {
        let mut context = Context::from([("x", 2.0)]);
        context.set_function(name, |all: &[Value]| 100 + all.len())?;
        for (arguments, count) in [("x", 1), ("1, 4", 2), ("1, 2, 3", 3), ("\"a\", x, x, x", 4)] {
            let expression = parser.parse(&format!("{name}({arguments})"))?;
            for form in
                [expression.simplify(&())?, parser.parse(&expression.to_string())?, expression]
            {
                assert_eq!(form.eval(&context)?.as_int(), Some(100 + count), "{form:?}");
            }
        }
        Ok(())
    };
    for dialect in [Dialect::STANDARD.late_functions(true), Dialect::EXPR_EVAL, Dialect::EVALEXPR] {
        NAMES.iter().try_for_each(|name| call(Parser::new(dialect), name))?;
    }
    call(Parser::new(Dialect::EXPR_EVAL), "sum")
}

#[test]
fn implicit_products() -> Result<()> {
    let parser = Parser::new(Dialect::STANDARD.implicit_multiplication(true));
    NAMES.iter().try_for_each(|name| {
        let variables = [(*name, 3.0), ("x", 2.0)];
        gives(&parser, &format!("{name}(x + 2)"), &variables, 12.0)?;
        gives(&parser, &format!("2 {name} x"), &variables, 12.0)?;
        gives(&parser, &format!("x {name}(2)"), &variables, 12.0)
    })
}
