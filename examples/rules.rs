//! A rule from a form is checked before there is any data, and then run over records.

use expr::{Context, Expression, Type, Value};

const FIELDS: [(&str, Type); 3] =
    [("order.total", Type::Float), ("order.items", Type::Int), ("country", Type::String)];

/// The rule, or what the form should show its user.
fn accept(text: &str) -> Result<Expression, Vec<String>> {
    let rule = expr::parse(text).map_err(|error| vec![format!("{error:#}")])?;
    match rule.validate(&FIELDS) {
        Ok(Type::Bool) => Ok(rule),
        Ok(other) => Err(vec![format!("a rule must be true or false, and this gives a {other}")]),
        Err(errors) => Err(errors.iter().map(|error| format!("{error:#}")).collect()),
    }
}

fn main() -> Result<(), expr::Error> {
    let orders = [(80.0, 2, "DE"), (20.0, 1, "AT"), (120.0, 9, "FR"), (50.0, 3, "AT")];
    for text in
        ["order.totl >= 50 && country == 49", "order.total >= 50 && country in ['DE', 'AT']"]
    {
        match accept(text) {
            Err(messages) => println!("{}\n", messages.join("\n\n")),
            Ok(rule) => {
                let mut record = Context::new();
                for (total, items, country) in orders {
                    record.set("order.total", total);
                    record.set("order.items", items);
                    record.set("country", country);
                    let ships_free = rule.eval(&record)? == Value::Bool(true);
                    println!(
                        "{total:>5} to {country}: {}",
                        if ships_free { "ships free" } else { "pays" }
                    );
                }
            }
        }
    }
    Ok(())
}
