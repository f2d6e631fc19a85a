//! Format 1. The literal texts and bytes here are what users have stored: they must always load.

use expr::{Context, Dialect, Expression, Parser, Power, Record, Value};
use serde::de::{DeserializeOwned, DeserializeSeed};
use serde::{Deserialize, Serialize};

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
    assert!(message("null").contains("a formula as a string"));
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

/// Records whose keys look like tags are among them.
fn records() -> Value {
    let record = |key: &str, value: Value| Value::Record(Record::from([(key, value)]));
    let item = record("a.b", every_kind_of_value());
    let lookalikes = [
        record("$float", "nan".into()),
        record("$int", 3.into()),
        record("$empty", true.into()),
        record("$record", item.clone()),
        Value::Record(Record::default()),
    ];
    Value::Record(Record::from([("item", item), ("lookalikes", lookalikes.into())]))
}

fn assert_survives_self_describing_formats<T>(stored: &T)
where
    T: Serialize + DeserializeOwned + std::fmt::Debug,
{
    let json = serde_json::to_string(stored).unwrap();
    assert_identical(&serde_json::from_str::<T>(&json).unwrap(), stored);
    let toml = toml::to_string(stored).unwrap();
    assert_identical(&toml::from_str::<T>(&toml).unwrap(), stored);
    for bytes in [rmp_serde::to_vec(stored), rmp_serde::to_vec_named(stored)] {
        assert_identical(&rmp_serde::from_slice::<T>(&bytes.unwrap()).unwrap(), stored);
    }
}

#[test]
fn values_come_back_whole_through_serdes_buffer() {
    #[derive(Debug, Deserialize, Serialize)]
    struct Flattened<T> {
        id: u8,
        #[serde(flatten)]
        rest: T,
    }
    #[derive(Debug, Deserialize, Serialize)]
    #[serde(tag = "type")]
    enum Tagged {
        Fields { context: Context, formula: Expression, value: Value },
        Variables(Context),
    }

    for value in [3.into(), 3.0.into(), "a".into(), ().into(), every_kind_of_value(), records()] {
        let context = Context::from([("x", &value)]);
        let formula = Parser::new(Dialect::TINYEXPR).parse("x + 1").unwrap();
        let fields = Tagged::Fields { context: context.clone(), formula, value };
        assert_survives_self_describing_formats(&Flattened { id: 1, rest: context.clone() });
        assert_survives_self_describing_formats(&Tagged::Variables(context));
        assert_survives_self_describing_formats(&fields);
        assert_survives_self_describing_formats(&Flattened { id: 1, rest: fields });
    }
}

#[test]
fn records_come_back_as_records() {
    let context = Context::from([("order", records())]);
    assert_survives_self_describing_formats(&context);
    assert_survives_self_describing_formats(records().as_record().unwrap());
    let bytes = postcard::to_allocvec(&context).unwrap();
    assert_identical(&postcard::from_bytes::<Context>(&bytes).unwrap(), &context);

    let small = Record::from([("a", 1)]);
    assert_eq!(serde_json::to_string(&small).unwrap(), r#"{"$record":{"a":1}}"#);
    assert_eq!(postcard::to_allocvec(&small).unwrap(), b"\x06\x01\x01a\x02\x02");
    assert_eq!(rmp_serde::to_vec(&small).unwrap(), b"\x81\xa7$record\x81\xa1a\x81\xa4$int\x01");
    assert_eq!(serde_json::from_str::<Record>(r#"{"a":1}"#).unwrap(), small);
    assert!(serde_json::from_str::<Record>("[1]").is_err());
}

#[test]
fn a_map_within_a_list_is_a_record() {
    let json = r#"{"order": {"items": [{"qty": 2, "size": {"kg": 0.5}}]}}"#;
    let size = Value::Record(Record::from([("kg", 0.5)]));
    let item = Value::Record(Record::from([("qty", Value::Int(2)), ("size", size)]));
    let wanted = Context::from([("order.items", [item])]);
    assert_eq!(serde_json::from_str::<Context>(json).unwrap(), wanted);
    let toml = "[[order.items]]\nqty = 2\nsize.kg = 0.5";
    assert_eq!(toml::from_str::<Context>(toml).unwrap(), wanted);
}

#[test]
fn the_later_of_two_spellings_of_a_name_wins() {
    for (json, wanted) in [
        (r#"{"u.admin": false, "u": {"admin": true}}"#, true),
        (r#"{"u": {"admin": true}, "u.admin": false}"#, false),
    ] {
        let context: Context = serde_json::from_str(json).unwrap();
        assert_eq!(context, Context::from([("u.admin", wanted)]));
    }
}

/// `.ci/run` also runs this file with the feature `arbitrary_precision` of `serde_json`.
#[test]
fn json_numbers_keep_their_types() {
    #[derive(Deserialize)]
    struct Buffered {
        #[serde(flatten)]
        context: Context,
    }

    let json = r#"{"a": 1.5, "b": {"c": [-7, 1e2, 100000000000000000000]}, "d": [{"e": 0.1}]}"#;
    let wanted = Context::from([
        ("a", Value::Float(1.5)),
        ("b.c", [Value::Int(-7), 100.0.into(), 1e20.into()].into()),
        ("d", [Value::Record(Record::from([("e", 0.1)]))].into()),
    ]);
    let document: serde_json::Value = serde_json::from_str(json).unwrap();
    assert_eq!(serde_json::from_str::<Context>(json).unwrap(), wanted);
    assert_eq!(serde_json::from_str::<Buffered>(json).unwrap().context, wanted);
    assert_eq!(Context::deserialize(&document).unwrap(), wanted);
    assert!(serde_json::from_str::<Value>("1e999").is_err());
}

#[test]
fn a_bare_number_or_bool_is_a_formula() {
    #[derive(Deserialize)]
    struct Row {
        fee: Expression,
    }

    for (text, wanted) in [
        ("5", Value::Float(5.0)),
        ("-5", Value::Float(-5.0)),
        ("0.1", Value::Float(0.1)),
        ("-2.5e-300", Value::Float(-2.5e-300)),
        ("1e300", Value::Float(1e300)),
        ("true", Value::Bool(true)),
    ] {
        let csv = format!("fee\n{text}\n");
        let rows: [Row; 4] = [
            serde_json::from_str(&format!(r#"{{"fee": {text}}}"#)).unwrap(),
            serde_json::from_str(&format!(r#"{{"fee": {{"formula": {text}}}}}"#)).unwrap(),
            toml::from_str(&format!("fee = {text}")).unwrap(),
            csv::Reader::from_reader(csv.as_bytes()).deserialize().next().unwrap().unwrap(),
        ];
        assert!(rows.iter().all(|row| row.fee.eval(&()).as_ref() == Ok(&wanted)), "{text}");
    }
    let endless: Row = toml::from_str("fee = -inf").unwrap();
    assert_eq!(endless.fee.eval(&()), Ok(Value::Float(f64::NEG_INFINITY)));

    for (dialect, json, wanted) in [
        (Dialect::TINYEXPR.decimal_comma(true), "1.5", Value::Float(1.5)),
        (Dialect::EVALEXPR, "5", Value::Int(5)),
        (Dialect::EVALEXPR, "5.0", Value::Float(5.0)),
        (Dialect::EVALEXPR, "1e-30", Value::Float(1e-30)),
    ] {
        let loaded =
            Parser::new(dialect).deserialize(&mut serde_json::Deserializer::from_str(json));
        assert_eq!(loaded.unwrap().eval(&()), Ok(wanted));
    }
}

#[test]
fn a_long_key_is_not_copied_without_end() {
    let load = |key_length: usize, children: usize| {
        let entries: Vec<_> = (0..children).map(|index| format!(r#""{index}":1"#)).collect();
        let json = format!(r#"{{"{}":{{{}}}}}"#, "k".repeat(key_length), entries.join(","));
        serde_json::from_str::<Context>(&json).map(|context| context.iter().len())
    };
    assert!(load(30_000, 3000).unwrap_err().to_string().contains("`built_bytes`"));
    assert_eq!(load(30_000, 10).unwrap(), 10);
    assert_eq!(load(200, 30_000).unwrap(), 30_000);
}

#[test]
fn nesting_has_one_limit_in_every_form() {
    #[derive(Deserialize, Serialize)]
    struct Flattened {
        #[serde(flatten)]
        context: Context,
    }

    let wrappers: [fn(Value) -> Value; 2] =
        [|inner| [inner].into(), |inner| Value::Record(Record::from([("$list", inner)]))];
    for wrap in wrappers {
        for (depth, loads) in [(256, true), (258, false)] {
            let value = (0..depth).fold(Value::Int(1), |inner, _| wrap(inner));
            let stored = Flattened { context: Context::from([("x", value)]) };
            let bytes = postcard::to_allocvec(&stored.context).unwrap();
            assert_eq!(postcard::from_bytes::<Context>(&bytes).is_ok(), loads);
            let document = serde_json::to_value(&stored).unwrap();
            assert_eq!(Context::deserialize(&document).is_ok(), loads);
            assert_eq!(Flattened::deserialize(&document).is_ok(), loads);
        }
    }
    let endless = b"\x06\x01\x05$list".repeat(100_000);
    let load = move || postcard::from_bytes::<Value>(&endless).is_err();
    assert!(std::thread::Builder::new().stack_size(512 << 10).spawn(load).unwrap().join().unwrap());
}
