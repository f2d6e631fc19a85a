//! Rules over structs: what making one refuses, and that evaluating one agrees with `Expression`.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use expr::{Category, Dialect, Error, Fields, Limits, Parser, Rule, RuleResult, Type, Value};
use fastrand::Rng;

#[derive(Fields)]
struct Order {
    total: f64,
    units: i32,
    serial: u64,
    parent: Option<u64>,
    grade: char,
    mark: Option<char>,
    country: String,
    coupon: Option<Arc<str>>,
    discount: Option<f32>,
    vip: bool,
    customer: Person,
    referrer: Option<Box<Person>>,
    items: Vec<Item>,
    counts: Vec<i64>,
    scores: Vec<f64>,
    tags: Vec<String>,
    stock: BTreeMap<String, i32>,
    extra: Value,
}

#[derive(Fields)]
struct Person {
    name: String,
    age: u8,
    friend: Option<Box<Person>>,
}

#[derive(Fields)]
struct Item {
    kind: Kind,
    qty: i64,
    price: f64,
    sale: bool,
    weight: Option<f64>,
}

#[derive(Fields)]
enum Kind {
    Book,
    Wine,
}

/// Mostly ordinary, and now and then at the edge of a type.
fn order(seed: u64) -> Order {
    fn pick<T: Copy>(rng: &mut Rng, values: &[T]) -> T {
        values[rng.usize(..values.len())]
    }
    fn person(rng: &mut Rng) -> Person {
        let friend = rng.bool().then(|| Box::new(person(rng)));
        Person { name: pick(rng, &["", "Ann", "Annabel Lee"]).into(), age: rng.u8(16..20), friend }
    }
    let rng = &mut Rng::with_seed(seed);
    let (ints, floats) = ([0, 1, 2, 3, 5, -4, i64::MAX], [0.0, -0.0, 2.5, 50.0, 80.25, f64::NAN]);
    let (ints, floats) =
        if seed.is_multiple_of(3) { (&ints[..], &floats[..]) } else { (&ints[..6], &floats[..5]) };
    let length = pick(rng, &[0, 1, 2, 3, 5, 32, 33, 70]);
    let item = |rng: &mut Rng| Item {
        kind: if rng.u8(..9) == 0 { Kind::Wine } else { Kind::Book },
        qty: pick(rng, ints),
        price: pick(rng, floats),
        sale: rng.bool(),
        weight: (rng.u8(..20) > 0).then_some(1.5),
    };
    Order {
        total: pick(rng, floats),
        units: rng.i32(-1..4),
        serial: pick(rng, &[7, u64::MAX]),
        parent: pick(rng, &[None, Some(7), Some(u64::MAX)]),
        grade: pick(rng, &['A', 'é']),
        mark: pick(rng, &[None, Some('A')]),
        country: pick(rng, &["DE", "AT", "US"]).into(),
        coupon: pick(rng, &[None, Some("STAFF"), Some("")]).map(Into::into),
        discount: pick(rng, &[None, Some(0.1), Some(6.0)]),
        vip: rng.bool(),
        customer: person(rng),
        referrer: rng.bool().then(|| Box::new(person(rng))),
        items: (0..length).map(|_| item(rng)).collect(),
        counts: (0..rng.u8(1..4)).map(|_| pick(rng, ints)).collect(),
        scores: (0..rng.u8(..4)).map(|_| pick(rng, floats)).collect(),
        tags: (0..rng.u8(..3)).map(|_| pick(rng, &["gift", "DE"]).into()).collect(),
        stock: [("DE".into(), 4), ("AT".into(), 0)].into(),
        extra: [Value::Empty, 3.into(), 2.5.into(), "x".into()][rng.usize(..4)].clone(),
    }
}

const RULES: &[&str] = &[
    "total > 50 || total <= 0 && !vip",
    "total < 2.5 || total == 50 || total >= 80.25 || 0 != total && units",
    "units != 1 && units >= 0 && 3 > units || units < 0.5",
    "serial > 5 && serial + 1 == 8",
    "(parent ?? int(1)) + 1",
    "parent == 7 || discount == 6 || has(mark)",
    "grade == 'A' || mark == 'A' || grade in ['é'] || (mark ?? 'é') == grade",
    "coupon == 'STAFF' || (coupon ?? '') == '' && 'DE' == country",
    "coupon in ['STAFF'] || coupon != country && units in [0, 2] || total in [0, 2.5]",
    "starts_with(coupon, 'ST')",
    "ends_with(customer.name, 'Lee') || 'nn' in (referrer.name ?? '') || contains(country, str(grade))",
    "discount > 5",
    "country + '-' + grade + upper(trim(customer.name)) == 'DE-AANN' || lower(coupon) + coupon == ''",
    "2 * total + 0.5 * units + (total + discount * 3)",
    "discount != null && discount > 5",
    "total - (discount ?? 0)",
    "referrer.name == 'Ann'",
    "referrer.friend == null",
    "has(referrer.friend.friend) ? referrer.friend.friend.age : customer.age",
    "(vip ? units : 0) * 2",
    "(vip ? units : 0) * total + abs(-total) ^ 2 + units / customer.age - 7 % units",
    "ifs(units < 0, 'none', vip, country, true, lower(country) + '!')",
    "vip ? total > 1 : units > 1",
    "max(units, 2) + min(total, 3, units) + round(total) + clamp(units, 0, 2)",
    "let n = units * 2; let c = customer; let s = upper(c.name); n > 2 ? s : c.name",
    "sum(items, i => i.qty * i.price)",
    "sum(items, i => i.kind == 'Wine' ? i.price * 1.19 : i.price - total)",
    "sum(items, i => i.qty + units) + 0.5",
    "count(items, i => i.qty != 0 && 10 % i.qty == 0)",
    "count(items, i => i.sale || !(i.kind in ['Book']) && i.price > total)",
    "any(items, i => i.kind != 'Book' && i.qty > 3) || all(items, i => i.price < 80 || i.qty <= units)",
    "sum(items, i => i.weight * 2)",
    "count(items, i => i.price > discount)",
    "count(items, i => let q = i.qty; any(items, j => j.qty > q && j.price < i.price && vip))",
    "[min(items, i => i.qty), average(items, i => i.price), max(items, i => i.weight ?? 0)]",
    "find(items, i => i.qty > 2).price ?? -1",
    "map(filter(items, i => i.sale), i => i.kind)",
    "sum(filter(items, i => i.sale), i => i.price)",
    "fold(counts, total, (sum, n) => sum / 2 + n)",
    "sum(counts) + sum(scores)",
    "sum(range(0, units), k => k * 0.5) + counts[units]",
    "items[units].price ?? scores[0]",
    "'gift' in tags && len(tags) > 1 || country in tags || any(tags, t => t == coupon)",
    "any(split(customer.name, ' '), word => len(word) == 3)",
    "stock[country] > 0 || stock.DE > (stock.FR ?? 1)",
    "extra ?? customer",
    "extra > 2.5 || extra + 1 == 4",
    "customer == referrer",
    "twice(units) + len(shout(country))",
];

fn parser(limits: Limits) -> Result<Parser, Error> {
    let twice = |n: u8| u32::from(n) * 2;
    Parser::default()
        .limits(limits)
        .pure_function("twice", twice)?
        .pure_function("shout", |text: &str| text.repeat(3))
}

#[track_caller]
fn agree(parser: &Parser, text: &str, orders: &[Order]) -> Result<(), Error> {
    let expression = parser.parse(text)?;
    let rule = expression.rule::<Order, Value>()?;
    for (seed, order) in orders.iter().enumerate() {
        // As text, NaN is equal to itself and the two zeros differ.
        let [a, b] =
            [rule.eval(order), expression.eval(order)].map(|outcome| format!("{outcome:?}"));
        assert_eq!(a, b, "{text}, seed {seed}");
    }
    Ok(())
}

#[test]
fn rules_give_the_values_and_errors_of_expressions() -> Result<(), Error> {
    let (parser, orders) = (parser(Limits::new())?, (0..150).map(order).collect::<Vec<_>>());
    if cfg!(feature = "regex") {
        agree(&parser, "matches(coupon, '^S.A') || matches(customer.name, country)", &orders)?;
        agree(&parser, "matches(lower(customer.name), 'l+ l') || matches(coupon, '^$')", &orders)?;
    }
    RULES.iter().try_for_each(|text| agree(&parser, text, &orders))
}

#[test]
fn rules_stop_at_the_same_limits() -> Result<(), Error> {
    let orders: Vec<_> = (0..12).map(order).collect();
    for most in [0, 1, 2, 5, 12, 24, 30, 50, 75, 100, 150, 300, 600, 1500] {
        let limits = Limits::new();
        for limits in [limits.steps(most), limits.built_bytes(most), limits.scanned_bytes(most)] {
            let parser = parser(limits)?;
            RULES.iter().try_for_each(|text| agree(&parser, text, &orders))?;
        }
    }
    Ok(())
}

#[test]
fn where_no_data_shows_a_type_the_declared_one_holds() -> Result<(), Error> {
    let empty = Order { referrer: None, items: Vec::new(), counts: Vec::new(), ..order(1) };
    for text in ["referrer.age ?? 0", "sum(items, i => i.qty)", "sum(counts)"] {
        // `sort` by a key takes the rule to the interpreter.
        for text in [text.into(), format!("let unused = sort(tags, t => t); {text}")] {
            assert_eq!(text.parse::<Rule<Order>>()?.eval(&empty)?, Value::Int(0), "{text}");
            assert_eq!(expr::parse(&text)?.eval(&empty)?, Value::Float(0.0), "{text}");
        }
    }
    Ok(())
}

#[track_caller]
fn refuses<R: RuleResult>(text: &str, category: Category, points_at: &str, says: &str) {
    let error = text.parse::<Rule<Order, R>>().unwrap_err();
    assert_eq!((error.category(), &text[error.span().unwrap()]), (category, points_at), "{error}");
    assert!(error.to_string().contains(says), "{error}");
}

#[test]
fn wrong_names_and_types_are_refused_in_every_branch() {
    use Category::{Name, Type};
    refuses::<bool>("true || totl > 5", Name, "totl", "`total`");
    refuses::<bool>("(referrer.friend.nmae ?? '') == ''", Name, "referrer.friend.nmae", "`name`");
    refuses::<f64>("sum(items, i => i.prise)", Name, "i.prise", "`price`");
    refuses::<bool>("country == 49", Type, "49", "expected a string");
    refuses::<bool>("any(tags, t => t > 1)", Type, "1", "expected a string");
}

#[test]
fn the_result_has_its_type() -> Result<(), Error> {
    refuses::<bool>("total * 2", Category::Type, "total * 2", "expected a bool");
    refuses::<f64>("vip ? 1 : 'none'", Category::Type, "vip ? 1 : 'none'", "found a string");
    refuses::<i64>("units / 2", Category::Type, "units / 2", "round");
    refuses::<String>("coupon", Category::Type, "coupon", "??");

    let order = Order { units: 3, total: 2.5, vip: true, coupon: None, discount: None, ..order(1) };
    assert_eq!("units".parse::<Rule<Order, f64>>()?.eval(&order)?, 3.0);
    assert_eq!("vip ? round(total) * 2 : 0".parse::<Rule<Order, i64>>()?.eval(&order)?, 6);
    assert_eq!("coupon ?? 'none'".parse::<Rule<Order, String>>()?.eval(&order)?, "none");
    assert_eq!("coupon".parse::<Rule<Order, Option<String>>>()?.eval(&order)?, None);
    assert_eq!("vip ? total : null".parse::<Rule<Order, Option<f64>>>()?.eval(&order)?, Some(2.5));
    let late = "vip ? discount : 0".parse::<Rule<Order, f64>>()?.eval(&order).unwrap_err();
    assert!(late.to_string().contains("??"), "{late}");
    Ok(())
}

#[test]
fn definitions_dialects_and_host_functions_work() -> Result<(), Error> {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let order = Order { total: 80.0, units: 0, ..order(1) };
    let parser = Parser::default().define("rate = 0.25; gross(net) = net * (1 + rate);")?;
    assert_eq!(parser.parse("gross(total)")?.rule::<Order, f64>()?.eval(&order)?, 100.0);

    let parser = parser.function("next", || CALLS.fetch_add(1, Ordering::Relaxed))?;
    assert!(parser.parse("next() % units")?.rule::<Order, i64>()?.eval(&order).is_err());
    assert_eq!(CALLS.load(Ordering::Relaxed), 1);

    let loose = Parser::new(Dialect::STANDARD.ignore_case(true).late_functions(true));
    assert!(loose.parse("TOTAL > 1 && has(Customer.age)")?.rule::<Order, bool>()?.eval(&order)?);
    assert!(
        Parser::new(Dialect::EVALEXPR)
            .parse("units / 2 == 0")?
            .rule::<Order, bool>()?
            .eval(&order)?
    );
    Ok(())
}

#[test]
fn a_stored_rule_takes_data_that_borrows() -> Result<(), Error> {
    #[derive(Fields)]
    struct Line<'a> {
        words: &'a [&'a str],
    }

    fn shared<T: Clone + Send + Sync + 'static>(value: T) -> T {
        value
    }

    let rule: Rule<Line<'static>, bool> = shared("'error' in words".parse()?);
    let text = String::from("an error came");
    assert!(rule.eval(&Line { words: &text.split(' ').collect::<Vec<_>>() })?);
    Ok(())
}

#[test]
fn a_map_may_have_any_key() -> Result<(), Error> {
    let rule: Rule<BTreeMap<String, f64>, f64> = "a * (b ?? 2)".parse()?;
    assert_eq!(rule.eval(&[("a".into(), 4.0)].into())?, 8.0);
    assert_eq!(rule.eval(&BTreeMap::new()).unwrap_err().category(), Category::Name);
    assert!("a + 'x'".parse::<Rule<BTreeMap<String, f64>>>().is_err());
    assert!("1".parse::<Rule<f64>>().is_err());
    Ok(())
}

#[test]
fn paths_are_listed_with_their_types() {
    let person = [("name", Type::String), ("age", Type::Int), ("friend", Type::Record)];
    assert_eq!(Person::paths(), person.map(|(path, value_type)| (path.to_owned(), value_type)));
    for (path, value_type) in
        [("referrer.age", Type::Int), ("items", Type::List), ("items[].kind", Type::String)]
    {
        assert!(Order::paths().contains(&(path.into(), value_type)), "{path}");
    }
}

#[test]
fn long_and_deep_rules_work_on_a_small_stack() {
    let test = || {
        let order = Order { units: 1, vip: true, ..order(1) };
        let chain = |term: &str, operator: &str| vec![term; 100_000].join(operator);
        let mut texts =
            vec![(chain("units", "+"), 100_000), (format!("{}?1:0", chain("units>0", "&&")), 1)];
        for depth in [5, 11, 22, 23, 24, 120] {
            for (open, close) in [
                ("abs(", ")"),
                ("vip ? (", ") : 0"),
                ("max([1], k => ", ")"),
                ("sum(items, i => 0.0) + (", ")"),
            ] {
                texts.push((
                    format!("round({}units{})", open.repeat(depth), close.repeat(depth)),
                    1,
                ));
            }
        }
        for (text, wanted) in texts {
            assert_eq!(text.parse::<Rule<Order, i64>>().unwrap().eval(&order), Ok(wanted));
        }
    };
    std::thread::Builder::new().stack_size(512 * 1024).spawn(test).unwrap().join().unwrap();
}

#[cfg(feature = "serde")]
#[test]
fn a_config_checks_its_rules_as_it_loads() {
    #[derive(Debug, PartialEq, serde::Deserialize, serde::Serialize)]
    struct Config {
        free: Rule<Order, bool>,
    }

    let config: Config = toml::from_str("free = 'total >= 50'").unwrap();
    assert_eq!(toml::to_string(&config).unwrap(), "free = \"total >= 50\"\n");
    let bytes = postcard::to_allocvec(&config).unwrap();
    assert_eq!(postcard::from_bytes::<Config>(&bytes).unwrap(), config);

    let error =
        serde_json::from_str::<Config>(r#"{"free": "totl >= 50"}"#).unwrap_err().to_string();
    assert!(error.contains("^^^^") && error.contains("`total`"), "{error}");
}
