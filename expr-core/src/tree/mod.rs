//! The syntax tree: a flat array in postorder, so that every pass is a loop.
//!
//! A node's subtree is the `size` nodes that end with it. Links are relative, so a subtree can be
//! copied anywhere as it is.

mod blame;
mod case;
mod definition;
mod fallback;
mod grammar;
mod nodes;
mod parameter;
mod patterns;
mod registry;
mod rust_type;
mod variables;
mod wholes;

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub use case::CaseMatcher;
pub use definition::Definition;
pub use grammar::{Function, Grammar};
pub use nodes::Nodes;
pub use parameter::Parameter;
pub use patterns::Patterns;
pub use registry::{FunctionBinding, Registry};
pub use rust_type::{RustType, Width};
pub use wholes::Whole;

use crate::host::Host;
use crate::ops::Op;
use crate::span::Span;
use crate::{Dialect, Limits, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float(f64),
    /// A whole literal: a float, but exact beside an int.
    Whole(i64),
    Int(i64),
    Bool(bool),
    Empty,
    /// A string or other value, by index into [`Tree::literals`].
    Literal(u32),
    /// By index into [`Tree::names`]. With `or_constant`, the name's constant stands in when no
    /// such variable is declared or supplied; a back-quoted name is never the constant.
    Variable {
        name: u32,
        or_constant: bool,
    },
    /// A name's constant, whatever is declared: `e()`.
    Constant(u32),
    /// By index into [`Tree::locals`].
    Local(u32),
    /// `[value, body]`: binds this local for the body.
    Let(u32),
    /// `[value]`: assigns to this name. `a += b` is `a = a + b`.
    Assign(u32),
    /// `[body]`, over `count` locals. It is the last operand of an operation that walks a list.
    Lambda {
        first_local: u32,
        count: u8,
    },
    Apply {
        op: Op,
        spelling: Spelling,
        count: u32,
    },
    /// By index into [`Tree::callees`].
    Call {
        callee: u32,
        count: u32,
    },
}

impl Kind {
    #[inline]
    pub fn operator(op: Op, count: u32) -> Self {
        Self::Apply { op, spelling: Spelling::Operator, count }
    }

    #[inline]
    pub fn child_count(self) -> usize {
        match self {
            Self::Let(_) => 2,
            Self::Assign(_) | Self::Lambda { .. } => 1,
            Self::Apply { count, .. } | Self::Call { count, .. } => count as usize,
            _ => 0,
        }
    }
}

/// How an operation was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// With an operator or brackets, or not at all.
    Operator,
    /// As the function at this index of the dialect's table.
    Function(u8),
}

/// What happens once a node has its value, before its parent has all its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    None,
    /// A condition. It is dropped, and if it is false `skip` passes over its branch.
    Then,
    /// A branch that ran. Its value stays, and `skip` leads to the parent.
    Else,
    /// If false it stays and `skip` leads to the parent; otherwise it is dropped.
    And,
    /// If true it stays and `skip` leads to the parent; otherwise it is dropped.
    Or,
    /// It moves into the local of the `Let` that `skip` leads to.
    Bind,
    /// Unless it is null it stays and `skip` leads to the parent; otherwise it is dropped.
    Coalesce,
    /// The lambda after it runs once for each item, and `skip` leads past that to the parent.
    Walk,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The text of the whole subtree, less any brackets around it.
    pub span: Span,
    pub size: u32,
    /// A number of the nodes that follow; see [`Gate`].
    pub skip: u32,
    pub gate: Gate,
    /// Whether it is made of whole literals with `+ - * %`.
    pub is_whole: bool,
    /// Whether it is a step of a path under `??` or `has`. It then gives null for a variable, field
    /// or item that is missing, and for one of null.
    pub is_optional: bool,
}

impl Node {
    #[inline]
    fn new(kind: Kind, span: Span) -> Self {
        Self { kind, span, size: 1, skip: 0, gate: Gate::None, is_whole: false, is_optional: false }
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    /// Its spelling, for [`Tree::spelling`].
    pub text: Span,
    pub constant: Option<Value>,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Host(Arc<Host>),
    /// Only among the nodes [as written](Tree::as_written).
    Defined(Arc<Definition>),
    /// Left for the scope, under this name.
    Late(Arc<str>),
}

impl Callee {
    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Host(a), Self::Host(b)) => Arc::ptr_eq(a, b),
            (Self::Defined(a), Self::Defined(b)) => Arc::ptr_eq(a, b),
            (Self::Late(a), Self::Late(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Tree {
    /// What every pass runs: definitions and derivatives are expanded.
    pub nodes: Nodes,
    /// The nodes before that expansion, if it changed any.
    pub written: Option<Nodes>,
    pub names: Vec<Name>,
    /// The spelling of each local.
    pub locals: Vec<Span>,
    pub literals: Vec<Value>,
    pub callees: Vec<Callee>,
    /// The literals that are patterns, compiled. Any other pattern is compiled when it is used.
    pub patterns: Patterns,
    /// The nodes and terms that expanding it has made, for a budget that several trees share.
    pub work: usize,
    pub dialect: Dialect,
    pub limits: Limits,
    pub registry: Option<Arc<Registry>>,
    /// The source, then any spellings that do not stand in it as they are.
    text: String,
    source_length: usize,
}

impl Tree {
    /// A tree with no nodes yet.
    #[inline]
    pub fn new(source: &str, grammar: &Grammar) -> Self {
        Self {
            nodes: Nodes::default(),
            names: Vec::with_capacity(8),
            locals: Vec::new(),
            literals: Vec::new(),
            callees: Vec::new(),
            patterns: Patterns::default(),
            work: 0,
            written: None,
            dialect: grammar.dialect,
            limits: grammar.limits,
            registry: grammar.registry.clone(),
            text: source.into(),
            source_length: source.len(),
        }
    }

    /// The grammar that it was read with.
    pub fn grammar(&self) -> Grammar {
        Grammar { dialect: self.dialect, limits: self.limits, registry: self.registry.clone() }
    }

    #[inline]
    pub fn as_written(&self) -> &Nodes {
        self.written.as_ref().unwrap_or(&self.nodes)
    }

    /// Keeps only the expanded form, so that definitions do not own each other in a chain that
    /// would be dropped by recursion.
    pub fn forget_definitions(&mut self) {
        (self.written, self.registry) = (None, None);
        for callee in &mut self.callees {
            if let Callee::Defined(definition) = callee {
                *callee = Callee::Late(definition.name.as_str().into());
            }
        }
    }

    #[inline]
    pub fn source(&self) -> &str {
        &self.text[..self.source_length]
    }

    /// The source and the added spellings, which the spans of names refer to.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub fn spelling(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    #[inline]
    pub fn name(&self, name: u32) -> &str {
        self.spelling(self.names[name as usize].text)
    }

    /// Names are short, so a loop is quicker here than a call to `memcmp`.
    #[inline]
    pub fn is_named(&self, name: u32, spelling: &str) -> bool {
        let own = &self.text.as_bytes()[self.names[name as usize].text.range()];
        own.len() == spelling.len() && own.iter().zip(spelling.as_bytes()).all(|(a, b)| a == b)
    }

    pub fn add_spelling(&mut self, spelling: &str) -> Span {
        let start = self.text.len();
        self.text.push_str(spelling);
        Span::new(start, self.text.len())
    }

    pub fn add_local(&mut self, name: &str) -> u32 {
        let spelling = self.add_spelling(name);
        self.locals.push(spelling);
        self.locals.len() as u32 - 1
    }

    pub fn local_name(&self, local: u32) -> &str {
        self.spelling(self.locals[local as usize])
    }

    pub fn add_literal(&mut self, value: Value) -> Kind {
        self.literals.push(value);
        Kind::Literal(self.literals.len() as u32 - 1)
    }

    pub fn callee_name(&self, callee: u32) -> &str {
        match &self.callees[callee as usize] {
            Callee::Host(host) => &host.name,
            Callee::Defined(definition) => &definition.name,
            Callee::Late(name) => name,
        }
    }

    /// Whether the name's constant is the built-in `null`.
    pub fn is_null(&self, name: u32) -> bool {
        matches!(self.names[name as usize].constant, Some(Value::Empty))
            && self.name(name) == "null"
    }

    /// The text of a node that is a string literal, such as a key.
    pub fn text_literal(&self, at: usize) -> Option<&str> {
        let Kind::Literal(index) = self.nodes[at].kind else { return None };
        self.literals[index as usize].as_str()
    }

    /// The compiled form of a node that is a literal pattern.
    pub fn pattern(&self, at: usize) -> Option<&crate::math::Pattern> {
        let Kind::Literal(index) = self.nodes[at].kind else { return None };
        self.patterns.get(index as usize)
    }

    /// The value of a node that is a literal or a settled constant.
    #[inline]
    pub fn literal(&self, kind: Kind) -> Option<Value> {
        Some(self.dialect.rules().coerce(match kind {
            Kind::Float(x) => Value::Float(x),
            Kind::Whole(n) => Value::Float(n as f64),
            Kind::Int(n) => Value::Int(n),
            Kind::Bool(flag) => Value::Bool(flag),
            Kind::Empty => Value::Empty,
            Kind::Literal(index) => self.literals[index as usize].clone(),
            Kind::Constant(name) => self.names[name as usize].constant.clone()?,
            _ => return None,
        }))
    }
}
