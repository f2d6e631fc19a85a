//! Formulas that `Expression::validate` must refuse or accept, at the edges of its rules.

use expr::{Category, Dialect, Parser, Type};

fn validate(dialect: Dialect, text: &str) -> Result<Type, Category> {
    let variables =
        [("x", Type::Float), ("n", Type::Int), ("amount", Type::Number), ("anything", Type::Any)];
    let expression = Parser::new(dialect).parse(text).unwrap();
    expression.validate(&variables).map_err(|errors| errors[0].category())
}

#[test]
fn an_assignment_that_can_change_a_type_is_refused() {
    for text in ["x = amount", "x = if(x > 0, 1, 1.5)", "n += amount", "amount = 1.5", "x = n"] {
        assert_eq!(validate(Dialect::EVALEXPR, text), Err(Category::Type), "{text}");
    }
    for text in ["x += amount", "amount += 1", "x = anything", "anything = 1", "n = n / 2"] {
        assert_eq!(validate(Dialect::EVALEXPR, text), Ok(Type::Empty), "{text}");
    }
}

#[test]
fn the_errors_pass_through_a_question_mark() {
    fn first(text: &str) -> Result<Type, expr::Error> {
        Ok(expr::parse(text)?.validate(&[])?)
    }
    fn all(text: &str) -> Result<Type, Box<dyn std::error::Error>> {
        Ok(expr::parse(text)?.validate(&[])?)
    }
    assert_eq!(first("p + q").unwrap_err().span(), Some(0..1));
    let lines = all("u + v").unwrap_err().to_string();
    assert_eq!(lines, "unknown variable `u` at column 1\nunknown variable `v` at column 5");
}

fn validate_order(text: &str) -> Result<Type, Category> {
    let variables = [
        ("total", Type::Float),
        ("customer.age", Type::Int),
        ("customer.name", Type::String),
        ("items", Type::List),
        ("extra", Type::Record),
    ];
    expr::parse(text).unwrap().validate(&variables).map_err(|errors| errors[0].category())
}

#[test]
fn types_are_followed_through_records_and_lambdas() {
    let cases = [
        ("customer", Type::Record),
        ("customer['age'] + 1", Type::Int),
        ("let c = customer; c.name", Type::String),
        ("{a: {b: 'x'}}.a.b", Type::String),
        ("{a: 1}.b ?? 'none'", Type::String),
        ("[{n: len('a')}][0].n * 2", Type::Int),
        ("extra.anything", Type::Any),
        ("keys(extra)[0]", Type::String),
        ("has(extra.x)", Type::Bool),
        ("customer.age ?? 0", Type::Int),
        ("total == null", Type::Bool),
        ("any(items, i => i.qty > 1)", Type::Bool),
        ("count(items, i => i.ok)", Type::Int),
        ("sum(range(0, 3), k => k * k)", Type::Int),
        ("sum(range(0, 3), k => k / 2)", Type::Float),
        ("map(split('a b', ' '), s => len(s))[0]", Type::Int),
        ("find(['a'], s => s == 'a') ?? ''", Type::String),
        ("fold(['a'], '', (all, s) => all + s)", Type::String),
        ("is_nan(fold([1], null, (m, x) => m == null ? x : max(m, x)))", Type::Bool),
        ("sort(['b', 'a'], s => len(s))[0]", Type::String),
    ];
    for (text, expected) in cases {
        assert_eq!(validate_order(text), Ok(expected), "{text}");
    }
}

#[test]
fn mistakes_inside_records_and_lambdas_are_found_without_data() {
    let names = [
        "total.cents",
        "customer.agee",
        "customer.agee ?? 0",
        "{a: 1}.b",
        "any(items, i => j > 1)",
    ];
    for text in names {
        assert_eq!(validate_order(text), Err(Category::Name), "{text}");
    }
    let types = [
        "(total).cents",
        "customer + 1",
        "customer.name * 2",
        "map(total, x => x)",
        "any(['a'], s => s)",
        "sum(['a'], s => s)",
        "map(range(0, 3), k => upper(k))",
        "fold([1], '', (all, x) => all + x)",
        "sort([1], x => [x])",
        "starts_with(total, 'a')",
        "customer.age & 8",
    ];
    for text in types {
        assert_eq!(validate_order(text), Err(Category::Type), "{text}");
    }
}
