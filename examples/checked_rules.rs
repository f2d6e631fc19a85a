//! Rules in a config file, checked against a struct as it loads. Run it with `--features serde`.

use expr::{Fields, Rule};

#[derive(Fields)]
struct Order {
    country: &'static str,
    coupon: Option<&'static str>,
    customer: Customer,
    items: Vec<Item>,
}

#[derive(Fields)]
struct Customer {
    age: u8,
    orders: u32,
}

#[derive(Fields)]
struct Item {
    category: Category,
    qty: u32,
    price: f64,
}

#[derive(Fields)]
enum Category {
    Books,
    Wine,
}

#[derive(Debug, serde::Deserialize)]
struct Config {
    ships_free: Rule<Order, bool>,
    discount: Rule<Order, f64>,
    warning: Rule<Order, Option<String>>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = include_str!("data/rules.toml");
    let config: Config = toml::from_str(text)?;

    let orders = [
        Order {
            country: "DE",
            coupon: None,
            customer: Customer { age: 41, orders: 12 },
            items: vec![Item { category: Category::Books, qty: 3, price: 19.9 }],
        },
        Order {
            country: "FR",
            coupon: Some("SPRING"),
            customer: Customer { age: 17, orders: 0 },
            items: vec![Item { category: Category::Wine, qty: 1, price: 8.5 }],
        },
    ];
    for order in &orders {
        let shipping = if config.ships_free.eval(order)? { "free" } else { "paid" };
        let percent = 100.0 * config.discount.eval(order)?;
        let warning = config.warning.eval(order)?.unwrap_or_else(|| "no warning".into());
        println!("{}: {shipping} shipping, {percent}% off, {warning}", order.country);
    }

    let mistyped = text.replace("i.price", "i.prise");
    println!("\n{}", toml::from_str::<Config>(&mistyped).unwrap_err());
    Ok(())
}
