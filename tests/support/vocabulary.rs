//! What a dialect can say, found by trying it. A new built-in is tested with no change here.

use expr::{Category, Dialect, Parser, Type, Value};

use super::hosts;

const INFIX: [&str; 19] = [
    "+", "-", "*", "/", "%", "^", "**", "==", "!=", "<", "<=", ">", ">=", "<<", ">>", "&&", "||",
    "and", "or",
];
const OTHER_OPERATORS: [&str; 19] = [
    "(-@)",
    "(+@)",
    "(!@)",
    "(not(@))",
    "(@!)",
    "(@²)",
    "(@[@])",
    "(@ in @)",
    "(@ not in @)",
    "(~@)",
    "((@) ?? (@))",
    "(@ if @ else @)",
    "(@ ? @ : @)",
    "(@, @)",
    "(@, @, @)",
    "[]",
    "[@]",
    "[@, @]",
    "[@, @, @]",
];
const TYPES: [Type; 5] = [Type::Float, Type::Int, Type::Bool, Type::String, Type::List];

/// An operator or a function, with `@` for each operand.
pub struct Form {
    pub template: String,
    /// The types of operands that it takes, each with the type that it gave.
    pub signatures: Vec<(Vec<Type>, Type)>,
    /// Whether `validate` leaves its type open, as for a late call with a built-in to fall back on.
    pub is_open: bool,
}

impl Form {
    pub fn fill(&self, operands: &[String]) -> String {
        let operands = operands.iter().map(String::as_str).chain([""]);
        self.template.split('@').zip(operands).flat_map(<[&str; 2]>::from).collect()
    }

    pub fn is_operator(&self) -> bool {
        self.template.starts_with(['(', '[']) || self.template.starts_with("if(")
    }
}

pub fn forms(dialect: Dialect) -> Vec<Form> {
    let parser = hosts::parser(dialect);
    // `not(…)` is among the operators, where it has the brackets that it needs. No engine sees
    // `derivative`, which the parser replaces.
    let calls =
        parser.functions().filter(|&name| name != "not" && name != "derivative").flat_map(|name| {
            (0..=4).map(move |count| format!("{name}({})", vec!["@"; count].join(", ")))
        });
    let infix = INFIX.iter().map(|symbol| format!("(@ {symbol} @)"));
    let templates = infix.chain(OTHER_OPERATORS.map(String::from)).chain(calls);
    templates.filter_map(|template| probe(&parser, template)).collect()
}

fn probe(parser: &Parser, template: String) -> Option<Form> {
    const NAMES: [&str; 4] = ["p", "q", "r", "s"];
    let count = template.matches('@').count();
    let mut form = Form { template, signatures: Vec::new(), is_open: false };
    let expression = parser.parse(&form.fill(&NAMES.map(String::from)[..count])).ok()?;
    form.is_open = expression.validate(&NAMES.map(|name| (name, Type::Float))) == Ok(Type::Any);
    for operands in combinations(count) {
        let mut scope = NAMES.map(|name| (name, Value::Empty));
        for ((_, value), &single) in scope.iter_mut().zip(&operands) {
            *value = harmless(single);
        }
        // A lazy operand that did not run would pass with any type.
        let declared: Vec<_> = NAMES.into_iter().zip(operands.iter().copied()).collect();
        match expression.eval(&scope) {
            Ok(value) if expression.validate(&declared).is_ok() => {
                form.signatures.push((operands, value.type_of()));
            }
            Err(error) if error.category() == Category::Fault => {
                form.signatures.push((operands, Type::Float));
            }
            _ => {}
        }
    }
    (!form.signatures.is_empty()).then_some(form)
}

/// Every choice of types, except that operands past the second are like one of the first two.
fn combinations(count: usize) -> Vec<Vec<Type>> {
    let pairs = TYPES.iter().flat_map(|&a| TYPES.map(|b| (a, b)));
    let mut all = Vec::new();
    for types in pairs.flat_map(|(a, b)| [[a, b, a, b], [a, b, b, b]]) {
        if !all.iter().any(|known| *known == types[..count]) {
            all.push(types[..count].to_vec());
        }
    }
    all
}

fn harmless(single: Type) -> Value {
    match single {
        Type::Int => 2_i64.into(),
        Type::Bool => true.into(),
        Type::String => "abc".into(),
        Type::List => vec![1.0, 2.0, 3.0].into(),
        _ => 2.0.into(),
    }
}
