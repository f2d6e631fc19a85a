//! Where a value must start: prefix operators, opening brackets, `let`, names and literals.

use super::{Parser, Pending, binding};
use crate::dialect::{Level, Numbers, Reserved, Sequence, Symbol};
use crate::ops::Op;
use crate::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::{mistakes, string};
use crate::tree::Kind;
use crate::{Error, ErrorKind};

impl Parser<'_> {
    /// `operand = { prefix | function | "(" | "[" | function "(" | "let" name "=" } atom`
    #[inline]
    pub(super) fn operand(&mut self) -> Result<(), Error> {
        loop {
            let is_complete = match self.token.kind {
                TokenKind::Name | TokenKind::QuotedName => self.name()?,
                TokenKind::Float(x) => self.literal(Kind::Float(x))?,
                TokenKind::Whole(n) => self.literal(match self.table.rules.numbers {
                    Numbers::Adaptive => Kind::Whole(n),
                    Numbers::FloatsOnly => Kind::Float(n as f64),
                    Numbers::Typed => Kind::Int(n),
                })?,
                TokenKind::String => {
                    let text = string::unescape(
                        self.source,
                        self.token.span,
                        self.table.javascript_escapes,
                    )?;
                    let kind = self.tree.add_literal(text.into());
                    self.literal(kind)?
                }
                TokenKind::Symbol(symbol) => self.leading_symbol(symbol)?,
                TokenKind::End => self.nothing()?,
            };
            if is_complete {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn literal(&mut self, kind: Kind) -> Result<bool, Error> {
        self.push_node(kind, self.token.span);
        self.read_token().map(|()| true)
    }

    /// Gives whether the operand is complete, as do the other steps of [`Self::operand`].
    #[inline(always)]
    fn name(&mut self) -> Result<bool, Error> {
        let is_common = self.is_common_name;
        self.read_token()?;
        let span = self.previous;
        let name = &self.source[span.range()];
        let may_be_special = !is_common || self.token.is(Symbol::Arrow) || self.has_locals();
        if may_be_special && let Some(is_complete) = self.special_name(name)? {
            return Ok(is_complete);
        }
        let token = Token { kind: TokenKind::Name, span };
        if let Some(is_complete) = self.call(name, token)? {
            return Ok(is_complete);
        }
        self.push_variable(name, token);
        Ok(true)
    }

    /// Reads the name just passed if it is a lambda's parameter, is quoted or reserved, or starts
    /// at a local.
    #[inline(never)]
    fn special_name(&mut self, name: &str) -> Result<Option<bool>, Error> {
        let kind = if name.starts_with('`') { TokenKind::QuotedName } else { TokenKind::Name };
        let token = Token { kind, span: self.previous };
        if self.token.is(Symbol::Arrow) {
            return self.lambda(&[token], token.span.start).map(|()| Some(false));
        } else if token.kind == TokenKind::QuotedName {
            self.push_variable(&string::unquote(name), token);
            return Ok(Some(true));
        } else if let Some(reserved) = self.table.reserved_value(name) {
            let kind = match reserved {
                Reserved::Bool(flag) => Kind::Bool(flag),
                Reserved::Float(x) => Kind::Float(x),
            };
            if self.table.reserved_take_brackets {
                self.eat_empty_brackets()?;
            }
            self.push_node(kind, token.span.to(self.previous));
            return Ok(Some(true));
        }
        self.path_from_local(name, token)
    }

    /// Passes a `()` if one is next.
    pub(super) fn eat_empty_brackets(&mut self) -> Result<bool, Error> {
        let is_there = self.token.is(Symbol::OpenRound)
            && self.lexer.clone().next_token()?.is(Symbol::CloseRound);
        if is_there {
            self.read_token()?;
            self.read_token()?;
        }
        Ok(is_there)
    }

    #[inline]
    fn leading_symbol(&mut self, symbol: Symbol) -> Result<bool, Error> {
        let token = self.token;
        let start = token.span.start;
        match symbol {
            Symbol::OpenRound => {
                if matches!(self.source.as_bytes()[self.previous.range()], [b',' | b';'])
                    && let Some(parameters) = self.parameter_list()?
                {
                    return self.lambda(&parameters, start).map(|()| false);
                }
                self.read_token()?;
                self.open(Pending::Group, 0, 1, start, true)?;
            }
            Symbol::OpenSquare if self.table.index.is_some() => {
                self.read_token()?;
                if self.eat(Symbol::CloseSquare)? {
                    self.push_operator(Op::List, 0, token.span.to(self.previous));
                    return Ok(true);
                }
                self.open(Pending::List, 0, 1, start, true)?;
            }
            Symbol::Semicolon
                if self.table.sequence == Sequence::IgnoringLast
                    && self.frames.last().is_none_or(|frame| {
                        matches!(frame.pending, Pending::Group | Pending::Call(_))
                            || frame.binding == binding(Level::Sequence)
                    })
                    && !self.dialect.separates_with_semicolons() =>
            {
                self.read_token()?;
            }
            Symbol::OpenCurly => return self.open_record(),
            Symbol::Let => self.let_header()?,
            Symbol::And | Symbol::Or | Symbol::Not
                if self.lexer.clone().next_token()?.is(Symbol::OpenRound) =>
            {
                return self.name();
            }
            _ => {
                let Some((op, level)) = self.dialect.prefix(symbol) else {
                    return self.nothing();
                };
                self.read_token()?;
                // A prefix factorial is a function, so brackets end its reach: `!(3)^2` is 36.
                let is_call = Some(op) == self.table.factorial && self.token.is(Symbol::OpenRound);
                self.open_prefix(
                    Pending::Operator(op),
                    if is_call { Level::Postfix } else { level },
                    start,
                )?;
            }
        }
        Ok(false)
    }

    /// A prefix never reaches further than the operator before it: `2^-3*4` is `(2^-3)*4`.
    #[inline]
    pub(super) fn open_prefix(
        &mut self,
        pending: Pending,
        level: Level,
        start: u32,
    ) -> Result<(), Error> {
        let outer = self.frames.last().map_or(0, |frame| frame.binding);
        self.open(pending, binding(level).max(outer), 1, start, true)
    }

    /// `"let" name "="`
    fn let_header(&mut self) -> Result<(), Error> {
        let keyword = self.token;
        if self.frames.last().is_some_and(|frame| frame.binding > binding(Level::Let)) {
            let error = mistakes::unexpected(self.source, keyword, "a value");
            return Err(error.with_hint("put the `let` first, or in brackets"));
        }
        self.read_token()?;
        let local = self.add_local(self.token).ok_or_else(|| {
            mistakes::unexpected(self.source, self.token, "a name")
                .with_hint("write `let name = value; formula`")
        })?;
        self.read_token()?;
        if !self.eat(Symbol::Equal)? {
            return Err(mistakes::unexpected(self.source, self.token, "`=`"));
        }
        self.open(Pending::LetValue(local), 0, 1, keyword.span.start, true)
    }

    /// No value starts here. That is the empty value, where the dialect has one.
    fn nothing(&mut self) -> Result<bool, Error> {
        let is_end = self.token.kind == TokenKind::End;
        let closes = is_end
            || [Symbol::CloseRound, Symbol::Comma, Symbol::Semicolon]
                .iter()
                .any(|&symbol| self.token.is(symbol));
        let follows_operator =
            self.frames.last().is_some_and(|frame| frame.binding > binding(Level::Comma));
        if self.table.sequence == Sequence::WithEmpty && closes && !follows_operator {
            let here = self.token.span.start;
            self.push_node(Kind::Empty, Span { start: here, end: here });
            return Ok(true);
        }
        Err(match (self.frames.last(), self.token.kind) {
            (None, TokenKind::End) => Error::new(ErrorKind::EmptyFormula).at(Span::default()),
            (
                None,
                TokenKind::Symbol(Symbol::CloseRound | Symbol::CloseSquare | Symbol::CloseCurly),
            ) => self.unmatched(),
            _ => mistakes::missing_value(self.source, self.previous, self.token),
        })
    }
}
