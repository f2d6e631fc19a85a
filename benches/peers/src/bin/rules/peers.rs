//! The other engines, each through the fastest interface that its documentation gives.

use expr_peers::timing::{Job, Missing};
use serde_json::Value as Json;

use crate::task::{Peer, Task};

/// The fields that are no objects, by their dotted names.
pub fn flatten(record: &Json) -> Vec<(String, &Json)> {
    let mut fields = Vec::new();
    for (key, value) in record.as_object().into_iter().flatten() {
        if value.is_object() {
            fields.extend(
                flatten(value).into_iter().map(|field| (format!("{key}.{}", field.0), field.1)),
            );
        } else {
            fields.push((key.clone(), value));
        }
    }
    fields
}

/// Its filters and contexts borrow the scheme and the data, so those are leaked.
#[cfg(feature = "wirefilter")]
pub fn wirefilter(task: &Task) -> Result<Job, Missing> {
    use wirefilter::{ExecutionContext, GetType, LhsValue, Scheme};

    fn value(json: &Json) -> Option<LhsValue<'_>> {
        match json {
            Json::Bool(flag) => Some((*flag).into()),
            Json::String(text) => Some(text.as_str().into()),
            _ => Some(i32::try_from(json.as_i64()?).ok()?.into()),
        }
    }

    let text = task.spelling(Peer::Wirefilter)?;
    let records: &[Json] = task.records.clone().leak();
    let fields = |record| {
        let read = flatten(record).into_iter().filter(|field| text.contains(&field.0));
        read.filter_map(|(name, json)| Some((name, value(json)?)))
    };
    let types = fields(&records[0]).map(|(name, value)| (name, value.get_type()));
    let scheme: &Scheme = Box::leak(Box::new(Scheme::try_from_iter(types)?));
    let filter = scheme.parse(text)?.compile();
    let mut contexts = Vec::new();
    for record in records {
        let mut context = ExecutionContext::new(scheme);
        fields(record).try_for_each(|(name, value)| context.set_field_value(&name, value))?;
        contexts.push(context);
    }
    let number = |result: Result<bool, _>| result.map_or(f64::NAN, f64::from);
    Ok(Job::over(contexts, move |context| filter.execute(context), number))
}

#[cfg(feature = "datalogic")]
pub fn datalogic(task: &Task) -> Result<Job, Missing> {
    use datalogic_rs::{Engine, ParsedData};

    let engine: &Engine = Box::leak(Box::new(Engine::new()));
    let logic = engine.compile(task.spelling(Peer::Datalogic)?)?;
    let parse = |record: &Json| ParsedData::from_json(&record.to_string());
    let records = task.records.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
    let mut session = engine.session();
    let evaluate = move |record: &ParsedData| {
        session.reset();
        let value = session.eval_borrowed(&logic, record).ok()?;
        value.as_bool().map(f64::from).or_else(|| value.as_f64())
    };
    Ok(Job::over(records, evaluate, |number| number.unwrap_or(f64::NAN)))
}

#[cfg(feature = "zen")]
pub fn zen(task: &Task) -> Result<Job, Missing> {
    use zen_expression::{IsolateError, Variable, compile_expression, vm::VM};

    let expression = compile_expression(task.spelling(Peer::Zen)?)?;
    let records: Vec<_> = task.records.iter().map(Variable::from).collect();
    let mut machine = VM::new();
    let evaluate = move |record: &Variable| expression.evaluate_with(record.clone(), &mut machine);
    let number = |result: Result<Variable, IsolateError>| {
        let json = result.map_or(Json::Null, |variable| variable.to_value());
        json.as_bool().map(f64::from).or(json.as_f64()).unwrap_or(f64::NAN)
    };
    Ok(Job::over(records, evaluate, number))
}

#[cfg(feature = "cel")]
pub fn cel(task: &Task) -> Result<Job, Missing> {
    use std::collections::HashMap;

    use cel::{Context, Program, Value};

    /// Through serde a whole number would be unsigned, which no literal is.
    fn value(json: &Json) -> Value {
        match json {
            Json::Null => Value::Null,
            Json::Bool(flag) => (*flag).into(),
            Json::String(text) => text.clone().into(),
            Json::Array(items) => items.iter().map(value).collect::<Vec<_>>().into(),
            Json::Object(fields) => {
                let fields = fields.iter().map(|(key, json)| (key.clone(), value(json)));
                fields.collect::<HashMap<_, _>>().into()
            }
            Json::Number(number) => number
                .as_i64()
                .map(Value::Int)
                .or(number.as_f64().map(Value::Float))
                .unwrap_or(Value::Null),
        }
    }

    let program = Program::compile(task.spelling(Peer::Cel)?)?;
    let context = |record: &Json| {
        let mut context = Context::default();
        for (name, json) in record.as_object().into_iter().flatten() {
            context.add_variable_from_value(name, value(json));
        }
        context
    };
    let contexts: Vec<_> = task.records.iter().map(context).collect();
    let number = |result| match result {
        Ok(Value::Bool(flag)) => f64::from(flag),
        Ok(Value::Float(number)) => number,
        _ => f64::NAN,
    };
    Ok(Job::over(contexts, move |context| program.execute(context), number))
}

pub fn evalexpr(task: &Task) -> Result<Job, Missing> {
    use evalexpr::{ContextWithMutableVariables, EvalexprResult, HashMapContext, Value};

    fn value(json: &Json) -> Value {
        match json {
            Json::Bool(flag) => (*flag).into(),
            Json::String(text) => text.as_str().into(),
            Json::Array(items) => Value::Tuple(items.iter().map(value).collect()),
            _ => json
                .as_i64()
                .map(Value::Int)
                .or(json.as_f64().map(Value::Float))
                .unwrap_or(Value::Empty),
        }
    }

    let tree = evalexpr::build_operator_tree(task.spelling(Peer::Evalexpr)?)?;
    let mut contexts = Vec::new();
    for record in &task.records {
        let mut context = HashMapContext::new();
        flatten(record)
            .into_iter()
            .try_for_each(|(name, json)| context.set_value(name, value(json)))?;
        contexts.push(context);
    }
    let number = |result: EvalexprResult<Value>| match result {
        Ok(Value::Boolean(flag)) => f64::from(flag),
        _ => result.and_then(|value| value.as_number()).unwrap_or(f64::NAN),
    };
    Ok(Job::over(contexts, move |context| tree.eval_with_context(context), number))
}
