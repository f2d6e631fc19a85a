//! The functions that an expr-eval formula defines, and those that it passes by name.
//!
//! In the tree a function's name is a late call with no arguments. `desugar` resolves it.

use alloc::vec::Vec;

use super::{Parser, Pending, binding};
use crate::Error;
use crate::dialect::{Level, Symbol};
use crate::ops::Op;
use crate::syntax::token::{Token, TokenKind};
use crate::tree::{Callee, Function, Kind};

impl Parser<'_> {
    /// At the `(` after `name`, starts `name "(" parameters ")" "=" body` if that is a statement.
    pub(super) fn definition(&mut self, name: &str, token: Token) -> Result<bool, Error> {
        let is_statement =
            self.frames.iter().all(|frame| frame.pending == Pending::Operator(Op::Last));
        let Some(parameters) = is_statement.then(|| self.parameters_before_equals()).flatten()
        else {
            return Ok(false);
        };
        while !self.advance()?.is(Symbol::Equal) {}
        self.bound.functions.get_or_insert_default().insert(name.into());
        self.push_function(name, token);
        self.open(
            Pending::Operator(Op::Define),
            binding(Level::Assignment),
            2,
            token.span.start,
            true,
        )?;
        self.open_lambda(&parameters, Level::Assignment, token.span.start).map(|()| true)
    }

    fn parameters_before_equals(&self) -> Option<Vec<Token>> {
        let (mut lexer, mut names) = (self.lexer.clone(), Vec::new());
        let mut token = lexer.next_token().ok()?;
        while token.is_name() && names.len() < usize::from(u8::MAX) {
            names.push(token);
            token = lexer.next_token().ok()?;
            if !token.is(Symbol::Comma) && !token.is(Symbol::Semicolon) {
                break;
            }
            token = lexer.next_token().ok()?;
        }
        (token.is(Symbol::CloseRound) && lexer.next_token().ok()?.is(Symbol::Equal))
            .then_some(names)
    }

    /// A function is no value, so it cannot be the result.
    pub(super) fn refuse_last_definition(&self) -> Result<(), Error> {
        let mut nodes = self.tree.nodes.iter().rev();
        match nodes.find(|node| !matches!(node.kind, Kind::Apply { op: Op::Last, .. })) {
            Some(last) if matches!(last.kind, Kind::Apply { op: Op::Define, .. }) => {
                Err(Error::new(crate::ErrorKind::InvalidAssignment).at(last.span).with_hint(
                    "follow a definition with `;` and a formula, or keep it with `Parser::define`",
                ))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn defines(&self, name: &str) -> bool {
        self.bound.functions.as_ref().is_some_and(|own| own.contains(&name.into()))
    }

    /// At a `(`, whether the first of several arguments is the name of a function.
    pub(super) fn function_follows(&self) -> bool {
        let mut lexer = self.lexer.clone();
        let (Ok(name), Ok(separator)) = (lexer.next_token(), lexer.next_token()) else {
            return false;
        };
        let written = &self.source[name.span.range()];
        let is_known = matches!(self.grammar.function(written), Some(function) if !matches!(function, Function::Late));
        matches!(separator.kind, TokenKind::Symbol(Symbol::Comma | Symbol::Semicolon))
            && (self.defines(written) || is_known)
            && !self.is_local(written)
    }

    /// Whether the first of the last `count` values is the name of a function.
    pub(super) fn names_a_function(&self, count: u32) -> bool {
        let nodes = &self.tree.nodes;
        let first = &nodes[(1..count).fold(nodes.root(), |at, _| nodes.start(at) - 1)];
        matches!(first.kind, Kind::Call { callee, count: 0 } if self.tree.callee_name(callee) == &self.source[first.span.range()])
    }

    pub(super) fn push_function(&mut self, name: &str, token: Token) {
        self.tree.callees.push(Callee::Late(name.into()));
        self.push_node(
            Kind::Call { callee: self.tree.callees.len() as u32 - 1, count: 0 },
            token.span,
        );
    }
}
