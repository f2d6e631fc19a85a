//! For each rule over an order, calls of `eval!` on the fields of the struct.

use std::fmt::Write;
use std::sync::Arc;

use expr_core::tree::{Grammar, RustType};

use crate::case::{self, Case};
use crate::cases::result_type;

const FIELDS: &str =
    "id, total, country, vip, coupon, discount, tags, scores, customer, referrer, items";

/// The types that are written in every [`TYPED_ONE_IN`]th call, beside the call with none.
const TYPES: [(&str, &str); 14] = [
    ("id", "u32"),
    ("total", "f64"),
    ("country", "&str"),
    ("vip", "bool"),
    ("coupon", "Option<String>"),
    ("discount", "Option<f64>"),
    ("tags", "&[String]"),
    ("scores", "&[f64]"),
    ("customer.name", "&str"),
    ("customer.age", "u8"),
    ("referrer.age", "u8"),
    ("items.sku", "&str"),
    ("items.qty", "i64"),
    ("items.price", "f64"),
];

const TYPED_ONE_IN: usize = 4;

/// Rules that do not show their strings to be strings. They compile only with types.
const NEED_TYPES: [&str; 1] = ["generated-rules.jsonl:75"];

/// The items of a slice of `(place, whether it needs no types, calls)`.
pub fn source() -> String {
    let mut source = String::from("&[\n");
    let cases =
        case::load_all().into_iter().filter(|case| case.place.starts_with("generated-rules"));
    for (number, case) in cases.enumerate() {
        let result = natural_type(&case);
        let is_inferred = result.is_some() && !NEED_TYPES.contains(&&*case.place);
        write!(source, "({:?}, {is_inferred}, &[", case.place).unwrap();
        if let Some(result) = &result {
            // A formula such as `tags` does not show that it gives a list or a string.
            let is_written =
                result.has(&|part| matches!(part, RustType::String | RustType::List(_)));
            let result = is_written.then(|| floats_for_ints(result));
            if is_inferred {
                source += &call(&case, result.as_deref(), FIELDS);
            }
            if !is_inferred || number % TYPED_ONE_IN == 0 {
                source += &call(&case, result.as_deref(), &typed_fields(&case.formula));
            }
        }
        source += "]),\n";
    }
    source + "]"
}

/// An int field with no type is read as a float.
fn floats_for_ints(result: &RustType) -> String {
    result.to_string().replace("i64", "f64")
}

fn call(case: &Case, result: Option<&str>, captures: &str) -> String {
    let (formula, result) = (&case.formula, result.map(|result| format!("-> {result}")));
    let value = format!(
        "eval!({} {{ {formula:?} }}, capture({captures}), checked)",
        result.unwrap_or_default()
    );
    format!(
        "{{ fn call(order: &Order) -> Outcome {{ let Order {{ {FIELDS} }} = order; {value}.map(Value::from) }} call }},"
    )
}

/// Only a field that the formula reads may be given a type.
fn typed_fields(formula: &str) -> String {
    let is_read = |path: &str| match path.split_once('.') {
        Some(("items", key)) => formula.contains(&format!(".{key}")),
        Some(_) => formula.contains(path),
        None => true,
    };
    let types = TYPES.iter().filter(|(path, _)| is_read(path));
    types.fold(String::from("customer, referrer, items"), |list, (path, of)| {
        format!("{list}, {path}: {of}")
    })
}

fn natural_type(case: &Case) -> Option<RustType> {
    let written = |spelling| Arc::new(RustType::parse(spelling).unwrap());
    let record = |fields: &[(&str, Arc<RustType>)]| {
        Arc::new(RustType::Struct(
            fields.iter().map(|(key, of)| ((*key).into(), of.clone())).collect(),
        ))
    };
    let address = record(&[("city", written("str"))]);
    let person = record(&[("address", address), ("age", written("u8")), ("name", written("str"))]);
    let item = record(&[
        ("note", written("Option<String>")),
        ("price", written("f64")),
        ("qty", written("i64")),
        ("sku", written("str")),
        ("tags", written("[String]")),
    ]);
    let plain = TYPES.iter().filter(|(path, _)| !path.contains('.'));
    let structs = [
        ("customer", person.clone()),
        ("referrer", Arc::new(RustType::Option(person))),
        ("items", Arc::new(RustType::List(item))),
    ];
    let (names, types): (Vec<_>, Vec<_>) =
        plain.map(|&(name, of)| (name, written(of))).chain(structs).unzip();
    result_type(&Grammar::default().parse(&case.formula).ok()?, &names, &types).ok()
}
