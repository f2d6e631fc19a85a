//! What must hold for any input. The targets in `fuzz/` and the seeded test both run these.

use std::hint::black_box;

use expr::{Category, Context, Error, Expression, Formula, Parser, Result, Scope, Type, Value};

use crate::data::Data;
use crate::input::Input;

#[rustfmt::skip]
const NUMBERS: [f64; 23] = [
    1.5, -2.25, 3.0, 0.0, -0.0, 1.0, -1.0, 2.0, 0.5, 7.0, -3.0, 0.1, 8.0, 63.0, 171.0, 1e-310, -1e18,
    9_007_199_254_740_992.0, 9.3e18, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN,
];

/// No operation panics or hangs, and each error can be shown.
pub fn any_text(data: &[u8]) {
    let Some(input) = Input::read(data) else { return };
    let (parser, text) = (input.parser(), String::from_utf8_lossy(input.bytes));
    shown(text.parse::<expr::Dialect>());
    if let Some(defined) = shown(parser.clone().define_bytes(input.bytes)) {
        let added = defined.functions().filter(|&name| parser.functions().all(|old| old != name));
        for name in added.take(2) {
            let calls = ["()", "(x)", "(n, y)"].map(|arguments| format!("{name}{arguments}"));
            let calls = calls.iter().filter_map(|call| shown(defined.parse(call)));
            calls.for_each(|call| use_in_every_way(&call, input.seed));
        }
    }
    use_as_a_system(&parser, &text);
    if let Some(expression) = shown(parser.parse(&text)) {
        use_in_every_way(&expression, input.seed);
    }
}

pub fn use_as_a_system(parser: &Parser, text: &str) {
    let Some(system) = shown(parser.system(text)) else { return };
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        (system.inputs().collect(), system.outputs().collect());
    let values = row(0, 0, inputs.len());
    shown(system.eval(&inputs.iter().zip(values.iter().copied()).collect::<Context>()));
    let (output, input) = (&outputs[..outputs.len().min(1)], &inputs[..inputs.len().min(2)]);
    let compiled =
        [system.compile(&inputs, &outputs), system.compile_jacobian(&inputs, output, input)];
    for formulas in compiled.into_iter().filter_map(shown) {
        shown(formulas.try_eval(&values, &mut vec![0.0; formulas.results().len()]));
    }
}

fn use_in_every_way(expression: &Expression, seed: u8) {
    let mut context = mixed_context(expression, seed);
    expression.validate(&types_in(&context)).err().iter().flatten().for_each(check_error);
    shown(expression.eval(&()));
    let names: Vec<&str> = expression.variables().collect();
    if let Some(formula) = shown(expression.compile(&names)) {
        shown(formula.try_eval(&row(seed, 0, names.len())));
    }
    if let Some(gradient) = shown(expression.compile_gradient(&names, &names)) {
        shown(gradient.try_eval(&row(seed, 0, names.len()), &mut vec![0.0; names.len() + 1]));
    }
    black_box(format!("{expression} {expression:#} {}", expression.outline()));
    for warning in expression.warnings() {
        black_box(format!("{warning} {warning:#}"));
    }
    for rewritten in rewrites(expression, &context) {
        shown(rewritten.eval(&context));
    }
    shown(expression.to_standard());
    if let Some(value) = shown(expression.eval_mut(&mut context)) {
        black_box(value.to_string());
    }
}

fn rewrites(expression: &Expression, context: &Context) -> impl Iterator<Item = Expression> {
    let name = expression.variables().next().unwrap_or("x");
    let results = [
        expression.simplify(&()),
        expression.simplify(context),
        expression.derivative(name),
        expression.substitute(name, expression),
    ];
    results.into_iter().filter_map(shown)
}

/// What is printed reads back to the same text and the same values, after any rewriting too.
/// Simplifying, and converting to the standard dialect, keep the result.
pub fn round_trip(data: &[u8]) {
    let Some((input, expression)) = repeatable(data) else { return };
    let contexts = [0, 101].map(|step| mixed_context(&expression, input.seed.wrapping_add(step)));
    let reads_back = |formula: &Expression, text: String, parser: &Parser| {
        let again = match parser.parse(&text) {
            Ok(again) => again,
            // Spaces and brackets can take a formula past a limit that its source was within.
            Err(error) if error.category() == Category::Limit => return,
            Err(error) => panic!("{expression:?} gave {text:?}: {error}"),
        };
        if text == formula.to_string() {
            assert_eq!(again.to_string(), text, "from {expression:?}");
        }
        for context in &contexts {
            let (before, after) = (formula.eval(context), again.eval(context));
            assert!(
                agree(&before, &after),
                "{expression:?} gave {text:?}: {before:?}, then {after:?} in {context:?}"
            );
        }
    };
    let parser = input.parser();
    reads_back(&expression, expression.to_string(), &parser);
    reads_back(&expression, format!("{expression:#}"), &parser);
    for rewritten in rewrites(&expression, &contexts[0]) {
        reads_back(&rewritten, rewritten.to_string(), &parser);
    }

    let (context, wanted) = (&contexts[0], expression.eval(&contexts[0]));
    let keeps_the_result = |formula: &Expression| {
        let found = formula.eval(context);
        assert!(
            agree(&wanted, &found),
            "{expression:?} is {wanted:?}, but {formula} is {found:?} in {context:?}"
        );
    };
    expression.simplify(context).iter().for_each(keeps_the_result);
    // Simplifying settles the constants, so a variable that comes later no longer hides one.
    let is_a_constant =
        |name: &str| parser.constants().any(|known| known.to_lowercase() == name.to_lowercase());
    if !expression.variables().any(is_a_constant) {
        expression.simplify(&()).iter().for_each(keeps_the_result);
    }
    if let Some(standard) = shown(expression.to_standard_typed(&types_in(context))) {
        reads_back(
            &standard,
            standard.to_string(),
            &Input { dialect: standard.dialect(), ..input }.parser(),
        );
        if let (Ok(wanted), found) = (&wanted, standard.eval(context)) {
            // The standard dialect may have a bool or a float where another has a number.
            let (wanted, found) = (Ok(as_floats(wanted)), found.map(|value| as_floats(&value)));
            assert!(
                agree(&wanted, &found),
                "{expression:?} is {wanted:?}, but {standard} is {found:?} in {context:?}"
            );
        }
    }
}

fn as_floats(value: &Value) -> Value {
    match value {
        Value::List(items) => Value::List(items.iter().map(as_floats).collect()),
        Value::Record(fields) => {
            Value::Record(fields.iter().map(|(key, field)| (key, as_floats(field))).collect())
        }
        _ => value
            .as_float()
            .or(value.as_bool().map(f64::from))
            .map_or_else(|| value.clone(), Value::Float),
    }
}

fn types_in(context: &Context) -> Vec<(&str, Type)> {
    context.iter().map(|(name, value)| (name, value.type_of())).collect()
}

/// `Expression::eval`, `Rule` and each engine of `Formula` give the same bits, or all fail.
pub fn engines(data: &[u8]) {
    const ROWS: usize = 37;
    let Some((input, expression)) = repeatable(data) else { return };
    check_rule(&expression, input.seed);
    let names: Vec<&str> = expression.variables().collect();
    let Some(formula) = shown(expression.compile(&names)) else { return };
    let rows: Vec<_> = (0..ROWS).map(|index| row(input.seed, index, names.len())).collect();
    let results: Vec<_> = rows.iter().map(|values| formula.try_eval(values)).collect();

    for (values, result) in rows.iter().zip(&results).take(8) {
        let context: Context = names.iter().zip(values.iter().copied()).collect();
        let interpreted = expression.eval(&context).map(|value| as_floats(&value));
        // One branch may be a string or a list, which a `Formula` must then refuse to give.
        if interpreted.as_ref().is_ok_and(|value| value.as_float().is_none()) && result.is_err() {
            continue;
        }
        let compiled = result.clone().map(Value::Float);
        assert!(
            agree(&interpreted, &compiled),
            "{expression:?} on {values:?}: {interpreted:?}, but compiled {compiled:?}"
        );
    }
    check_rows("eval", &formula, &rows, &results, |index| formula.eval(&rows[index]));

    let columns: Vec<Vec<f64>> =
        (0..names.len()).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    let columns: Vec<_> = columns.iter().map(Vec::as_slice).collect();
    let check_batch = |engine: &str, formula: &Formula| {
        let mut out = [0.0; ROWS];
        let faulty_row = formula.eval_batch(&columns, &mut out).err().and_then(|error| error.row());
        check_rows(engine, formula, &rows, &results, |index| out[index]);
        assert_eq!(faulty_row, results.iter().position(Result::is_err), "{engine}: {formula:?}");
    };
    check_batch("eval_batch", &formula);

    // Compiling to machine code takes far longer than all the rest.
    #[cfg(feature = "jit")]
    if input.seed % 2 == 0
        && let Some(native) = shown(formula.jit())
    {
        check_rows("jit", &native, &rows, &results, |index| native.eval(&rows[index]));
        // A set that is chosen by hand takes the fused loop however few the rows are.
        for (set, native) in native.on_each_instruction_set() {
            check_batch(set, &native);
        }
        for (values, result) in rows.iter().zip(&results) {
            assert_eq!(
                native.try_eval(values).is_ok(),
                result.is_ok(),
                "{formula:?} on {values:?}"
            );
        }
    }
}

/// A rule may have an int where no data shows the type, so numbers are compared as floats.
fn check_rule(expression: &Expression, seed: u8) {
    let Some(rule) = shown(expression.rule::<Data, Value>()) else { return };
    let plain = (expression.rule::<Data, f64>().ok(), expression.rule::<Data, bool>().ok());
    for index in 0..4 {
        let data = Data::new(&row(seed, index * 7, 6));
        let wanted = expression.eval(&data).map(|value| as_floats(&value));
        let mut results = vec![rule.eval(&data)];
        if matches!(wanted, Ok(Value::Float(_)) | Err(_)) {
            // Only the data may show that the result is of another type.
            let mut typed =
                Vec::from_iter(plain.0.as_ref().map(|rule| rule.eval(&data).map(Value::from)));
            typed.extend(plain.1.as_ref().map(|rule| rule.eval(&data).map(Value::from)));
            results.extend(typed.into_iter().flatten().map(Ok));
        }
        for found in results.into_iter().map(|result| result.map(|value| as_floats(&value))) {
            // An int has no -0, which `n ?? -0` gives where it is interpreted.
            assert!(
                agree(&wanted, &found) || wanted == found,
                "{expression:?} on {data:?}: {wanted:?}, but a rule gives {found:?}"
            );
        }
    }
}

fn check_rows(
    engine: &str,
    formula: &Formula,
    rows: &[Vec<f64>],
    results: &[Result<f64>],
    evaluate: impl Fn(usize) -> f64,
) {
    for (index, (values, result)) in rows.iter().zip(results).enumerate() {
        let (wanted, found) = (*result.as_ref().unwrap_or(&f64::NAN), evaluate(index));
        assert!(
            same_float(wanted, found),
            "{formula:?} on {values:?}: {result:?}, but {engine} gives {found:?}"
        );
    }
}

/// The input's formula, unless it is none or draws random numbers.
fn repeatable(data: &[u8]) -> Option<(Input<'_>, Expression)> {
    let input = Input::read(data)?;
    let expression = input.parser().parse(str::from_utf8(input.bytes).ok()?).ok()?;
    let is_random = expression.functions().any(|name| name.to_lowercase().starts_with("rand"));
    (!is_random).then_some((input, expression))
}

fn row(seed: u8, index: usize, count: usize) -> Vec<f64> {
    let start = usize::from(seed) + index;
    (0..count).map(|column| NUMBERS[(start + column * (start / 11)) % NUMBERS.len()]).collect()
}

/// A variable has the type of its field in [`Data`], or else that of its first letter.
fn mixed_context(expression: &Expression, seed: u8) -> Context {
    let data = Data::new(&row(seed, 0, 6));
    let numbers = row(seed, 0, expression.variables().count());
    let value = |name: &str, number: f64| match name.as_bytes() {
        [b'n' | b'm', ..] => Value::Int(number as i64),
        [b's', ..] => "aßc".into(),
        [b't', ..] => Value::Bool(number > 0.0),
        _ => Value::Float(number),
    };
    // `nothing` stays unknown, for `??` and `has`.
    let known = expression.variables().zip(numbers).filter(|known| known.0 != "nothing");
    known.map(|(name, x)| (name, data.get(name).unwrap_or_else(|| value(name, x)))).collect()
}

/// Work that one side does early or not at all is not counted, so a limit agrees with anything.
fn agree(a: &Result<Value>, b: &Result<Value>) -> bool {
    match (a, b) {
        (Err(error), _) | (_, Err(error)) if error.category() == Category::Limit => true,
        (Ok(a), Ok(b)) => same_value(a, b),
        _ => a.is_err() && b.is_err(),
    }
}

fn same_value(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => same_float(*a, *b),
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same_value(a, b))
        }
        (Value::Record(a), Value::Record(b)) => {
            a.len() == b.len()
                && a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && same_value(a.1, b.1))
        }
        _ => a == b,
    }
}

fn same_float(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

/// The value, after checking that an error can be shown.
pub fn shown<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(check_error).ok()
}

/// The span lies in the text, and no character of the message can steer a terminal.
fn check_error(error: &Error) {
    if let Some(span) = error.span() {
        let marked = error.text().and_then(|text| text.get(span.clone()));
        assert!(marked.is_some(), "{span:?} is not in {:?}: {error}", error.text());
    }
    let (line, full) = (error.to_string(), format!("{error:#}"));
    assert!(!line.contains(char::is_control), "{line:?}");
    assert!(
        !full.contains(|character: char| character.is_control() && character != '\n'),
        "{full:?}"
    );
}
