//! Format 1. The literal texts and bytes here are what users have stored: they must always load.

use expr::{Context, Dialect, Expression, Parser, Power, Value};
use serde::de::DeserializeSeed;

fn every_kind_of_value() -> Value {
    let floats = [1.0, -0.0, 0.1, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    [Value::Empty, true.into(), i64::MIN.into(), "\"größe\"\n".into(), floats.into()].into()
}

/// `Debug` tells NaN, the zeros and the types apart, which `==` does not.
fn assert_identical(a: &impl std::fmt::Debug, b: &impl std::fmt::Debug) {
    assert_eq!(format!("{a:?}"), format!("{b:?}"));
}

#[test]
fn a_standard_formula_is_its_text() {
    let expression: Expression = serde_json::from_str(r#""x  *  2 // double""#).unwrap();
    assert_eq!(expression.eval(&[("x", 4.0)]), Ok(Value::Float(8.0)));
    assert_eq!(serde_json::to_string(&expression).unwrap(), r#""x  *  2 // double""#);
}

#[test]
fn another_dialect_is_stored_beside_the_text() {
    let stored = r#"{"formula":"-2^2 + 1,5","dialect":"tinyexpr++, power = math, decimal_comma, strict = false"}"#;
    let expression: Expression = serde_json::from_str(stored).unwrap();
    assert_eq!(
        expression.dialect(),
        Dialect::TINYEXPR_PP.power(Power::Math).decimal_comma(true).strict(false)
    );
    assert_eq!(expression.eval(&()), Ok(Value::Float(-2.5)));
    assert_eq!(serde_json::to_string(&expression).unwrap(), stored);
}

#[test]
fn a_mistake_stops_the_load() {
    let message = |json| serde_json::from_str::<Expression>(json).unwrap_err().to_string();
    assert!(message(r#""sqtr(4)""#).contains("did you mean `sqrt`?"));
    assert!(message(r#"{"formula":"1","dialect":"excel"}"#).contains("the dialects are"));
    assert!(message(r#"{"formula":"1","dialekt":"evalexpr"}"#).contains("unknown field"));
    assert!(message(r#"{"dialect":"evalexpr"}"#).contains("missing field"));
    assert!(message("5").contains("a formula as a string"));
}

#[test]
fn a_parser_is_a_seed() {
    let parser = Parser::new(Dialect::TINYEXPR).function("twice", |x: f64| 2.0 * x).unwrap();
    let load = |json| {
        (&parser).deserialize(&mut serde_json::Deserializer::from_str(json)).unwrap().eval(&())
    };
    assert_eq!(load(r#""twice(-2^2)""#), Ok(Value::Float(8.0)));
    assert_eq!(load(r#"{"formula":"twice(-2^2)","dialect":"standard"}"#), Ok(Value::Float(-8.0)));
}

#[test]
fn values_keep_their_types_in_json() {
    let stored = r#"[{"$empty":true},true,-9223372036854775808,"\"größe\"\n",[1.0,-0.0,0.1,{"$float":"inf"},{"$float":"-inf"},{"$float":"nan"}]]"#;
    assert_eq!(serde_json::to_string(&every_kind_of_value()).unwrap(), stored);
    assert_identical(&serde_json::from_str::<Value>(stored).unwrap(), &every_kind_of_value());
    assert_eq!(serde_json::from_str::<Value>("null").unwrap(), Value::Empty);
    assert!(serde_json::from_str::<Value>(r#"{"a":1}"#).is_err());
}

#[test]
fn a_context_survives_toml_and_a_binary_format() {
    let context = Context::from([("all", every_kind_of_value()), ("order.total", 2.5.into())]);
    assert_identical(
        &toml::from_str::<Context>(&toml::to_string(&context).unwrap()).unwrap(),
        &context,
    );
    assert_identical(
        &postcard::from_bytes::<Context>(&postcard::to_allocvec(&context).unwrap()).unwrap(),
        &context,
    );
}

#[test]
fn nested_maps_become_dotted_names() {
    let context: Context =
        toml::from_str("order.total = 80.0\n[order.to]\ncountry = 'DE'").unwrap();
    assert_eq!(
        context,
        Context::from([("order.total", Value::Float(80.0)), ("order.to.country", "DE".into())])
    );
}

#[test]
fn the_binary_form_is_fixed() {
    let stored = b"\x031/2\x08evalexpr\x05\x02\x02\x0e\x04\x01a";
    let (expression, value): (Expression, Value) = postcard::from_bytes(stored).unwrap();
    assert_eq!(expression.eval(&()), Ok(Value::Int(0)));
    assert_eq!(value, Value::from([Value::Int(7), "a".into()]));
    assert_eq!(postcard::to_allocvec(&(expression, value)).unwrap(), stored);
}

#[test]
fn endless_nesting_is_refused() {
    assert!(postcard::from_bytes::<Value>(&[5, 1].repeat(100_000)).is_err());
}

#[test]
fn a_toml_date_is_a_string() {
    let context: expr::Context = toml::from_str("since = 2020-01-31").unwrap();
    assert_eq!(context, expr::Context::from([("since", "2020-01-31")]));
}
