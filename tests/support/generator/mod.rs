//! Random formulas in every dialect. Nearly all are well typed, so that they get to run.

mod data;

use std::fmt::{self, Write};
use std::sync::LazyLock;

use expr::{Dialect, Expression, Limits, Parser, Type};
use fastrand::Rng;

use super::hosts;
use super::values::{TEXTS, pick};
use super::vocabulary::{Form, forms};

/// The variables of a formula that can be compiled.
pub const FLOATS: [(&str, Type); 3] = [("x", Type::Float), ("y", Type::Float), ("z", Type::Float)];

const OPTIONS: [&str; 13] = [
    "power = math",
    "power = spreadsheet",
    "log = natural",
    "log = base10",
    "decimal_comma",
    "semicolons",
    "implicit_multiplication",
    "ignore_case",
    "strict",
    "strict = false",
    "late_functions",
    "legacy",
    "bitwise",
];
const FRACTIONS: [&str; 12] =
    ["0.0", "0.5", "1.0", "2.0", "0.1", "2.5", "3.0", "0.25", "1e300", "1e-310", "4.0", "1e19"];
const WHOLES: [&str; 12] =
    ["0", "1", "1", "2", "2", "3", "4", "8", "9", "63", "9007199254740993", "9223372036854775807"];

#[derive(Clone, Copy, PartialEq)]
enum Statements {
    None,
    Let,
    Assignments,
    /// An assignment is empty and keeps its variable's type, and may have an operator.
    TypedAssignments,
}

struct Language {
    name: &'static str,
    statements: Statements,
    /// The types that its formulas can spell.
    types: &'static [Type],
    forms: Vec<Form>,
}

static LANGUAGES: LazyLock<[Language; 6]> = LazyLock::new(|| {
    use Type::{Bool, Float, Int, List, String};
    let all: &[Type] = &[Float, Float, Float, Float, Int, Int, Bool, Bool, String, List];
    [
        ("standard", Statements::Let, all),
        ("tinyexpr", Statements::None, &[Float]),
        ("tinyexpr++", Statements::None, &[Float]),
        (
            "expr-eval",
            Statements::Assignments,
            &[Float, Float, Float, Float, Bool, Bool, String, List],
        ),
        ("evalexpr", Statements::TypedAssignments, all),
        ("fasteval", Statements::None, &[Float]),
    ]
    .map(|(name, statements, types)| {
        let dialect: Dialect = name.parse().expect("it is a dialect");
        let mut forms = forms(dialect.strict(false));
        for form in &mut forms {
            form.signatures
                .retain(|(operands, _)| operands.iter().all(|single| types.contains(single)));
        }
        Language { name, statements, types, forms }
    })
});

/// One random formula.
pub struct Sample {
    pub seed: u64,
    pub text: String,
    pub expression: Expression,
    /// Whether only the data can tell some type in it, so that it may validate and still fail.
    pub has_open_types: bool,
}

impl Sample {
    /// The formula for this seed, over these variables.
    pub fn new(seed: u64, variables: &[(&'static str, Type)]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let language = &LANGUAGES[*pick(&mut rng, &[0, 0, 0, 0, 1, 2, 3, 3, 4, 4, 5])];
        let option = *pick(&mut rng, &OPTIONS);
        let dialect = match rng.u8(..4) {
            0 => language.name.to_owned(),
            1 if !option.starts_with("strict") => format!("{}, {option}, strict", language.name),
            _ => format!("{}, {option}", language.name),
        };
        let mut generator = Generator::new(rng, language, dialect);
        generator.names = variables.to_vec();
        generator.avoids_text = generator.rng.u8(..4) > 0;
        generator.has_data = language.name == "standard" && generator.one_in(2);
        generator.sample(seed)
    }

    /// A rule in the standard dialect, over the orders of the case files.
    pub fn over_an_order(seed: u64) -> Self {
        let mut generator = Generator::new(Rng::with_seed(seed), &LANGUAGES[0], "standard".into());
        let paths = |&(name, shape)| data::paths(name, shape, false);
        generator.paths = data::ORDER.iter().flat_map(paths).collect();
        generator.has_data = true;
        generator.steps = generator.one_in(4).then(|| generator.rng.usize(..150));
        generator.sample(seed)
    }
}

/// The text with a comma for each point that follows a digit.
fn with_decimal_commas(text: &str) -> String {
    let before = " ".chars().chain(text.chars());
    let respell = |(last, next): (char, char)| match next {
        '.' if last.is_ascii_digit() => ',',
        _ => next,
    };
    before.zip(text.chars()).map(respell).collect()
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "seed {} ({}): {}", self.seed, self.expression.dialect(), self.text)
    }
}

/// Each operator and function of each dialect, once over the floats `x`, `y` and `z` and once over
/// ints made of them. The standard dialect also comes with `strict`.
pub fn each_operation() -> impl Iterator<Item = Expression> {
    LANGUAGES.iter().flat_map(|language| {
        let dialect: Dialect = language.name.parse().expect("it is a dialect");
        let mut parsers = vec![hosts::parser(dialect)];
        parsers.extend((language.name == "standard").then(|| hosts::parser(dialect.strict(true))));
        let texts = language.forms.iter().flat_map(|form| {
            let spellings = form.signatures.iter().filter_map(|(operands, _)| {
                let spell = |(single, (name, _)): (&Type, &(&str, Type))| match single {
                    _ if *single != operands[0] => None,
                    Type::Float => Some((*name).to_owned()),
                    Type::Int => Some(format!("host_int({name})")),
                    _ => None,
                };
                operands.iter().zip(FLOATS.iter().cycle()).map(spell).collect::<Option<Vec<_>>>()
            });
            spellings.map(|operands| form.fill(&operands))
        });
        texts.flat_map(move |text| {
            let parse = |parser: &Parser| parser.parse(&text).expect("the form parses");
            parsers.iter().map(parse).collect::<Vec<_>>()
        })
    })
}

struct Generator {
    rng: Rng,
    language: &'static Language,
    dialect: String,
    names: Vec<(&'static str, Type)>,
    /// The fields and the parameters of lambdas that are in sight.
    paths: Vec<data::Path>,
    /// Whether it writes lambdas, records and null.
    has_data: bool,
    /// A limit that a short walk can reach.
    steps: Option<usize>,
    /// Most formulas with strings run on the interpreter, which leaves nothing to compare.
    avoids_text: bool,
    /// Earlier parts, repeated so that the optimiser has something to share.
    made: Vec<(String, Type)>,
    has_open_types: bool,
}

impl Generator {
    fn new(rng: Rng, language: &'static Language, dialect: String) -> Self {
        Self {
            rng,
            language,
            dialect,
            names: Vec::new(),
            paths: Vec::new(),
            has_data: false,
            steps: None,
            avoids_text: false,
            made: Vec::new(),
            has_open_types: false,
        }
    }

    fn sample(mut self, seed: u64) -> Sample {
        let (mut text, dialect) = (self.formula(), &self.dialect);
        if dialect.contains("decimal_comma") {
            text = with_decimal_commas(&text.replace(',', ";"));
        } else if dialect.contains("semicolons") {
            text = text.replace(',', ";");
        }
        let mut parser = hosts::parser(dialect.parse().expect("the options are valid"));
        if let Some(steps) = self.steps {
            parser = parser.limits(Limits::new().steps(steps));
        }
        let parsed = parser.parse(&text);
        let expression = parsed.unwrap_or_else(|error| panic!("seed {seed}, {dialect}: {error:#}"));
        Sample { seed, text, expression, has_open_types: self.has_open_types }
    }

    fn formula(&mut self) -> String {
        let mut text = String::new();
        if self.language.statements != Statements::None {
            for _ in 0..self.rng.u8(..6).saturating_sub(2) {
                write!(text, "{}; ", self.statement()).expect("a string has room");
            }
        }
        let wanted = if self.one_in(2) { Type::Float } else { self.any_type() };
        let depth = self.rng.u8(1..5);
        text + &self.expression(wanted, depth)
    }

    fn statement(&mut self) -> String {
        let name = *pick(&mut self.rng, &["t", "u", "v", "x"]);
        let old = self.names.iter().find(|known| known.0 == name).map(|known| known.1);
        let single = match old {
            Some(old) if self.language.statements == Statements::TypedAssignments => old,
            _ => self.any_type(),
        };
        let value = self.expression(single, 2);
        // The old type and the new may each be one of several.
        self.has_open_types |= self.language.statements == Statements::TypedAssignments
            && !matches!(name, "x")
            && old.is_some();
        let statements = self.language.statements;
        let statement = match statements {
            Statements::Let => format!("let {name} = {value}"),
            Statements::TypedAssignments if old == Some(Type::Float) && self.one_in(2) => {
                format!("{name} {}= {value}", pick(&mut self.rng, &["+", "-", "*", "/", "%", "^"]))
            }
            _ if old.is_some() && self.one_in(4) => {
                let condition = self.expression(Type::Bool, 1);
                format!("if({condition}, ({name} = {value}), (w = 0))")
            }
            _ => format!("{name} = {value}"),
        };
        self.names.retain(|known| known.0 != name);
        self.names.push((name, single));
        statement
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    fn any_type(&mut self) -> Type {
        match *pick(&mut self.rng, self.language.types) {
            Type::String if self.avoids_text => Type::Float,
            single => single,
        }
    }

    fn expression(&mut self, wanted: Type, depth: u8) -> String {
        let wanted = if self.one_in(100) { self.any_type() } else { wanted };
        self.has_open_types |= wanted == Type::List;
        if self.one_in(8)
            && let Some((text, _)) = self.rng.choice(&self.made).filter(|made| made.1 == wanted)
        {
            return text.clone();
        }
        if depth == 0 || self.one_in(8) {
            return self.leaf(wanted);
        }
        if self.has_data && depth > 1 && self.one_in(3) {
            return self.data_form(wanted, depth - 1);
        }
        let Some((form, operands)) = self.form(wanted) else {
            return self.leaf(wanted);
        };
        self.has_open_types |= form.is_open;
        let operands: Vec<_> =
            operands.iter().map(|&single| self.expression(single, depth - 1)).collect();
        let text = form.fill(&operands);
        self.made.push((text.clone(), wanted));
        text
    }

    fn form(&mut self, wanted: Type) -> Option<(&'static Form, &'static [Type])> {
        let wants_operator = self.rng.bool();
        // There, `a if c else b` is a product.
        let is_implicit = self.dialect.contains("implicit_multiplication");
        (0..400).find_map(|_| {
            let form = pick(&mut self.rng, &self.language.forms);
            let (operands, result) = self.rng.choice(&form.signatures)?;
            // Conversions would otherwise crowd out the plain signatures.
            let is_plain =
                operands.iter().all(|&single| single == operands[0] && single != Type::Bool);
            let is_suitable = *result == wanted
                && form.is_operator() == wants_operator
                && !(is_implicit && form.template.contains(" else "))
                && !(self.avoids_text && operands.contains(&Type::String))
                && (is_plain
                    || form.template.contains(['?', '['])
                    || form.template.starts_with("if")
                    || self.one_in(4));
            is_suitable.then_some((form, operands.as_slice()))
        })
    }

    fn leaf(&mut self, wanted: Type) -> String {
        if !self.one_in(3)
            && let Some(field) = self.field(wanted)
        {
            return field;
        }
        let fits = |single| {
            single == wanted
                || single == Type::Any
                || (single == Type::Number && wanted == Type::Float)
        };
        let names: Vec<_> = self.names.iter().copied().filter(|known| fits(known.1)).collect();
        if !self.one_in(3)
            && let Some((name, single)) = self.rng.choice(names)
        {
            self.has_open_types |= matches!(single, Type::Any | Type::List);
            return name.into();
        }
        let is_typed = self.language.statements == Statements::TypedAssignments;
        match wanted {
            Type::Int if self.one_in(2) => format!("host_int({})", self.leaf(Type::Float)),
            Type::Int if is_typed => (*pick(&mut self.rng, &WHOLES)).into(),
            Type::Int if self.one_in(4) => "seven".into(),
            Type::Int => format!("int({})", pick(&mut self.rng, &WHOLES)),
            Type::Bool if self.one_in(4) => self.rng.bool().to_string(),
            Type::Bool => format!("({} < {})", self.leaf(Type::Float), self.leaf(Type::Float)),
            Type::String => format!("\"{}\"", pick(&mut self.rng, &TEXTS)),
            Type::List if self.one_in(4) => "primes".into(),
            Type::List => {
                let single = *pick(&mut self.rng, &[Type::Float, Type::Float, Type::Bool]);
                let items = [(); 3].map(|()| self.leaf(single)).join(", ");
                if is_typed { format!("({items})") } else { format!("[{items}]") }
            }
            _ if !is_typed && self.one_in(2) => (*pick(&mut self.rng, &WHOLES)).into(),
            _ if self.one_in(4) => format!("(-{})", pick(&mut self.rng, &FRACTIONS)),
            _ => (*pick(&mut self.rng, &FRACTIONS)).into(),
        }
    }
}
