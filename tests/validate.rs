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
