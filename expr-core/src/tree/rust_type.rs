//! Rust types as a formula sees them: of the parameters of a definition or a macro, of what a macro
//! captures, and of its result.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

/// The integer types, of which the first eight always fit an `i64`.
const INTS: [&str; 12] =
    ["i64", "i32", "i16", "i8", "isize", "u32", "u16", "u8", "u64", "usize", "i128", "u128"];

/// Types are read by recursion.
const DEEPEST: usize = 16;

/// A float type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RustType {
    Float(Width),
    /// By its name.
    Int(&'static str),
    Bool,
    /// `str`, or any other type that holds a string.
    Str,
    String,
    Reference(Arc<Self>),
    Option(Arc<Self>),
    /// A slice or a `Vec`.
    List(Arc<Self>),
    /// The length is there if it is written as a number.
    Array(Arc<Self>, Option<usize>),
    Tuple(Vec<Arc<Self>>),
    /// A name that says nothing, such as that of a struct or an alias. A macro leaves it so if
    /// the formula does not show whether it is a number, a string or a list.
    Unknown,

    // The rest are never written. A macro infers them from how a formula uses a name.
    /// Any primitive number, read as a float.
    AnyNumber,
    /// A `bool` behind any pointers.
    AnyBool,
    /// A slice, an array or a `Vec` behind any pointers.
    AnyList(Arc<Self>),
    /// What `sum(v)` takes, to which a number is a list of one.
    ListOrNumber(Arc<Self>),
    /// The fields that are read. One with no name stands for the whole, whose methods are called.
    Struct(Vec<(String, Arc<Self>)>),
    /// Perhaps an `Option`, as `a` and `b` are in `a.b ?? 0`.
    MaybeOption(Arc<Self>),
    /// The type of this entry of a capture list, which rustc is to check.
    Listed(usize, Arc<Self>),
}

impl RustType {
    pub const F64: Self = Self::Float(Width::F64);
    pub const I64: Self = Self::Int("i64");

    /// The type with this spelling, if a formula can use it.
    pub fn parse(spelling: &str) -> Option<Self> {
        let mut reader = Reader(spelling);
        reader.rust_type(0).filter(|_| reader.0.trim().is_empty())
    }

    pub fn fits_i64(int: &str) -> bool {
        INTS[..8].contains(&int)
    }

    /// The type behind any references, and their number.
    pub fn referent(&self) -> (&Self, usize) {
        let (mut inner, mut count) = (self, 0);
        while let Self::Reference(next) = inner {
            (inner, count) = (&**next, count + 1);
        }
        (inner, count)
    }

    /// Whether it, or any type within it, passes the test.
    pub fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Reference(inner)
                | Self::Option(inner)
                | Self::List(inner)
                | Self::Array(inner, _) => inner.has(test),
                Self::Tuple(items) => items.iter().any(|item| item.has(test)),
                _ => false,
            }
    }
}

/// As the type of a result is written.
impl fmt::Display for RustType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(width) => f.write_str(width.name()),
            Self::Int(name) => f.write_str(name),
            Self::Bool => f.write_str("bool"),
            Self::Str => f.write_str("str"),
            Self::String => f.write_str("String"),
            Self::Reference(inner) => write!(f, "&'static {inner}"),
            Self::Option(inner) => write!(f, "Option<{inner}>"),
            Self::List(item) => write!(f, "Vec<{item}>"),
            Self::Array(item, Some(length)) => write!(f, "[{item}; {length}]"),
            Self::Array(item, None) => write!(f, "[{item}; _]"),
            Self::Tuple(items) => {
                f.write_str("(")?;
                for (position, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if position == 0 { "" } else { ", " })?;
                }
                f.write_str(if items.len() == 1 { ",)" } else { ")" })
            }
            _ => f.write_str("_"),
        }
    }
}

/// The text that is left.
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, symbol: &str) -> bool {
        self.0.trim_start().strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$' | '#');
        let (word, rest) = text.split_at(text.find(|c| !is_in_word(c)).unwrap_or(text.len()));
        self.0 = rest;
        word
    }

    fn eat_word(&mut self, wanted: &str) -> bool {
        let mut ahead = Reader(self.0);
        (ahead.word() == wanted).then(|| self.0 = ahead.0).is_some()
    }

    fn eat_lifetime(&mut self) -> bool {
        self.eat("'") && !self.word().is_empty()
    }

    /// Passes over balanced text, and the `close` that ends it.
    fn skip_to(&mut self, open: char, close: char) -> Option<&'a str> {
        let mut depth = 1;
        let end = self.0.find(|c| {
            depth += i32::from(c == open) - i32::from(c == close);
            depth == 0
        })?;
        let skipped = &self.0[..end];
        self.0 = &self.0[end + 1..];
        Some(skipped)
    }

    fn rust_type(&mut self, depth: usize) -> Option<RustType> {
        let inner = |this: &mut Self| this.rust_type(depth + 1).map(Arc::new);
        if depth > DEEPEST {
            None
        } else if self.eat("&") {
            self.eat_lifetime();
            self.eat_word("mut");
            inner(self).map(RustType::Reference)
        } else if self.eat("[") {
            let item = inner(self)?;
            if self.eat(";") {
                Some(RustType::Array(item, self.skip_to('[', ']')?.trim().parse().ok()))
            } else {
                self.eat("]").then_some(RustType::List(item))
            }
        } else if self.eat("(") {
            let mut items = Vec::new();
            while !self.eat(")") {
                items.push(inner(self)?);
                if !self.eat(",") {
                    self.eat(")").then_some(())?;
                    if let [only] = &items[..] {
                        return Some(RustType::clone(only));
                    }
                    break;
                }
            }
            Some(RustType::Tuple(items))
        } else {
            self.path(depth)
        }
    }

    /// Only the last word of a path counts.
    fn path(&mut self, depth: usize) -> Option<RustType> {
        self.eat("::");
        let mut word = self.word();
        while self.eat("::") {
            word = self.word();
        }
        let mut argument = None;
        if self.eat("<") {
            let mut arguments = Reader(self.skip_to('<', '>')?);
            if arguments.eat_lifetime() {
                arguments.eat(",");
            }
            argument = arguments.rust_type(depth + 1);
        }
        Some(match (word, argument) {
            ("f64", None) => RustType::F64,
            ("f32", None) => RustType::Float(Width::F32),
            ("bool", None) => RustType::Bool,
            ("String", None) => RustType::String,
            ("Option", Some(inner)) => RustType::Option(Arc::new(inner)),
            ("Vec", Some(item)) => RustType::List(Arc::new(item)),
            ("str", None) | ("Box" | "Rc" | "Arc" | "Cow", Some(RustType::Str)) => RustType::Str,
            ("Box" | "Rc" | "Arc", Some(list @ RustType::List(_))) => list,
            ("" | "dyn" | "impl" | "fn", _) => return None,
            _ => INTS.into_iter().find(|&int| int == word).map_or(RustType::Unknown, RustType::Int),
        })
    }
}
