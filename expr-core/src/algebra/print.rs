//! A tree as text that its own grammar reads back, and as an outline.

use alloc::string::String;
use alloc::vec;
use core::fmt::{self, Write};

use super::layout::{Brackets, Layout, lay_out};
use super::notation::Notation;
use crate::dialect::{Application, Level, Meaning, Numbers, Switch, Symbol};
use crate::math::{TextStyle, write_float};
use crate::ops::Op;
use crate::tree::{Grammar, Kind, Nodes, Spelling, Tree};
use crate::types::Arity;
use crate::value::write_quoted;
use crate::{Dialect, Value};

/// Writes a tree that is of the kind that the parser makes.
pub fn print(out: &mut dyn Write, tree: &Tree, brackets: Brackets) -> fmt::Result {
    enum Step {
        Node(usize),
        Text(&'static str),
    }

    let mut printer = Printer::new(out, tree);
    let layouts = lay_out(tree, brackets);
    let mut steps = vec![Step::Node(printer.nodes.root())];
    while let Some(step) = steps.pop() {
        let at = match step {
            Step::Node(at) => at,
            Step::Text(text) => {
                printer.out.write_str(text)?;
                continue;
            }
        };
        let Layout { notation, is_bracketed } = layouts[at];
        if is_bracketed {
            printer.out.write_char('(')?;
            steps.push(Step::Text(")"));
        }
        steps.push(Step::Text(printer.open(at, notation)?));
        for (position, child) in printer.operands_backwards(at) {
            let ends_with_semicolon = notation == Notation::Chain(Level::Sequence)
                && child + 1 == at
                && printer.nodes[child].kind == Kind::Empty;
            if ends_with_semicolon {
                steps.push(Step::Text(";"));
                continue;
            }
            steps.push(Step::Node(child));
            if position > 0 {
                let pieces = printer.before_operand(notation, position);
                steps.extend(pieces.into_iter().rev().map(Step::Text));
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
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, tree: &'a Tree) -> Self {
        Self { out, tree, nodes: tree.as_written(), grammar: tree.grammar(), dialect: tree.dialect }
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
            (Notation::Index, _) => return Ok("]"),
            (Notation::Postfix, _) => return Ok("!"),
            (Notation::Call, _) => ("(", ")"),
            (Notation::Let, _) => (" = ", ""),
            (Notation::Prefix(Symbol::Not, _), _) | (_, Kind::Assign(_)) => (" ", ""),
            (Notation::Atom | Notation::Prefix(..), _) => ("", ""),
            (Notation::Infix(..) | Notation::Chain(_), _) => return Ok(""),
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
            Kind::Lambda { .. } => self.out.write_str("=>"),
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
                Notation::Postfix => "factorial",
                Notation::Chain(Level::Sequence) => ";",
                Notation::Chain(_) => ",",
                // The one operator that is laid out as a call.
                Notation::Atom | Notation::Call | Notation::Let => Symbol::Not.text(),
            }),
        }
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
        let would_be_constant = !or_constant && grammar.constant(name).is_some();
        self.name(name, grammar.is_plain_name(name) && !would_be_called && !would_be_constant)
    }

    fn name(&mut self, name: &str, is_bare: bool) -> fmt::Result {
        if is_bare {
            self.out.write_str(name)
        } else {
            write!(self.out, "`{}`", name.replace('`', "``"))
        }
    }
}
