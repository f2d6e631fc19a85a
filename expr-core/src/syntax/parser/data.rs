//! Records, fields, `??` and lambdas.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::calls::Target;
use super::{Frame, Parser, Pending, binding};
use crate::dialect::{Level, Switch, Symbol};
use crate::maps::NameSet;
use crate::ops::Op;
use crate::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::{mistakes, string};
use crate::tree::{Callee, Kind};
use crate::{Error, ErrorKind};

impl Parser<'_> {
    /// `"{" [ key ":" ]`, and whether that completes the operand.
    pub(super) fn open_record(&mut self) -> Result<bool, Error> {
        let opening = self.advance()?.span;
        if self.eat(Symbol::CloseCurly)? {
            self.push_operator(Op::Record, 0, opening.to(self.previous));
            return Ok(true);
        }
        self.open(Pending::Record, 0, 1, opening.start, true)?;
        self.key().map(|()| false)
    }

    /// `key ":"`, where a key is a word or a string.
    pub(super) fn key(&mut self) -> Result<(), Error> {
        let expected = |parser: &Self, what| {
            mistakes::unexpected(parser.source, parser.token, what)
                .with_hint("a record is written `{key: value}`; to group, write round brackets")
        };
        let key = match self.token.kind {
            TokenKind::Symbol(Symbol::CloseCurly) => {
                return Err(mistakes::missing_value(self.source, self.previous, self.token));
            }
            TokenKind::String => string::unescape(self.source, self.token.span, false)?,
            _ => self
                .word()
                .filter(|word| !self.is_path(word))
                .ok_or_else(|| expected(self, "a key"))?,
        };
        let span = self.advance()?.span;
        if !self.eat(Symbol::Colon)? {
            return Err(expected(self, "`:`"));
        }
        self.push_key(&key, span);
        if let Some(frame) = self.frames.last_mut() {
            frame.count += 1;
        }
        Ok(())
    }

    /// The next token's text, if it is a name or a keyword.
    fn word(&self) -> Option<String> {
        let written = &self.source[self.token.span.range()];
        match self.token.kind {
            TokenKind::QuotedName => Some(string::unquote(written).into()),
            TokenKind::Name => Some(written.into()),
            _ => self.table.keyword(written).map(|_| written.into()),
        }
    }

    fn is_path(&self, word: &str) -> bool {
        self.token.kind == TokenKind::Name && word.contains('.')
    }

    fn push_key(&mut self, key: &str, span: Span) {
        let kind = self.tree.add_literal(key.into());
        self.tree.nodes.push(kind, span);
    }

    pub(super) fn push_record(&mut self, count: u32, span: Span) -> Result<(), Error> {
        self.push_operator(Op::Record, count, span);
        let (tree, mut seen) = (&*self.tree, NameSet::default());
        let children: Vec<_> = tree.nodes.children_backwards(tree.nodes.root()).collect();
        for &(_, at) in children.iter().rev().step_by(2) {
            let key = tree.text_literal(at).unwrap_or_default();
            if !seen.insert(key.into()) {
                let error = Error::new(ErrorKind::DuplicateKey { key: key.into() });
                return Err(error.at(tree.nodes[at].span));
            }
        }
        Ok(())
    }

    /// `"." word` after a value, and whether an operand must follow.
    pub(super) fn field(&mut self) -> Result<bool, Error> {
        self.read_token()?;
        let word = self.word();
        let word = word.ok_or_else(|| mistakes::unexpected(self.source, self.token, "a field"))?;
        let is_path = self.is_path(&word);
        let span = self.advance()?.span;
        if is_path || span.range().len() == word.len() {
            return self.path(span).map(|is_complete| !is_complete);
        }
        self.push_field(&word, span);
        Ok(false)
    }

    /// Reads the fields `a.b.c`, which were just passed, of the last value. Gives whether that
    /// completes the operand: in a macro, the last may be a method with arguments.
    pub(super) fn path(&mut self, path: Span) -> Result<bool, Error> {
        let mut start = path.start as usize;
        for key in self.source[path.range()].split('.') {
            let span = Span::new(start, start + key.len());
            start += key.len() + 1;
            if span.end == path.end && self.token.is(Symbol::OpenRound) {
                if self.dialect.is_on(Switch::RustPaths) {
                    return self.method(key);
                } else if !self.dialect.is_on(Switch::ImplicitMultiplication) {
                    return Err(mistakes::method_call(key, span, self.grammar));
                }
            }
            self.push_field(key, span);
        }
        Ok(true)
    }

    fn push_field(&mut self, key: &str, span: Span) {
        self.push_key(key, span);
        self.push_operator(Op::Field, 2, self.operand.to(span));
    }

    /// A call to the late function `.name`, whose first argument is the value before the dot.
    fn method(&mut self, name: &str) -> Result<bool, Error> {
        self.tree.callees.push(Callee::Late(format!(".{name}").into()));
        let (target, start) = (Target::Callee(self.tree.callees.len() as u32 - 1), self.operand);
        self.read_token()?;
        if self.eat(Symbol::CloseRound)? {
            return self.push_call(target, 1, start.to(self.previous)).map(|()| true);
        }
        self.open(Pending::Call(target), 0, 2, start.start, true).map(|()| false)
    }

    /// `??` has just been passed.
    pub(super) fn coalesce(&mut self) -> Result<(), Error> {
        let mut tighter =
            self.frames.iter().rev().take_while(|frame| frame.binding > binding(Level::Coalesce));
        if tighter.any(|frame| frame.count == 2) {
            return Err(mistakes::ambiguous_default(self.previous));
        }
        self.chain(Op::Coalesce, Level::Coalesce)
    }

    /// At a `(` among arguments, reads `"(" name { "," name } ")"` if `=>` follows it.
    pub(super) fn parameter_list(&mut self) -> Result<Option<Vec<Token>>, Error> {
        let (mut lexer, mut names) = (self.lexer.clone(), Vec::new());
        let mut next = || lexer.next_token().ok();
        let is_closed = loop {
            let Some(name) = next().filter(Token::is_name) else { break false };
            names.push(name);
            match next().map(|token| token.kind) {
                Some(TokenKind::Symbol(Symbol::Comma | Symbol::Semicolon)) => {}
                last => break last == Some(TokenKind::Symbol(Symbol::CloseRound)),
            }
        };
        if !(is_closed && next().is_some_and(|token| token.is(Symbol::Arrow))) {
            return Ok(None);
        }
        while !self.token.is(Symbol::Arrow) {
            self.read_token()?;
        }
        Ok(Some(names))
    }

    /// The next token is the `=>` after these parameters, which start at `start`.
    pub(super) fn lambda(&mut self, parameters: &[Token], start: u32) -> Result<(), Error> {
        let misplaced = mistakes::misplaced_lambda;
        let arrow = self.advance()?.span;
        let Some(&Frame { pending: Pending::Call(target), count, start: call, .. }) =
            self.frames.last()
        else {
            return Err(misplaced(arrow));
        };
        // A lambda was no argument in any earlier release, so the built-in has nothing to yield to.
        let (first, length) = match target {
            Target::BuiltIn(first, length) => (first, length),
            Target::Callee(callee) => {
                let name = self.tree.callee_name(callee);
                let first = self.grammar.yielding_built_in(name).ok_or_else(|| misplaced(arrow))?;
                (first, name.len() as u32)
            }
        };
        let mut walks = self.dialect.overloads(first).map(|(_, entry)| entry.op.row().lambda);
        let wanted = walks.find_map(|lambda| lambda).ok_or_else(|| misplaced(arrow))?;
        if count != u32::from(wanted) + 1 || parameters.len() != usize::from(wanted) {
            let name = &self.source[call as usize..][..length as usize];
            return Err(mistakes::needs_lambda(name, wanted).at(Span { start, end: arrow.end }));
        }
        if let Some(frame) = self.frames.last_mut() {
            frame.pending = Pending::Call(Target::BuiltIn(first, length));
        }
        self.open_lambda(parameters, Level::Let, start)
    }

    pub(super) fn open_lambda(
        &mut self,
        parameters: &[Token],
        level: Level,
        start: u32,
    ) -> Result<(), Error> {
        let (first_local, mut seen) = (self.tree.locals.len() as u32, NameSet::default());
        for &parameter in parameters {
            let local = self.add_local(parameter).filter(|&local| {
                let name = self.tree.local_name(local);
                parameter.kind == TokenKind::QuotedName || !name.contains('.')
            });
            let local =
                local.ok_or_else(|| mistakes::unexpected(self.source, parameter, "a name"))?;
            let name = self.tree.local_name(local);
            if !seen.insert(self.dialect.key(name)) && name != "_" {
                let error = Error::new(ErrorKind::DuplicateDefinition { name: name.into() });
                return Err(error.at(parameter.span));
            }
            self.bind(local);
        }
        let pending = Pending::Lambda { first_local, count: parameters.len() as u8 };
        self.open(pending, binding(level), 1, start, true)
    }

    /// Whether the last value is a lambda.
    pub(super) fn ends_with_lambda(&self) -> bool {
        self.tree.nodes.last().is_some_and(|node| matches!(node.kind, Kind::Lambda { .. }))
    }
}
