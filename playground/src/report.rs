//! All that the page shows about a formula.
//!
//! The request has `formula`, `dialect`, the plot's `from` and `to`, and either `data`, the text of
//! a JSON object, or `values`, which has a formula for each variable.

use expr::{Context, Dialect, Parser, Scope, Type, Value};
use serde_json::{Value as Json, json};

use crate::marks;
use crate::plot::plot;

const DIALECTS: [&str; 6] =
    ["standard", "tinyexpr", "tinyexpr++", "expr-eval", "evalexpr", "fasteval"];
/// The most characters of a value or a reading that are shown.
const LONGEST: usize = 2000;

pub fn report(request: &Json) -> Json {
    let text = |key: &str| request[key].as_str().unwrap_or_default();
    let (formula, parser) = (text("formula"), parser_for(text("dialect")));
    let mut report = json!({ "marks": [], "dataMarks": [], "readings": [] });
    let mut marks = Vec::new();

    let mut context = Context::new();
    let document = request["data"].as_str().map(read_object);
    let scope: Option<&dyn Scope> = match &document {
        Some(Ok(object)) => Some(object),
        Some(Err(mark)) => {
            report["dataMarks"] = json!([mark]);
            None
        }
        None => {
            let is_sound;
            (report["variables"], is_sound) = set_variables(request, &parser, &mut context);
            is_sound.then_some(&context)
        }
    };
    if formula.trim().is_empty() {
        return report;
    }

    match parser.parse(formula) {
        Ok(expression) => {
            match scope.map(|scope| expression.eval(scope)) {
                Some(Ok(value)) => report["value"] = describe(&value),
                Some(Err(error)) => marks.push(marks::error(&error, formula)),
                None => {}
            }
            let is_supplied = |name| scope.is_some_and(|scope| scope.get(name).is_some());
            let warnings = expression.warnings();
            let warnings = warnings.iter().filter(|warning| {
                warning.kind() != expr::WarningKind::ConstantLikeVariable
                    || !is_supplied(&warning.text()[warning.span()])
            });
            marks.extend(warnings.map(marks::warning));

            if let (None, [variable]) = (&document, &expression.variables().collect::<Vec<_>>()[..])
            {
                report["plot"] =
                    plot(&parser, formula, variable, [text("from"), text("to")]).into();
                report["at"] = context.get(variable).as_ref().map(Json::from).into();
            }
        }
        Err(error) => marks.push(marks::error(&error, formula)),
    }
    report["marks"] = marks.into();
    report["readings"] = DIALECTS.map(|dialect| reading(dialect, formula, scope)).into();
    report
}

fn parser_for(dialect: &str) -> Parser {
    Parser::new(dialect.parse().unwrap_or(Dialect::STANDARD))
}

fn read_object(text: &str) -> Result<Json, Json> {
    // A space is as long in UTF-16 as the byte-order mark that it replaces.
    let text =
        &text.strip_prefix('\u{feff}').map_or_else(|| text.into(), |rest| format!(" {rest}"));
    match serde_json::from_str::<Json>(if text.trim().is_empty() { "{}" } else { text }) {
        Ok(object) if object.is_object() => Ok(object),
        Ok(_) => {
            let hint = Some("its keys are the variables, as in `{\"items\": [1, 2]}`");
            Err(marks::mark("error", "the data must be a JSON object", hint, text, None))
        }
        Err(error) => Err(marks::json_error(&error, text)),
    }
}

/// Gives each variable its value, or else 1, and tells whether all could be read.
///
/// The list is null if the chosen dialect cannot read the formula. The variables that the other
/// dialects see are then set, for their readings.
fn set_variables(request: &Json, parser: &Parser, context: &mut Context) -> (Json, bool) {
    let formula = request["formula"].as_str().unwrap_or_default();
    let text_of = |name: &str| request["values"][name].as_str().unwrap_or("1");
    let Ok(expression) = parser.parse(formula) else {
        for other in DIALECTS.into_iter().flat_map(|dialect| parser_for(dialect).parse(formula)) {
            for name in other.variables() {
                if let Ok(value) = expr::eval(text_of(name)) {
                    context.set(name, value);
                }
            }
        }
        return (Json::Null, true);
    };
    let (mut variables, mut is_sound) = (Vec::new(), true);
    for name in expression.variables() {
        let text = text_of(name);
        let mark = expr::eval(text).map(|value| context.set(name, value)).err().map(|error| {
            is_sound = false;
            let message = format!("in the value of `{name}`: {}", error.kind());
            let is_word = error.category() == expr::Category::Name && error.hint().is_none();
            let hint = if is_word { Some("text needs quotes") } else { error.hint() };
            marks::mark("error", &message, hint, text, None)
        });
        variables.push(json!({ "name": name, "text": text, "mark": mark }));
    }
    (variables.into(), is_sound)
}

fn reading(dialect: &str, formula: &str, scope: Option<&dyn Scope>) -> Json {
    let mut reading = json!({ "dialect": dialect });
    let outcome = parser_for(dialect).parse(formula).and_then(|expression| {
        reading["grouping"] = shorten(&expression.fully_bracketed().to_string()).into();
        scope.map(|scope| expression.eval(scope)).transpose()
    });
    match outcome {
        Ok(value) => reading["value"] = value.as_ref().map(describe).into(),
        Err(error) => reading["refusal"] = error.kind().to_string().into(),
    }
    reading
}

fn describe(value: &Value) -> Json {
    let text = match value.type_of() {
        Type::Empty => "null".into(),
        Type::String => Json::from(value).to_string(),
        _ => value.to_string(),
    };
    let kind = format!("{:?}", value.type_of()).to_lowercase().replace("empty", "null");
    json!({ "text": shorten(&text), "type": kind })
}

fn shorten(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST)
        .map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}
