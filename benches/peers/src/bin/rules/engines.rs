//! What is timed. Every engine has its data in its own form before the clock starts.

use std::collections::HashMap;

use expr::{Context, Scope, Value};
use expr_peers::timing::{Engine, Job, Missing, ours, peer};
use serde_json::Value as Json;

use crate::peers::{self, flatten};
use crate::task::Task;

pub const BY_HAND: &str = "Rust by hand";
pub const RULE: &str = "Rule::eval";
pub const ON_CONTEXT: &str = "Expression::eval, Context";
pub const ON_JSON: &str = "Expression::eval, JSON";
pub const ON_MAP: &str = "Expression::eval, HashMap";
pub const ON_STRUCT: &str = "Expression::eval, struct";

pub static ENGINES: &[Engine<Task>] = &[
    peer(BY_HAND, |task| Ok(task.typed.by_hand())),
    ours(RULE, |task| task.typed.rule(task.text)),
    ours(ON_CONTEXT, |task| interpreted(task, variables::<Context>)),
    ours(ON_JSON, |task| interpreted(task, Json::clone)),
    ours(ON_MAP, |task| interpreted(task, variables::<HashMap<_, _>>)),
    ours(ON_STRUCT, |task| task.typed.expression(task.text)),
    #[cfg(feature = "wirefilter")]
    peer("wirefilter", peers::wirefilter),
    #[cfg(feature = "datalogic")]
    peer("datalogic", peers::datalogic),
    #[cfg(feature = "zen")]
    peer("zen-expression", peers::zen),
    #[cfg(feature = "cel")]
    peer("cel", peers::cel),
    peer("evalexpr", peers::evalexpr),
];

fn variables<C: FromIterator<(String, Value)>>(record: &Json) -> C {
    flatten(record).into_iter().map(|(name, json)| (name, Value::from(json))).collect()
}

fn interpreted<S: Scope + 'static>(task: &Task, scope: fn(&Json) -> S) -> Result<Job, Missing> {
    let expression = expr::parse(task.text)?;
    let scopes: Vec<S> = task.records.iter().map(scope).collect();
    Ok(Job::over(scopes, move |scope| expression.eval(scope), number))
}

pub fn number(result: expr::Result<Value>) -> f64 {
    let number = result.ok().and_then(|value| value.as_float().or(value.as_bool().map(f64::from)));
    number.unwrap_or(f64::NAN)
}
