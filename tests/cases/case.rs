//! Reading the data files.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use expr::{Dialect, Error, Value};
use serde_json::Value as Json;

pub struct Case {
    /// The file and line.
    pub place: String,
    pub dialect: Dialect,
    pub formula: String,
    pub variables: BTreeMap<String, Value>,
    /// The order that the variables come from, if they do.
    pub record: Option<Json>,
    pub warns: Option<bool>,
    want: Json,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data")
}

pub fn orders() -> Vec<Json> {
    serde_json::from_slice(&fs::read(folder().join("orders.json")).unwrap()).unwrap()
}

pub fn load_all() -> Vec<Case> {
    let orders = orders();
    let mut paths: Vec<_> =
        fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    paths.sort();
    let mut cases = Vec::new();
    for path in paths {
        let file = path.file_name().unwrap().to_str().unwrap();
        for (line, text) in (1..).zip(fs::read_to_string(&path).unwrap().lines()) {
            let json = serde_json::from_str(text).unwrap();
            cases.push(Case::new(format!("{file}:{line}"), &json, &orders));
        }
    }
    cases
}

impl Case {
    fn new(place: String, json: &Json, orders: &[Json]) -> Self {
        let entries = |field: &str| json[field].as_object().into_iter().flatten();
        let options =
            entries("options").map(|(name, value)| format!("{name} = {value}").replace('"', ""));
        let dialect: Vec<String> =
            [json["dialect"].as_str().unwrap().into()].into_iter().chain(options).collect();
        let defaults: [(&str, Value); 7] = [
            ("x", 1.5.into()),
            ("y", (-2.25).into()),
            ("z", 3.0.into()),
            ("n", 7.into()),
            ("m", (-3).into()),
            ("s", "abc".into()),
            ("t", true.into()),
        ];
        let given = entries("vars").map(|(name, json)| (name.as_str(), value(json)));
        let record = json["record"].as_u64().map(|index| orders[index as usize].clone());
        let variables = match record.as_ref().and_then(Json::as_object) {
            Some(fields) => fields.iter().map(|(name, json)| (name.clone(), json.into())).collect(),
            None => defaults
                .into_iter()
                .chain(given)
                .map(|(name, value)| (name.into(), value))
                .collect(),
        };
        Self {
            place,
            dialect: dialect.join(", ").parse().unwrap(),
            formula: json["formula"].as_str().unwrap().into(),
            variables,
            record,
            warns: json["warns"].as_bool(),
            want: json["want"].clone(),
        }
    }

    /// Whether the outcome is the one that the data file wants.
    pub fn is_met_by(&self, outcome: &Result<Value, Error>) -> bool {
        match outcome {
            Ok(value) => matches(&self.want, value),
            Err(error) => {
                let start = error.span().map(|span| span.start as u64);
                self.want["error"] == format!("{:?}", error.category()).to_lowercase()
                    && self.want["at"].as_u64().is_none_or(|at| start == Some(at))
                    && self.want["says"]
                        .as_str()
                        .is_none_or(|words| format!("{error:#}").contains(words))
            }
        }
    }

    pub fn failure(&self, engine: &str, got: &dyn std::fmt::Debug) -> String {
        format!(
            "{} `{}`: wanted {}, but {engine} gave {got:?}",
            self.place, self.formula, self.want
        )
    }
}

fn only_field(json: &Json) -> (&str, &Json) {
    let (name, inner) = json.as_object().unwrap().iter().next().unwrap();
    (name, inner)
}

fn float(json: &Json) -> f64 {
    json.as_f64().unwrap_or_else(|| json.as_str().unwrap().parse().unwrap())
}

fn value(json: &Json) -> Value {
    match only_field(json) {
        ("float", x) => float(x).into(),
        ("int", n) => n.as_i64().unwrap().into(),
        ("bool", flag) => flag.as_bool().unwrap().into(),
        ("string", text) => text.as_str().unwrap().into(),
        ("list", items) => items.as_array().unwrap().iter().map(value).collect(),
        ("empty", _) => Value::Empty,
        (other, _) => panic!("no such type: {other}"),
    }
}

fn is_close(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || ((a - b) / a).abs() <= 1e-9
}

fn matches_json(want: &Json, got: &Value) -> bool {
    match (want, got) {
        (Json::Number(_), _) => got.as_float().is_some_and(|got| is_close(float(want), got)),
        (Json::Array(items), Value::List(got)) => {
            items.len() == got.len()
                && items.iter().zip(got.iter()).all(|(item, got)| matches_json(item, got))
        }
        (Json::Object(fields), Value::Record(got)) => {
            fields.len() == got.len()
                && got
                    .iter()
                    .all(|(key, got)| fields.get(key).is_some_and(|field| matches_json(field, got)))
        }
        _ => Value::from(want) == *got,
    }
}

fn matches(want: &Json, got: &Value) -> bool {
    match (only_field(want), got) {
        _ if want.get("error").is_some() => false,
        (("json", json), _) => matches_json(json, got),
        (("float" | "number", x), Value::Float(got)) => is_close(float(x), *got),
        (("number", x), _) => matches!(*got, Value::Int(got) if is_close(float(x), got as f64)),
        (("list", items), Value::List(got)) => {
            let items = items.as_array().unwrap();
            items.len() == got.len()
                && items.iter().zip(got.iter()).all(|(item, got)| matches(item, got))
        }
        _ => value(want) == *got,
    }
}
