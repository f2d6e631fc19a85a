//! Records, null and lambdas over each kind of scope, and what bad data and huge walks come to.

use std::cell::RefCell;
use std::collections::HashMap;

use expr::{Category, Context, Dialect, Error, ErrorKind, Limit, Limits, Parser, Record, Value};
use expr::{lookup_fn, scope_fn};
use serde_json::{Value as Json, json};

fn order() -> Json {
    json!({
        "total": 80.5, "coupon": null, "a.b": 1, "a": { "b": 2, "c": 3 },
        "customer": { "email": "anna@example.de", "address": { "city": "Graz" } },
        "items": [{ "qty": 2, "price": 30.0 }, { "qty": 5, "price": 4.5, "note": "gift" }],
    })
}

/// The outcome on JSON, which must be the same on a record, a context, a map and a closure.
#[track_caller]
fn outcome(text: &str) -> Result<Value, Error> {
    let (expression, json) = (expr::parse(text)?, order());
    let record = Record::try_from(Value::from(&json))?;
    let outcome = expression.eval(&json);
    assert_eq!(expression.eval(&record), outcome, "{text}");
    assert_eq!(expression.eval(&record.iter().collect::<Context>()), outcome, "{text}");
    assert_eq!(expression.eval(&record.iter().collect::<HashMap<_, _>>()), outcome, "{text}");
    assert_eq!(expression.eval(&lookup_fn(|name| record.get(name))).ok(), outcome.clone().ok());
    outcome
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 * 1024).spawn(test).unwrap().join().unwrap();
}

#[track_caller]
fn limit_of(outcome: Result<Value, Error>) -> Limit {
    match *outcome.map(drop).unwrap_err().kind() {
        ErrorKind::LimitExceeded { limit, .. } => limit,
        ref other => panic!("{other}"),
    }
}

#[test]
fn every_kind_of_scope_gives_the_same_values() {
    for (text, wanted) in [
        ("sum(items, i => i.qty * i.price) > 80 && ends_with(customer.email, '.de')", "true"),
        ("(coupon ?? '') not in ['STAFF']", "true"),
        ("[a.b, a.c, a['b']]", "[1, 3, 2]"),
        ("customer.address", "{city: \"Graz\"}"),
        ("map(items, i => i.note ?? '-')", "[\"-\", \"gift\"]"),
        ("map(sort(items, i => i.price), i => i.qty)", "[5, 2]"),
        ("sum(items, i => sum(items, j => i.qty * j.qty) + max(items, j => j.price))", "109"),
        ("map(items, i => map(filter(items, j => j.qty >= i.qty), j => j.qty))", "[[2, 5], [5]]"),
        ("fold(items, '', (all, i) => all + str(i.qty))", "25"),
        ("[find(items, i => i.qty > 9).price ?? 0, items[-1] ?? 1, coupon.a.b ?? 2]", "[0, 1, 2]"),
        (
            "[has(customer.address.zip), has(nothing.at.all), has(items[1].note)]",
            "[false, false, true]",
        ),
        (
            "[keys(a), values(a), len(a), 'c' in a, a == {c: 3, b: 2}]",
            "[[\"b\", \"c\"], [2, 3], 2, true, true]",
        ),
        ("str(sort([2, nan, -1, int(1)]))", "[-1, 1, 2, nan]"),
        ("let n = len(items); let c = customer; c.address.city + str(n)", "Graz2"),
    ] {
        assert_eq!(outcome(text).unwrap().to_string(), wanted, "{text}");
    }
}

#[test]
fn mistakes_in_data_are_named_and_pointed_at() {
    for (text, category, says, points_at) in [
        ("1 + customer.adress.city", Category::Name, "`customer.adress`", "customer.adress.city"),
        ("customer.adress.city", Category::Name, "`address`", "customer.adress.city"),
        ("sum(items, i => i.prise)", Category::Name, "`price`", "i.prise"),
        ("items[0]['qt']", Category::Name, "`qty`", "items[0]['qt']"),
        ("total - coupon", Category::Type, "??", "coupon"),
        ("coupon.code", Category::Type, "??", "coupon.code"),
        ("any(items, i => coupon)", Category::Type, "??", "coupon"),
        ("sum(items, i => i)", Category::Type, "found a record", "i"),
        ("sort(items, i => i.note ?? 1)", Category::Type, "found a string", "i.note ?? 1"),
        ("map(total, t => t)", Category::Type, "expected a list", "total"),
        ("customer.email.host ?? 1", Category::Type, "expected a record", "customer.email.host"),
        ("items.length ?? 0", Category::Name, "`items.length`", "items.length"),
        ("items[0.5] ?? 1", Category::Fault, "whole", "items[0.5]"),
    ] {
        let error = outcome(text).unwrap_err();
        assert_eq!(
            (error.category(), &text[error.span().unwrap()]),
            (category, points_at),
            "{text}"
        );
        assert!(error.to_string().contains(says), "{error}");
    }
}

#[test]
fn a_sum_over_a_lambda_is_the_sum_over_its_values() {
    let most = Value::Int(i64::MAX);
    let lists: [Value; 5] = [
        [most.clone(), 1.into()].into(),
        [most.clone(), 1.into(), 0.5.into()].into(),
        [most, 1.into(), (-1).into()].into(),
        [-0.0].into(),
        [true.into(), Value::Int(2)].into(),
    ];
    for (list, fold) in
        lists.iter().flat_map(|list| ["sum", "min", "max", "average"].map(|fold| (list, fold)))
    {
        let run = |text: String| {
            let outcome = expr::parse(&text).unwrap().eval(&[("xs", list)]);
            format!("{:?}", outcome.map_err(|error| error.kind().clone()))
        };
        assert_eq!(run(format!("{fold}(xs, x => x)")), run(format!("{fold}(xs)")), "{fold} {list}");
    }
    let sum = expr::parse("sum(xs)").unwrap();
    assert_eq!(sum.eval(&[("xs", &lists[0])]).unwrap_err().category(), Category::Fault);
    assert_eq!(sum.eval(&[("xs", &lists[1])]), Ok(Value::Float(2_f64.powi(63))));
}

#[test]
fn a_scope_is_asked_once_for_each_spelling() -> Result<(), Error> {
    let asked = RefCell::new(Vec::new());
    let scope = lookup_fn(|name| {
        asked.borrow_mut().push(name.to_owned());
        (name == "a").then(|| Value::from(&json!({ "b": { "c": 1, "d": 2 } })))
    });
    let text = "sum(range(0, 3), k => a.b.c + a.b.d + (gone ?? pi)) + len(a) + (true ? 0 : never)";
    expr::parse(text)?.eval(&scope)?;
    assert_eq!(*asked.borrow(), ["a.b.c", "a.b", "a", "a.b.d", "gone", "pi"]);
    Ok(())
}

#[test]
fn a_fallback_answers_for_whole_names_only() -> Result<(), Error> {
    let fallback = scope_fn(|name| {
        Some(if name == "r" { Record::from([("k", 1)]).into() } else { Value::Int(7) })
    });
    let scope = ([("x", 1.0)], fallback);
    assert_eq!(expr::parse("[x.y, len(r), r.k]")?.eval(&scope)?, Value::from([7, 1, 7]));
    Ok(())
}

#[test]
fn the_record_that_dotted_names_imply_yields_to_other_meanings() -> Result<(), Error> {
    let mut context = Context::from([("e.qty", 2.0), ("a.b.c", 3.0)]);
    let value = |text| expr::parse(text)?.eval(&context);
    assert_eq!(value("e * e.qty")?, Value::Float(2.0 * std::f64::consts::E));
    assert_eq!(
        value("str([a, a.b, `e`, a.b.d ?? 0])")?,
        "[{b: {c: 3}}, {c: 3}, {qty: 2}, 0]".into()
    );
    assert_eq!(expr::parse("a + a.b.c")?.eval(&(&context, [("a", 1.0)]))?, Value::Float(4.0));
    Parser::new(Dialect::EVALEXPR).parse("a = 1")?.eval_mut(&mut context)?;
    assert_eq!(context.get("a"), Some(Value::Int(1)));
    Ok(())
}

#[test]
fn a_late_call_falls_back_on_the_built_in() -> Result<(), Error> {
    let parser = Parser::new(Dialect::STANDARD.late_functions(true));
    let text = "[has(customer.phone), starts_with(customer.email, 'a'), arccos(len(a) - 1), bit(len(a), 1)]";
    assert_eq!(parser.parse(text)?.eval(&order())?, outcome(text)?);
    Ok(())
}

#[test]
fn a_search_of_a_written_list_agrees_with_one_item_by_item() -> Result<(), Error> {
    let lists = [
        "[]",
        "[1, -0.0, 2.5, true]",
        "[9007199254740993, -9007199254740992.0, 3, null]",
        "['', 'a', 'ab', 'aab', 'abb', 'abcd', 'abcdefg', 'abcd-efgh', 'abcd+efgh', 'abcd*efgh', 'é']",
        "['a', 1, [1]]",
    ];
    let large = 1_i64 << 53;
    let ints = [0, 1, 3, 4, large, large + 1, -large - 1].map(Value::Int);
    let floats = [0.0, 1.0, 2.5, f64::NAN, 2_f64.powi(53)].map(Value::Float);
    let texts = ["", "a", "b", "aa", "abb", "abcd", "abcdefg", "abcdefh", "abcd+efgh", "abcd/efgh"];
    let others = [Value::Empty, true.into(), [1].into()];
    for list in lists {
        let (written, supplied) =
            (expr::parse(&format!("x in {list}"))?, expr::parse("x in list")?);
        let members = expr::eval(&list.replace("9007199254740993", "int(9007199254740993)"))?;
        for item in [&ints[..], &floats, &texts.map(Value::from), &others].concat() {
            let scope = [("x", &item), ("list", &members)];
            let [a, b] = [&written, &supplied]
                .map(|rule| rule.eval(&scope).map_err(|error| error.category()));
            assert_eq!(a, b, "{item:?} in {list}");
        }
    }
    Ok(())
}

#[test]
fn written_lists_of_every_length_hold_just_their_items() -> Result<(), Error> {
    for length in 0..70 {
        let numbers: Vec<_> = (0..length).map(|n| (3 * n).to_string()).collect();
        let rule = expr::parse(&format!(
            "n in [{0}] ? str(n) in ['{1}'] : null",
            numbers.join(", "),
            numbers.join("', '")
        ))?;
        for n in 0..210 {
            let wanted = (n % 3 == 0 && n < 3 * length).then_some(true);
            assert_eq!(rule.eval(&[("n", n)])?, wanted.into(), "{n} among {length}");
        }
    }
    Ok(())
}

#[test]
fn a_written_list_is_not_scanned() -> Result<(), Error> {
    let parser = Parser::default().limits(Limits::new().scanned_bytes(100));
    let codes: Vec<_> = (0..5_000).map(|n| format!("'customer-{n}'")).collect();
    let rule = parser.parse(&format!("id in [{}]", codes.join(", ")))?;
    assert_eq!(rule.eval(&[("id", "customer-4999")])?, Value::Bool(true));
    assert_eq!(rule.eval(&[("id", "customer-5000")])?, Value::Bool(false));
    Ok(())
}

#[test]
fn each_item_costs_the_nodes_of_its_lambda() -> Result<(), Error> {
    for (text, steps) in [
        ("sum(range(0, 10), k => k * 2)", 30),
        ("any(range(0, 1e15), k => k == 4)", 15),
        ("sum(range(0, 10))", 10),
        ("len(range(0, 1e15)) + count([1, 2], v => true)", 2),
    ] {
        let run =
            |steps| Parser::default().limits(Limits::new().steps(steps)).parse(text)?.eval(&());
        run(steps)?;
        assert_eq!(limit_of(run(steps - 1)), Limit::Steps, "{text}");
    }
    Ok(())
}

#[test]
fn huge_work_ends_at_a_limit() {
    on_a_small_stack(|| {
        let parser = Parser::default().limits(Limits::new().steps(200_000).built_bytes(1 << 20));
        let scope = [("text", ",".repeat(1 << 20))];
        for (text, limit) in [
            ("sum(range(0, 1e9), i => sum(range(0, 1e9), j => i * j))", Limit::Steps),
            ("range(0, 1e15)", Limit::Steps),
            ("str([range(0, 1e15)])", Limit::Steps),
            ("-1 in range(0, 1e15)", Limit::Steps),
            ("range(0, 1e15) == range(0, 1e15)", Limit::Steps),
            ("join(range(0, 1e15), '')", Limit::Steps),
            ("median(range(0, 1e15))", Limit::Steps),
            ("sort(range(0, 1e15))", Limit::Steps),
            ("sort(range(0, 1e5), k => k)", Limit::BuiltBytes),
            ("split(text, ',')", Limit::BuiltBytes),
            ("count(range(0, 5e4), k => trim('') == '')", Limit::BuiltBytes),
            ("fold(range(0, 99), 'a', (s, k) => s + s)", Limit::BuiltBytes),
            ("fold(range(0, 99), [], (xs, k) => map([1, 2], v => xs))", Limit::BuiltBytes),
            ("fold(range(0, 5000), [], (xs, k) => map([1], v => xs))", Limit::Nesting),
            ("fold(range(0, 5000), {}, (r, k) => {inner: r})", Limit::Nesting),
            ("count(range(0, 1e4), k => 'x' in text)", Limit::ScannedBytes),
        ] {
            assert_eq!(limit_of(parser.parse(text).unwrap().eval(&scope)), limit, "{text}");
        }
    });
}

#[test]
fn a_loop_pays_for_long_keys_and_constants() {
    let long = "k".repeat(100_000);
    let data = json!({ "r": { &long: 1 }, "text": long });
    let limit = |text: String| limit_of(expr::parse(&text).unwrap().eval(&data));
    for body in
        [format!("text in ['{long}']"), format!("has(r.{long})"), format!("(r).{long} == 1")]
    {
        assert_eq!(limit(format!("count(range(0, 1e6), i => {body})")), Limit::ScannedBytes);
    }
    assert_eq!(limit("map(range(0, 1e5), i => r)".into()), Limit::BuiltBytes);
}

#[test]
fn data_nested_past_the_limit_is_refused() {
    let nest = |inner, level| {
        if level % 2 == 0 { Json::Array(vec![inner]) } else { Json::from_iter([("a", inner)]) }
    };
    let deep = Json::from_iter([("deep", (0..20_000).fold(Json::Null, nest))]);
    // Dropping it would overflow the stack in `serde_json`.
    let deep: &'static Json = Box::leak(Box::new(deep));
    on_a_small_stack(move || {
        for text in ["deep", "deep == deep", "str(deep)", "[deep]", "deep.a in values(deep)"] {
            assert_eq!(limit_of(expr::parse(text).unwrap().eval(deep)), Limit::Nesting, "{text}");
        }
        assert_eq!(expr::parse("len(deep.a[0].a)").unwrap().eval(deep), Ok(Value::Int(1)));
    });
}

#[test]
fn long_paths_and_chains_work_on_a_small_stack() {
    on_a_small_stack(|| {
        let dots = format!("gone{} ?? 1", ".a".repeat(100_000));
        for text in [dots, format!("{}1", "gone ?? ".repeat(100_000))] {
            assert_eq!(expr::parse(&text).unwrap().eval(&order()), Ok(Value::Float(1.0)));
        }
    });
}

/// The limits count the work, so it is linear if limits in proportion to the items suffice.
#[test]
fn work_is_in_proportion_to_the_items() -> Result<(), Error> {
    for count in [10_000, 100_000] {
        let item = |n: usize| json!({ "qty": n % 7, "sku": "AB" });
        let data = Json::from_iter([("items", (0..count).map(item).collect::<Json>())]);
        let limits =
            Limits::new().steps(30 * count).built_bytes(100 * count).scanned_bytes(100 * count);
        let text = "sum(map(filter(items, i => lower(i.sku) == 'ab'), i => i.qty))";
        let wanted: usize = (0..count).map(|n| n % 7).sum();
        assert_eq!(Parser::default().limits(limits).parse(text)?.eval(&data)?, wanted.into());
    }
    Ok(())
}
