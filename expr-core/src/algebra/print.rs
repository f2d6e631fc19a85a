//! A tree as text that its own grammar reads back, and as an outline.

use alloc::string::String;
use alloc::vec;
use core::fmt::{self, Write};

use super::bound_by;
use super::layout::{Brackets, Layout, lay_out, locals_with_fields};
use super::notation::Notation;
use crate::dialect::{Application, Level, Meaning, Numbers, Switch, Symbol};
use crate::maps::NameSet;
use crate::math::{TextStyle, write_float};
use crate::ops::Op;
use crate::tree::{Grammar, Kind, Nodes, Spelling, Tree};
use crate::types::Arity;
use crate::value::write_quoted;
use crate::{Dialect, Value};

/// Writes a tree that is of the kind that the parser makes.
pub fn print(out: &mut dyn Write, tree: &Tree, brackets: Brackets) -> fmt::Result {
    enum Piece {
        Node(usize),
        Text(&'static str),
    }

    let mut printer = Printer::new(out, tree);
    let layouts = lay_out(tree, brackets);
    let mut pending = vec![Piece::Node(printer.nodes.root())];
    while let Some(piece) = pending.pop() {
        let at = match piece {
            Piece::Node(at) => at,
            Piece::Text(text) => {
                printer.out.write_str(text)?;
                continue;
            }
        };
        let Layout { notation, is_bracketed } = layouts[at];
        if is_bracketed {
            printer.out.write_char('(')?;
            pending.push(Piece::Text(")"));
        }
        pending.push(Piece::Text(printer.open(at, notation)?));
        for (position, child) in printer.operands_backwards(at) {
            let ends_with_semicolon = notation == Notation::Chain(Level::Sequence)
                && child + 1 == at
                && printer.nodes[child].kind == Kind::Empty;
            if ends_with_semicolon {
                pending.push(Piece::Text(";"));
                continue;
            }
            pending.push(Piece::Node(child));
            if position > 0 {
                let pieces = match layouts.get(at + 1).map(|parent| parent.notation) {
                    Some(Notation::NotIn(_)) => [" ", "not in", " "],
                    _ => printer.before_operand(notation, position),
                };
                pending.extend(pieces.into_iter().rev().map(Piece::Text));
            }
        }
    }
    Ok(())
}

/// Writes one node a line, each operand indented below its operation.
pub fn outline(out: &mut dyn Write, tree: &Tree) -> fmt::Result {
    /// Deeper lines give their depth as a number, so that a long chain takes linear space.
    const DEEPEST: usize = 40;
    let mut printer = Printer::new(out, tree);
    let layouts = lay_out(tree, Brackets::All);
    let mut pending = vec![(printer.nodes.root(), 0)];
    while let Some((at, depth)) = pending.pop() {
        if depth > 0 {
            write!(printer.out, "\n{:1$}", "", 2 * depth.min(DEEPEST))?;
        }
        if depth > DEEPEST {
            write!(printer.out, "({depth}) ")?;
        }
        printer.label(at, layouts[at].notation)?;
        pending.extend(printer.operands_backwards(at).map(|(_, child)| (child, depth + 1)));
    }
    Ok(())
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    tree: &'a Tree,
    nodes: &'a Nodes,
    grammar: Grammar,
    dialect: Dialect,
    /// The keys of the locals that would take a dotted name for their own fields.
    records: NameSet,
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, tree: &'a Tree) -> Self {
        let (nodes, dialect) = (tree.as_written(), tree.dialect);
        let locals = (0..).zip(locals_with_fields(tree)).filter(|local| local.1);
        let records = locals.map(|(local, _)| dialect.key(tree.local_name(local))).collect();
        Self { out, tree, nodes, grammar: tree.grammar(), dialect, records }
    }

    /// The children but for the NaN that the parser adds to `ifs`.
    fn operands_backwards(&self, at: usize) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let is_ifs = matches!(self.nodes[at].kind, Kind::Apply { op: Op::Ifs, .. });
        self.nodes.children_backwards(at).skip(usize::from(is_ifs))
    }

    /// Writes what comes before the first operand, and gives what comes after the last.
    fn open(&mut self, at: usize, notation: Notation) -> Result<&'static str, fmt::Error> {
        let (rest, closing) = match (notation, self.nodes[at].kind) {
            (Notation::List, _) => return self.out.write_char('[').map(|()| "]"),
            (Notation::Record, _) => return self.out.write_char('{').map(|()| "}"),
            (Notation::Index, _) => return Ok("]"),
            (Notation::Postfix, _) => return Ok("!"),
            (Notation::Call, _) => ("(", ")"),
            (Notation::Let, _) => (" = ", ""),
            (Notation::Prefix(Symbol::Not, _) | Notation::Lambda | Notation::Parameters, _)
            | (_, Kind::Assign(_)) => (" ", ""),
            (Notation::Atom | Notation::Prefix(..), _) => ("", ""),
            (Notation::Key, _) => return self.key(at).map(|()| ""),
            _ => return Ok(""),
        };
        self.label(at, notation)?;
        self.out.write_str(rest).map(|()| closing)
    }

    fn before_operand(&self, notation: Notation, position: usize) -> [&'static str; 3] {
        match notation {
            Notation::Infix(..) if position == 2 => [" ", ":", " "],
            Notation::Infix(Symbol::Caret, _) => ["", "^", ""],
            Notation::Infix(symbol, _) => [" ", symbol.text(), " "],
            Notation::Index => ["", "[", ""],
            Notation::Field => ["", ".", ""],
            Notation::Record if position % 2 == 1 => ["", ":", " "],
            Notation::Define => [""; 3],
            Notation::Chain(Level::Coalesce) => [" ", "??", " "],
            Notation::Let | Notation::Chain(Level::Sequence) => ["", ";", " "],
            _ => ["", self.separator(), " "],
        }
    }

    fn separator(&self) -> &'static str {
        if self.dialect.separates_with_semicolons() { ";" } else { "," }
    }

    /// The node without its operands.
    fn label(&mut self, at: usize, notation: Notation) -> fmt::Result {
        let tree = self.tree;
        match self.nodes[at].kind {
            Kind::Float(x) => self.float(x),
            Kind::Whole(n) | Kind::Int(n) => write!(self.out, "{n}"),
            Kind::Bool(flag) => write!(self.out, "{flag}"),
            Kind::Empty => self.out.write_str("()"),
            Kind::Literal(index) => match &tree.literals[index as usize] {
                Value::String(text) => write_quoted(self.out, text),
                other => write!(self.out, "{other}"),
            },
            Kind::Variable { name, or_constant } => self.variable(tree.name(name), or_constant),
            Kind::Constant(name) => write!(self.out, "{}()", tree.name(name)),
            Kind::Local(local) => self.local(local),
            kind @ Kind::Lambda { .. } => self.parameters(kind, notation),
            Kind::Let(local) => self.out.write_str("let ").and_then(|()| self.local(local)),
            Kind::Assign(name) => {
                self.variable(tree.name(name), true).and_then(|()| self.out.write_str(" ="))
            }
            Kind::Call { callee, .. } => self.out.write_str(tree.callee_name(callee)),
            Kind::Apply { spelling: Spelling::Function(index), .. } => {
                self.out.write_str(self.dialect.table().functions[usize::from(index)].name)
            }
            Kind::Apply { .. } => self.out.write_str(match notation {
                Notation::Infix(_, infix) if infix.meaning == Meaning::Conditional => "? :",
                Notation::Infix(symbol, _) | Notation::Prefix(symbol, _) => symbol.text(),
                Notation::List => "list",
                Notation::Index => "index",
                Notation::Record => "record",
                Notation::Field => "field",
                Notation::Define => "define",
                Notation::Postfix => "factorial",
                Notation::Chain(Level::Coalesce) => "??",
                Notation::Chain(Level::Sequence) => ";",
                Notation::Chain(_) => ",",
                // Only `not` is left: it may be laid out as a call, or be part of `not in`.
                _ => Symbol::Not.text(),
            }),
        }
    }

    /// A field's key is a name, and a record's a name or a string.
    fn key(&mut self, at: usize) -> fmt::Result {
        let Kind::Literal(index) = self.nodes[at].kind else { return Ok(()) };
        let key = self.tree.literals[index as usize].as_str().unwrap_or_default();
        let is_word = self.is_word(key);
        if is_word || self.nodes[at + 1].kind == Kind::operator(Op::Field, 2) {
            self.name(key, is_word)
        } else {
            write_quoted(self.out, key)
        }
    }

    fn is_word(&self, name: &str) -> bool {
        self.grammar.is_plain_name(name) && !name.contains('.')
    }

    fn parameters(&mut self, lambda: Kind, notation: Notation) -> fmt::Result {
        let (locals, is_lambda) = (bound_by(lambda), notation == Notation::Lambda);
        let [open, close] = if is_lambda && locals.len() == 1 { ["", ""] } else { ["(", ")"] };
        self.out.write_str(open)?;
        for local in locals.clone() {
            if local > locals.start {
                write!(self.out, "{} ", self.separator())?;
            }
            let name = self.tree.local_name(local);
            self.name(name, self.is_word(name))?;
        }
        write!(self.out, "{close} {}", if is_lambda { "=>" } else { "=" })
    }

    fn float(&mut self, x: f64) -> fmt::Result {
        if x == f64::INFINITY && self.dialect.table().reserved_value("inf").is_none() {
            return self.out.write_str("1e999");
        }
        let mut text = String::new();
        write_float(&mut text, x, TextStyle::Standard)?;
        if self.dialect.rules().numbers != Numbers::FloatsOnly
            && text.bytes().all(|byte| byte.is_ascii_digit())
        {
            text.push_str(".0");
        }
        if self.dialect.is_on(Switch::DecimalComma) {
            text = text.replace('.', ",");
        }
        self.out.write_str(&text)
    }

    fn local(&mut self, local: u32) -> fmt::Result {
        let name = self.tree.local_name(local);
        self.name(name, self.grammar.is_plain_name(name))
    }

    fn variable(&mut self, name: &str, or_constant: bool) -> fmt::Result {
        let grammar = &self.grammar;
        let would_be_called = self.dialect.table().application == Application::TakingOnlyOne
            && grammar
                .function(name)
                .is_some_and(|found| grammar.arity(found) == Arity::exactly(0));
        let needs_brackets = self.dialect.table().constants_need_brackets
            && self.dialect.table().constant(name).is_some();
        let would_be_constant = !or_constant && !needs_brackets && grammar.constant(name).is_some();
        let would_be_field = !or_constant
            && name
                .split_once('.')
                .is_some_and(|(first, _)| self.records.contains(&self.dialect.key(first)));
        let is_misread = would_be_called || would_be_constant || would_be_field;
        self.name(name, grammar.is_plain_name(name) && !is_misread)
    }

    fn name(&mut self, name: &str, is_bare: bool) -> fmt::Result {
        if is_bare {
            self.out.write_str(name)
        } else {
            write!(self.out, "`{}`", name.replace('`', "``"))
        }
    }
}
