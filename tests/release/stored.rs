//! What the release wrote in four formats.

use expr::{Context, Dialect, Expression, Parser, Power, Value};
use serde::de::DeserializeSeed;
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, Serialize)]
struct Settings {
    dialect: Dialect,
    plain: Expression,
    others: Vec<Expression>,
    value: Value,
    context: Context,
}

const FORMULAS: [(Dialect, &str, f64); 5] = [
    (Dialect::STANDARD.implicit_multiplication(true), "2 count(tau) // a product", 24.0),
    (Dialect::TINYEXPR, "-count^2", 9.0),
    (
        Dialect::TINYEXPR_PP.power(Power::Math).decimal_comma(true).strict(false),
        "-COUNT^2+0,5",
        -8.5,
    ),
    (Dialect::EXPR_EVAL.legacy(true), "2^count^2", 64.0),
    (Dialect::EVALEXPR, "count / 2", 1.0),
];

fn settings() -> Settings {
    let floats = [1.0, -0.0, 0.1, 1e300, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let value: Value =
        [().into(), true.into(), i64::MIN.into(), "\"größe\"\n".into(), Value::from(floats)].into();
    Settings {
        dialect: FORMULAS[2].0,
        plain: expr::parse("order.total * tau + null").unwrap(),
        others: FORMULAS.map(|(dialect, text, _)| Parser::new(dialect).parse(text).unwrap()).into(),
        context: Context::from([
            ("count", Value::Int(3)),
            ("tau", 4.0.into()),
            ("null", 0.5.into()),
            ("order.total", 2.5.into()),
            ("Engine RPM", "high".into()),
            ("range", value.clone()),
        ]),
        value,
    }
}

/// Tells NaN, the zeros and the types apart, which `==` does not.
fn is_identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => {
            a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
        }
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| is_identical(a, b))
        }
        _ => a == b,
    }
}

#[track_caller]
fn check(loaded: &Settings) {
    let wanted = settings();
    assert_eq!(loaded.dialect, wanted.dialect);
    assert!(is_identical(&loaded.value, &wanted.value), "{loaded:?}");
    assert_eq!(loaded.context.iter().len(), wanted.context.iter().len());
    for (name, value) in wanted.context.iter() {
        assert!(is_identical(&loaded.context.get(name).unwrap(), value), "{loaded:?}");
    }
    assert_eq!(loaded.plain.eval(&loaded.context), Ok(Value::Float(10.5)));
    assert_eq!(loaded.others.len(), FORMULAS.len());
    for (formula, (dialect, text, result)) in loaded.others.iter().zip(FORMULAS) {
        assert_eq!((formula.dialect(), formula.text()), (dialect, text));
        assert_eq!(formula.eval(&loaded.context).unwrap().as_float(), Some(result), "{text}");
    }
}

#[test]
fn json() {
    check(&serde_json::from_str(include_str!("samples/settings.json")).unwrap());
    check(&serde_json::from_str(&serde_json::to_string(&settings()).unwrap()).unwrap());
}

#[test]
fn toml() {
    check(&toml::from_str(include_str!("samples/settings.toml")).unwrap());
    check(&toml::from_str(&toml::to_string(&settings()).unwrap()).unwrap());
}

#[test]
fn postcard() {
    check(&postcard::from_bytes(include_bytes!("samples/settings.postcard")).unwrap());
    check(&postcard::from_bytes(&postcard::to_allocvec(&settings()).unwrap()).unwrap());
}

#[test]
fn message_pack() {
    check(&rmp_serde::from_slice(include_bytes!("samples/settings.msgpack")).unwrap());
    check(&rmp_serde::from_slice(include_bytes!("samples/settings-named.msgpack")).unwrap());
    check(&rmp_serde::from_slice(&rmp_serde::to_vec(&settings()).unwrap()).unwrap());
}

#[test]
fn a_map_in_a_context_gives_dotted_names() {
    let json = r#"{"x": {"Int": 3}, "u.admin": false, "u": {"admin": true, "boss": null}}"#;
    let wanted = [("x.Int", Value::Int(3)), ("u.admin", true.into()), ("u.boss", Value::Empty)];
    assert_eq!(serde_json::from_str::<Context>(json).unwrap(), Context::from(wanted));
    let dated: Context = toml::from_str("[order]\nsince = 2020-01-31").unwrap();
    assert_eq!(dated, Context::from([("order.since", "2020-01-31")]));
}

#[test]
fn a_parser_is_a_seed() {
    let parser = Parser::new(Dialect::TINYEXPR).function("step", |x: f64| x + 1.0).unwrap();
    let json = || serde_json::Deserializer::from_str(r#""step(-2^2)""#);
    assert_eq!((&parser).deserialize(&mut json()).unwrap().eval(&()), Ok(Value::Float(5.0)));
    assert_eq!(parser.deserialize(&mut json()).unwrap().eval(&()), Ok(Value::Float(5.0)));
}
