//! The forms that bind names or have fields, which no template can give: lambdas, records and null.

use std::mem;

use expr::Type::{self, Bool, Float, Int, List};

use super::super::values::pick;
use super::Generator;

/// What a name, a field or an item holds.
#[derive(Clone, Copy)]
pub enum Shape {
    Of(Type),
    Optional(&'static Shape),
    List(&'static Shape),
    Record(&'static [(&'static str, Shape)]),
}

const TEXT: Shape = Shape::Of(Type::String);
const PERSON: Shape = Shape::Record(&[
    ("name", TEXT),
    ("age", Shape::Of(Int)),
    ("address", Shape::Record(&[("city", TEXT)])),
]);
const ITEM: Shape = Shape::Record(&[
    ("sku", TEXT),
    ("qty", Shape::Of(Int)),
    ("price", Shape::Of(Float)),
    ("tags", Shape::List(&TEXT)),
    ("note", Shape::Optional(&TEXT)),
]);

/// The fields of the orders in `tests/cases/data/orders.json`.
pub const ORDER: [(&str, Shape); 11] = [
    ("id", Shape::Of(Int)),
    ("total", Shape::Of(Float)),
    ("country", TEXT),
    ("vip", Shape::Of(Bool)),
    ("coupon", Shape::Optional(&TEXT)),
    ("discount", Shape::Optional(&Shape::Of(Float))),
    ("tags", Shape::List(&TEXT)),
    ("scores", Shape::List(&Shape::Of(Float))),
    ("customer", PERSON),
    ("referrer", Shape::Optional(&PERSON)),
    ("items", Shape::List(&ITEM)),
];

/// A place in the data.
#[derive(Clone)]
pub struct Path {
    text: String,
    shape: Shape,
    /// Whether null, or an index past the end, can lie on the way.
    is_optional: bool,
}

/// The path `text`, and all that lead on from it.
pub fn paths(text: &str, shape: Shape, is_optional: bool) -> Vec<Path> {
    let mut all = match shape {
        Shape::Of(_) => Vec::new(),
        Shape::Optional(inner) => return paths(text, *inner, true),
        Shape::List(item) => paths(&format!("{text}[{}]", text.len() % 2), *item, true),
        Shape::Record(fields) => (fields.iter())
            .flat_map(|(key, field)| paths(&format!("{text}.{key}"), *field, is_optional))
            .collect(),
    };
    all.push(Path { text: text.into(), shape, is_optional });
    all
}

impl Generator {
    pub(super) fn data_form(&mut self, wanted: Type, depth: u8) -> String {
        if self.one_in(3) {
            return self.form_of_any_type(wanted, depth);
        }
        let (list, item) = self.list(depth);
        let (function, result) = match wanted {
            Int if self.one_in(2) => ("count", Bool),
            Int => (*pick(&mut self.rng, &["sum", "min", "max"]), Int),
            Float => (*pick(&mut self.rng, &["sum", "sum", "min", "max", "average"]), Float),
            Bool if self.one_in(2) => return self.test_of_data(&list, item, depth),
            Bool => (*pick(&mut self.rng, &["any", "all"]), Bool),
            List => return list,
            _ => return format!("join(map({list}, {}), \"-\")", self.lambda(item, wanted, depth)),
        };
        format!("{function}({list}, {})", self.lambda(item, result, depth))
    }

    /// A field of this type. One that may be missing mostly comes with a default.
    pub(super) fn field(&mut self, wanted: Type) -> Option<String> {
        let path = self.path(|shape| matches!(shape, Shape::Of(single) if single == wanted))?;
        Some(self.with_default(path, wanted))
    }

    fn path(&mut self, fits: impl Fn(Shape) -> bool) -> Option<Path> {
        let fitting: Vec<_> = self.paths.iter().filter(|path| fits(path.shape)).collect();
        self.rng.choice(fitting).cloned()
    }

    fn with_default(&mut self, path: Path, wanted: Type) -> String {
        if path.is_optional && !self.one_in(8) {
            return format!("({} ?? {})", path.text, self.leaf(wanted));
        }
        self.has_open_types |= path.is_optional;
        path.text
    }

    fn form_of_any_type(&mut self, wanted: Type, depth: u8) -> String {
        let value = self.expression(wanted, depth);
        let other = self.any_type();
        match self.rng.u8(..7) {
            0 => format!("({{a: {value}, b: {}}}.a)", self.expression(other, depth)),
            1 => format!("({{b: {}, 'a b': {{c: {value}}}}}['a b'].c)", self.leaf(other)),
            2 => {
                let condition = self.expression(Bool, depth);
                format!("(({condition} ? null : {value}) ?? ({}))", self.expression(wanted, depth))
            }
            3 => {
                format!("([{value}][{}] ?? ({}))", self.small_int(), self.expression(wanted, depth))
            }
            4 => {
                let (list, item) = self.list(depth);
                let found = format!("find({list}, {})", self.lambda(item, Bool, depth));
                let outer = mem::replace(&mut self.paths, paths(&found, item, true));
                let field = self.path(|shape| matches!(shape, Shape::Of(of) if of == wanted));
                self.paths = outer;
                field.map_or(value, |field| self.with_default(field, wanted))
            }
            _ => {
                let (list, item) = self.list(depth);
                let (parameter, body) = self.within("acc", Shape::Of(wanted), |this| {
                    this.parameter_and_body(item, wanted, depth)
                });
                format!("fold({list}, {value}, (acc, {parameter}) => {body})")
            }
        }
    }

    fn test_of_data(&mut self, list: &str, item: Shape, depth: u8) -> String {
        match (self.path(|_| true), item, self.rng.u8(..6)) {
            (Some(path), _, 0) => format!("has({})", path.text),
            (Some(path), _, 1) => {
                self.has_open_types |= path.is_optional;
                format!("({} {} null)", path.text, pick(&mut self.rng, &["==", "!="]))
            }
            (_, Shape::Of(single), 0..4) => {
                let operator = *pick(&mut self.rng, &["in", "not in", "!in"]);
                format!("({} {operator} {list})", self.expression(single, depth))
            }
            (_, _, 4) => format!("has({list}[{}])", self.small_int()),
            _ => {
                let [a, b] = [(); 2].map(|()| self.expression(Float, depth));
                format!("({{a: {a}, b: {b}}} == {{b: {a}, a: {b}}})")
            }
        }
    }

    /// From -3 to 3, to keep a range short.
    fn small_int(&mut self) -> String {
        if self.one_in(3) {
            return format!("({} % 4)", self.leaf(Int));
        }
        self.rng.u8(..4).to_string()
    }

    /// A list, and what its items hold.
    fn list(&mut self, depth: u8) -> (String, Shape) {
        const POINT: Shape = Shape::Record(&[("a", Shape::Of(Float)), ("n", Shape::Of(Int))]);
        if !self.one_in(4)
            && (depth == 0 || self.one_in(2))
            && let Some(Path { text, shape: Shape::List(item), is_optional }) =
                self.path(|shape| matches!(shape, Shape::List(_)))
        {
            return (if is_optional { format!("({text} ?? [])") } else { text }, *item);
        }
        let single = match self.any_type() {
            List => Float,
            single => single,
        };
        match self.rng.u8(..if depth == 0 { 7 } else { 12 }) {
            0..2 => (format!("range({}, {})", self.small_int(), self.rng.u8(1..6)), Shape::Of(Int)),
            2..5 => {
                let items: Vec<_> = (0..self.rng.u8(1..4)).map(|_| self.leaf(single)).collect();
                (format!("[{}]", items.join(", ")), Shape::Of(single))
            }
            5 => {
                let point = |()| format!("{{a: {}, n: {}}}", self.leaf(Float), self.leaf(Int));
                (format!("[{}]", [(); 2].map(point).join(", ")), POINT)
            }
            6 if self.avoids_text => {
                let [a, b] = [(); 2].map(|()| self.leaf(single));
                (format!("values({{b: {a}, a: {b}}})"), Shape::Of(single))
            }
            6 => (format!("split({}, \"a\")", self.leaf(Type::String)), TEXT),
            choice => {
                let (list, item) = self.list(depth - 1);
                let key = if single == Bool { Float } else { single };
                let (function, result, items) = match choice {
                    7 => ("sort", key, item),
                    8 | 9 => ("filter", Bool, item),
                    _ => ("map", single, Shape::Of(single)),
                };
                (format!("{function}({list}, {})", self.lambda(item, result, depth - 1)), items)
            }
        }
    }

    fn lambda(&mut self, item: Shape, wanted: Type, depth: u8) -> String {
        let (parameter, body) = self.parameter_and_body(item, wanted, depth);
        format!("{parameter} => {body}")
    }

    /// The parameter may hide a variable, or an outer parameter.
    fn parameter_and_body(
        &mut self,
        item: Shape,
        wanted: Type,
        depth: u8,
    ) -> (&'static str, String) {
        let parameter = *pick(&mut self.rng, &["k", "k", "j", "x", "y"]);
        (parameter, self.within(parameter, item, |this| this.expression(wanted, depth)))
    }

    /// Runs `write` with one more name in sight.
    fn within<T>(
        &mut self,
        name: &'static str,
        shape: Shape,
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = (self.names.clone(), self.paths.clone(), mem::take(&mut self.made));
        self.names.retain(|known| known.0 != name);
        self.paths.retain(|path| path.text.split(['.', '[']).next() != Some(name));
        // Several times, so that a body mostly reads its parameter.
        for _ in 0..3 {
            self.paths.extend(paths(name, shape, false));
        }
        let written = write(self);
        (self.names, self.paths, self.made) = outer;
        written
    }
}
