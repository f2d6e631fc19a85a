//! For each case, a call of `expr!` or the reason why there can be none.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use expr_core::check::{Inputs, Shapes, check};
use expr_core::interpret::evaluate;
use expr_core::lower::{Refusal, lower_for_rust, shape_of};
use expr_core::tree::{Grammar, RustType, Tree, Width};
use expr_core::{Category, Type, Value};

use crate::case::{self, Case};

/// The items of a slice of `(place, Expansion)`.
pub fn source() -> String {
    let mut source = String::from("&[\n");
    for case in case::load_all() {
        match call(&case) {
            // Each is a function, since rustc is slow to check thousands of closures in one body.
            Ok(call) => writeln!(
                source,
                "({:?}, Ok({{ fn call(v: &Case) -> Outcome {call} call }})),",
                case.place
            ),
            Err(reason) => writeln!(source, "({:?}, Err({reason:?})),", case.place),
        }
        .unwrap();
    }
    source + "]"
}

fn call(case: &Case) -> Result<String, &'static str> {
    let grammar = Grammar { dialect: case.dialect, ..Grammar::default() };
    let tree = grammar.parse(&case.formula).map_err(|_| "it does not parse")?;
    let interpreted = evaluate(&tree, &case.variables);
    // With a capture list, a macro leaves no call to its scope.
    let tree = tree.with_fallbacks(|_| true);
    if case.record.is_some() {
        return Err("it reads an order");
    } else if interpreted.as_ref().is_err_and(|error| error.category() == Category::Limit) {
        return Err("a macro has no limit on steps, and builds no list that it only walks");
    }

    let names: Vec<&str> = case.variables.keys().map(String::as_str).collect();
    let inputs = Inputs::floats(&tree, &names).map_err(|_| "a name is ambiguous")?;
    let read: BTreeSet<u32> =
        (0..tree.names.len() as u32).filter_map(|name| inputs.index_of(name)).collect();
    let parameters = read.iter().map(|&index| {
        let name = names[index as usize];
        Ok((name, rust_type(&case.variables[name]).ok_or("a list is not of floats")?))
    });
    let parameters: Vec<_> = parameters.collect::<Result<_, &str>>()?;

    let (names, types): (Vec<_>, Vec<_>) =
        parameters.iter().map(|&(name, of)| (name, Arc::new(RustType::parse(of).unwrap()))).unzip();
    let result = result_type(&tree, &names, &types).map_err(|reason| {
        if interpreted.is_err() { "it is a compile error, as wanted" } else { reason }
    })?;

    let formula = &case.formula;
    let is_word = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (closure, arguments) = if parameters.iter().all(|(name, _)| is_word(name)) {
        let list: Vec<_> = parameters.iter().map(|(name, of)| format!("{name}: {of}")).collect();
        (format!("|{}| {formula:?}, capture()", list.join(", ")), parameters)
    } else if parameters.iter().all(|&(_, of)| of == "f64") {
        (format!("{formula:?}"), tree.variables().map(|name| (tree.name(name), "f64")).collect())
    } else {
        return Err("a typed name is no Rust name");
    };
    let arguments: Vec<_> = arguments.iter().map(|&(name, of)| argument(name, of)).collect();
    let (pattern, value) = destructure(&result, &mut 0);
    // `checked` only where it is needed, so that the plain expansion gets most of the cases.
    let (checked, question) = if interpreted.is_err() { (", checked", "?") } else { ("", "") };
    let (dialect, arguments) = (case.dialect, arguments.join(", "));
    Ok(format!(
        "{{ let {pattern} = expr!({closure}, dialect = {dialect}{checked})({arguments}){question}; Ok({value}) }}"
    ))
}

/// What a macro gives for variables of these types, or why it refuses.
pub fn result_type(
    tree: &Tree,
    names: &[&str],
    types: &[Arc<RustType>],
) -> Result<RustType, &'static str> {
    let mut table = Shapes::default();
    let shapes: Vec<_> = types.iter().map(|one| shape_of(one, &mut table)).collect();
    let inputs = Inputs::shaped(tree, names, &shapes, &table).map_err(|_| "a name is ambiguous")?;
    let checked = check(tree, &inputs).map_err(|errors| match errors[0].category() {
        Category::Name => "a branch not taken has an unknown name",
        _ => "a branch not taken has a type error",
    })?;
    match lower_for_rust(tree, &inputs, &checked, types, Width::F64, None) {
        Ok(lowered) => Ok(lowered.result),
        Err(Refusal::Type(_)) => Err("a type depends on the data"),
        Err(Refusal::Dynamic(_)) => Err("it needs values of run-time shape"),
    }
}

fn rust_type(value: &Value) -> Option<&'static str> {
    Some(match value {
        Value::Float(_) => "f64",
        Value::Int(_) => "i64",
        Value::Bool(_) => "bool",
        Value::String(_) => "&str",
        _ => {
            value.as_list()?.iter().all(|item| item.type_of() == Type::Float).then_some("&[f64]")?
        }
    })
}

fn argument(name: &str, rust_type: &str) -> String {
    match rust_type {
        "&str" => format!("v.text({name:?})"),
        "&[f64]" => format!("&v.floats({name:?})"),
        _ => format!("v.get({name:?})"),
    }
}

/// A pattern for the result, and the `Value` made of the pattern's names.
fn destructure(result: &RustType, count: &mut usize) -> (String, String) {
    *count += 1;
    if let RustType::List(item) | RustType::Option(item) = result {
        let (name, (pattern, value)) = (format!("r{count}"), destructure(item, count));
        let each = if value == format!("Value::from({pattern})") {
            format!("{name}.into_iter().map(Value::from)")
        } else {
            format!("{name}.into_iter().map(|{pattern}| {value})")
        };
        let is_list = matches!(result, RustType::List(_));
        return (
            name,
            each + if is_list { ".collect::<Value>()" } else { ".next().unwrap_or_default()" },
        );
    }
    let RustType::Tuple(items) = result else {
        return (format!("r{count}"), format!("Value::from(r{count})"));
    };
    let parts = items.iter().map(|item| destructure(item, count));
    let (patterns, values): (String, String) = parts.map(|(a, b)| (a + ",", b + ",")).unzip();
    (format!("({patterns})"), format!("list(&[{values}])"))
}
