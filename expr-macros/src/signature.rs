//! The Rust types of parameters and results, and what they are to a formula.

use expr_core::Type as FormulaType;
use expr_core::check::Input;
use expr_core::lower::Wanted;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Error, GenericArgument, PathArguments, Result, Type};

const EXACT_INTS: [&str; 8] = ["i64", "i32", "i16", "i8", "isize", "u32", "u16", "u8"];
const WIDER_INTS: [&str; 4] = ["u64", "usize", "i128", "u128"];

/// A float type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    F32,
    F64,
}

impl Width {
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    fn named(name: &str) -> Option<Self> {
        [Self::F64, Self::F32].into_iter().find(|width| width.name() == name)
    }

    /// What a formula computes in: `f32` if its result says so, or if its parameters have `f32`
    /// and no `f64`.
    pub fn of(parameters: &[Parameter], result: Option<&Shape>) -> Self {
        let is_taken = |width| {
            let mut kinds = parameters.iter().map(|parameter| parameter.kind);
            kinds.any(|kind| kind == Kind::Float(width) || kind == Kind::Slice(width))
        };
        let is_given =
            |width| result.is_some_and(|shape| shape.has(&|s| *s == Shape::Float(width)));
        let is_f32 = (is_given(Self::F32) && !is_given(Self::F64))
            || (is_taken(Self::F32) && !is_taken(Self::F64));
        if is_f32 { Self::F32 } else { Self::F64 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Float(Width),
    Int,
    Bool,
    Text,
    Slice(Width),
    /// Its fields are read as floats.
    Struct,
}

impl Kind {
    /// `None` for a struct, which is no variable itself.
    pub fn input(self) -> Option<Input> {
        Some(match self {
            Self::Float(_) => Input::Of(FormulaType::Float),
            Self::Int => Input::Of(FormulaType::Int),
            Self::Bool => Input::Of(FormulaType::Bool),
            Self::Text => Input::Of(FormulaType::String),
            Self::Slice(_) => Input::Floats,
            Self::Struct => return None,
        })
    }
}

pub struct Parameter {
    pub name: String,
    pub kind: Kind,
    /// The type as written, if it is.
    pub written: Option<TokenStream>,
    pub is_reference: bool,
}

impl Parameter {
    pub fn float(name: String, width: Width) -> Self {
        Self { name, kind: Kind::Float(width), written: None, is_reference: false }
    }

    pub fn new(name: String, written: Option<&Type>) -> Result<Self> {
        let Some(written) = written else {
            return Ok(Self::float(name, Width::F64));
        };
        let (kind, is_reference) = match bare(written) {
            Type::Reference(reference) => (referent(&reference.elem)?, true),
            other => (scalar(other)?.ok_or_else(|| unknown_parameter(written))?, false),
        };
        Ok(Self { name, kind, written: Some(written.to_token_stream()), is_reference })
    }
}

fn unknown_parameter(written: &Type) -> Error {
    let message = "a formula cannot take this type\n  help: write `f64`, `f32`, an integer type \
                   that fits `i64`, `bool`, `&str`, `&[f64]` or a reference to a struct\n  \
                   note: a macro cannot see through a type alias";
    Error::new_spanned(written, message)
}

/// Without the brackets, or the invisible group that `macro_rules!` leaves.
fn bare(written: &Type) -> &Type {
    match written {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(brackets) => bare(&brackets.elem),
        _ => written,
    }
}

/// The last word of a path, and its first type argument.
fn last_word(written: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = bare(written) else { return None };
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(arguments) => match arguments.args.first() {
            Some(GenericArgument::Type(argument)) => Some(argument),
            _ => None,
        },
        _ => None,
    };
    Some((last.ident.to_string(), argument))
}

fn scalar(written: &Type) -> Result<Option<Kind>> {
    let Some((word, _)) = last_word(written) else { return Ok(None) };
    if WIDER_INTS.contains(&word.as_str()) {
        let message = format!(
            "`{word}` does not fit the `i64` that a formula's ints are\n  \
             help: take an `i64`, a `u32` or an `f64`"
        );
        return Err(Error::new_spanned(written, message));
    }
    Ok(match word.as_str() {
        "bool" => Some(Kind::Bool),
        word if EXACT_INTS.contains(&word) => Some(Kind::Int),
        word => Width::named(word).map(Kind::Float),
    })
}

fn referent(written: &Type) -> Result<Kind> {
    let slice = |item: &Type| {
        let width = last_word(item).and_then(|(word, _)| Width::named(&word));
        let message = "a formula can take a slice of `f64` or `f32` only";
        width.map(Kind::Slice).ok_or_else(|| Error::new_spanned(item, message))
    };
    match (bare(written), last_word(written)) {
        (Type::Slice(items), _) => slice(&items.elem),
        (Type::Array(items), _) => slice(&items.elem),
        (_, Some((word, Some(item)))) if word == "Vec" => slice(item),
        (_, Some((word, _))) if word == "str" || word == "String" => Ok(Kind::Text),
        (_, Some(_)) => Ok(scalar(written)?.unwrap_or(Kind::Struct)),
        _ => Err(unknown_parameter(written)),
    }
}

/// The type of a result.
#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    Float(Width),
    /// By its name. One that is not `i64` faults on a value out of its range.
    Int(&'static str),
    Bool,
    /// `&'static str`
    Literal,
    String,
    Tuple(Vec<Shape>),
}

impl Shape {
    pub const I64: Self = Self::Int("i64");

    pub fn of(written: &Type) -> Result<Self> {
        let word = |written| last_word(written).map(|(word, _)| word).unwrap_or_default();
        let shape = match bare(written) {
            Type::Tuple(items) => {
                Some(Self::Tuple(items.elems.iter().map(Self::of).collect::<Result<_>>()?))
            }
            Type::Reference(reference) => (word(&reference.elem) == "str").then_some(Self::Literal),
            other => match word(other).as_str() {
                "bool" => Some(Self::Bool),
                "String" => Some(Self::String),
                word => Width::named(word).map(Self::Float).or_else(|| {
                    EXACT_INTS.into_iter().chain(WIDER_INTS).find(|&int| int == word).map(Self::Int)
                }),
            },
        };
        let message = "a formula cannot give this type\n  help: write `f64`, `f32`, an integer \
                       type, `bool`, `String`, `&'static str` or a tuple of them\n  \
                       note: the option `checked` adds the `Result` by itself";
        shape.ok_or_else(|| Error::new_spanned(written, message))
    }

    /// Whether it, or an item of it, passes the test.
    pub fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        match self {
            Self::Tuple(items) => items.iter().any(|item| item.has(test)),
            _ => test(self),
        }
    }

    pub fn wanted(&self) -> Wanted {
        match self {
            Self::Float(_) => Wanted::Number,
            Self::Int(_) => Wanted::Int,
            Self::Bool => Wanted::Bool,
            _ => Wanted::Natural,
        }
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Float(width) => f.write_str(width.name()),
            Self::Int(name) => f.write_str(name),
            Self::Bool => f.write_str("bool"),
            Self::Literal => f.write_str("&'static str"),
            Self::String => f.write_str("String"),
            Self::Tuple(items) => {
                let names: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(f, "({}{})", names.join(", "), if items.len() == 1 { "," } else { "" })
            }
        }
    }
}
