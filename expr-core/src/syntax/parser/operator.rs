//! What may follow a value: postfix and infix operators, separators and closing brackets.

use alloc::format;

use super::{Frame, Parser, Pending, binding};
use crate::dialect::{Associativity, Infix, Level, Meaning, Sequence, Switch, Symbol};
use crate::ops::Op;
use crate::span::Span;
use crate::syntax::mistakes;
use crate::syntax::token::TokenKind;
use crate::tree::{Kind, Spelling};
use crate::{Error, ErrorKind};

impl Parser<'_> {
    /// `operator = { postfix | ")" | "]" } ( infix | separator | "[" | end )`
    ///
    /// Gives whether an operand must follow.
    #[inline]
    pub(super) fn operator(&mut self) -> Result<bool, Error> {
        loop {
            let symbol = match self.token.kind {
                TokenKind::Symbol(
                    symbol @ (Symbol::CloseRound | Symbol::CloseSquare | Symbol::CloseCurly),
                ) => {
                    self.close(symbol)?;
                    continue;
                }
                TokenKind::Symbol(symbol) => symbol,
                TokenKind::End => return self.end().map(|()| false),
                _ if self.is_at_word("if") || self.is_at_word("else") => {
                    return self.trailing_if().map(|()| true);
                }
                _ => return self.juxtaposition().map(|()| true),
            };
            if let Some(infix) = self.dialect.infix(symbol) {
                if symbol == Symbol::Percent && self.table.refuses_percentages {
                    mistakes::refuse_percentage(self.source, self.token.span)?;
                }
                self.read_token()?;
                return self.infix(infix).map(|()| true);
            }
            match symbol {
                Symbol::Bang | Symbol::Not if self.is_at_not_in() => {
                    return self.not_in().map(|()| true);
                }
                Symbol::Dot => {
                    if self.field()? {
                        return Ok(true);
                    }
                }
                Symbol::Bang => {
                    let op = (self.table.factorial)
                        .ok_or_else(|| mistakes::not_an_operator(self.source, self.token))?;
                    let span = self.operand.to(self.advance()?.span);
                    self.push_operator(op, 1, span);
                }
                Symbol::Squared => self.superscript(2)?,
                Symbol::Cubed => self.superscript(3)?,
                Symbol::Semicolon => {
                    if self.semicolon()? {
                        return Ok(true);
                    }
                }
                _ => return self.before_operand(symbol).map(|()| true),
            }
        }
    }

    /// `n! in xs` and `n!in xs` have a factorial, and `n !in xs` has not.
    fn is_at_not_in(&self) -> bool {
        let Some(next) = self.lexer.clone().next_token().ok().filter(|next| next.is(Symbol::In))
        else {
            return false;
        };
        let leans_on_in =
            self.previous.end < self.token.span.start && self.token.span.end == next.span.start;
        self.table.has_not_in && (self.token.is(Symbol::Not) || leans_on_in)
    }

    fn not_in(&mut self) -> Result<(), Error> {
        let first = self.advance()?.span;
        self.previous = first.to(self.advance()?.span);
        let (level, associativity) = (Level::Comparison, Associativity::None);
        self.implied_infix(Infix { meaning: Meaning::Apply(Op::In), level, associativity })?;
        if let Some(frame) = self.frames.last_mut() {
            frame.pending = Pending::NotIn;
        }
        Ok(())
    }

    /// Whether the next token is this word of `a if c else b`. Where it could be a factor, it is.
    pub(super) fn is_at_word(&self, word: &str) -> bool {
        self.token.kind == TokenKind::Name
            && self.table.has_trailing_if
            && !self.dialect.is_on(Switch::ImplicitMultiplication)
            && self.table.spells(&self.source[self.token.span.range()], word)
    }

    fn trailing_if(&mut self) -> Result<(), Error> {
        let own = binding(Level::Conditional);
        if self.is_at_word("if") {
            self.reduce(own)?;
            let start = self.operand.start;
            self.read_token()?;
            return self.open(Pending::Condition, 0, 2, start, true);
        } else if self.enclosing() != Some(Pending::Condition) {
            return self.juxtaposition();
        }
        self.reduce(0)?;
        self.tree.nodes.swap_last_two();
        if let Some(frame) = self.frames.last_mut() {
            (frame.pending, frame.count, frame.binding) = (Pending::Operator(Op::If), 3, own);
        }
        self.read_token()
    }

    fn before_operand(&mut self, symbol: Symbol) -> Result<(), Error> {
        match symbol {
            Symbol::Comma if self.dialect.separates_with_semicolons() => Err(self.misplaced(',')),
            Symbol::Comma => self.separator(','),
            Symbol::Colon => self.colon(),
            Symbol::OpenRound => self.juxtaposition(),
            Symbol::OpenSquare => {
                let op = (self.table.index)
                    .ok_or_else(|| mistakes::not_an_operator(self.source, self.token))?;
                self.read_token()?;
                self.open(Pending::Index(op), 0, 2, self.operand.start, true)
            }
            _ => Err(mistakes::not_an_operator(self.source, self.token)),
        }
    }

    /// An operator that is not one token.
    #[inline(never)]
    fn implied_infix(&mut self, infix: Infix) -> Result<(), Error> {
        self.infix(infix)
    }

    /// The operator has just been passed.
    #[inline(always)]
    fn infix(&mut self, Infix { meaning, level, associativity }: Infix) -> Result<(), Error> {
        let own = binding(level);
        if associativity == Associativity::None {
            self.refuse_chain(own)?;
        }
        if level > Level::Not && self.operand_is_ambiguous_not() {
            return Err(mistakes::ambiguous_not(self.previous));
        }
        if level == Level::Coalesce {
            return self.coalesce();
        }
        self.reduce(own)?;
        if self
            .frames
            .last()
            .is_some_and(|frame| frame.binding == binding(Level::Coalesce) && frame.count > 1)
        {
            return Err(mistakes::ambiguous_default(self.previous));
        }
        let start = self.operand.start;
        let (pending, binding, nests) = match meaning {
            Meaning::Apply(
                op @ (Op::In | Op::AndOfMask | Op::OrOfMask | Op::AndOperand | Op::OrOperand),
            ) => (Pending::Special(op), own + 1, false),
            Meaning::Apply(op) if associativity == Associativity::Right => {
                (Pending::Operator(op), own, true)
            }
            Meaning::Apply(op) => (Pending::Operator(op), own + 1, false),
            Meaning::Conditional => (Pending::Then, 0, true),
            Meaning::Assign(op) => return self.assignment(op, own),
        };
        self.open(pending, binding, 2, start, nests)
    }

    #[inline(never)]
    fn assignment(&mut self, op: Option<Op>, binding: u8) -> Result<(), Error> {
        let name = self.assignment_target()?;
        if op.is_none() {
            self.tree.nodes.pop();
        }
        self.open(Pending::Assign { name, op }, binding, 1, self.operand.start, true)
    }

    #[inline(never)]
    fn refuse_chain(&self, own: u8) -> Result<(), Error> {
        let mut tighter = self.frames.iter().rev().take_while(|frame| frame.binding > own);
        let Some(first) = tighter.find(|frame| frame.binding == own + 1 && frame.count == 2) else {
            return Ok(());
        };
        let [first, second] = [first.symbol, self.previous].map(|span| &self.source[span.range()]);
        let error = Error::new(ErrorKind::ChainedComparison).at(self.previous);
        Err(error.with_hint(format!("write `a {first} b && b {second} c`")))
    }

    /// Whether the operand is a bare `not(…)`, in a dialect where `not x` would reach further.
    #[inline(always)]
    fn operand_is_ambiguous_not(&self) -> bool {
        self.tree.nodes.last().is_some_and(|node| {
            matches!(node.kind, Kind::Apply { op: Op::Not, spelling: Spelling::Function(_), .. })
                && node.span == self.operand
                && self.dialect.prefix(Symbol::Not) == Some((Op::Not, Level::Not))
        })
    }

    fn assignment_target(&self) -> Result<u32, Error> {
        let error = || Error::new(ErrorKind::InvalidAssignment).at(self.operand);
        match self.tree.nodes.last().map(|node| node.kind) {
            Some(Kind::Variable { name, .. }) => Ok(name),
            Some(Kind::Local(_)) => Err(error().with_hint("a parameter keeps its value")),
            Some(Kind::Call { .. }) => {
                Err(error().with_hint("define functions with `Parser::define`"))
            }
            _ => Err(error().with_hint("to compare, write `==`")),
        }
    }

    /// A value right after a value.
    fn juxtaposition(&mut self) -> Result<(), Error> {
        let is_literal = matches!(
            self.token.kind,
            TokenKind::Float(_) | TokenKind::Whole(_) | TokenKind::String
        );
        match self.dialect.infix(Symbol::Star) {
            Some(times) if self.dialect.is_on(Switch::ImplicitMultiplication) && !is_literal => {
                self.implied_infix(times)
            }
            _ => {
                Err(mistakes::missing_operator(self.source, self.operand, self.token, self.dialect))
            }
        }
    }

    fn superscript(&mut self, exponent: i64) -> Result<(), Error> {
        let (base, span) = (self.operand, self.advance()?.span);
        if self.token.is(Symbol::Squared) || self.token.is(Symbol::Cubed) {
            let error = mistakes::unexpected(self.source, self.token, "an operator");
            return Err(error.with_hint("write a power of several digits with `^`"));
        }
        self.push_node(Kind::Whole(exponent), span);
        self.push_operator(Op::Power, 2, base.to(span));
        Ok(())
    }

    #[inline(always)]
    fn close(&mut self, symbol: Symbol) -> Result<(), Error> {
        self.reduce(0)?;
        if self.table.loose_punctuation {
            self.refuse_other_bracket()?;
        }
        let end = self.token.span.end;
        match (self.frames.last(), symbol) {
            (Some(&Frame { pending: Pending::Group, start, .. }), Symbol::CloseRound) => {
                self.discard_frame();
                self.operand = Span { start, end };
            }
            (
                Some(&Frame { pending: Pending::Call(target), start, count, .. }),
                Symbol::CloseRound,
            ) => {
                self.discard_frame();
                self.push_call(target, count, Span { start, end })?;
            }
            _ => self.close_other(symbol)?,
        }
        self.read_token()
    }

    fn close_other(&mut self, symbol: Symbol) -> Result<(), Error> {
        let Some(frame) = self.pop() else {
            return Err(self.unmatched());
        };
        match (frame.pending, symbol) {
            (Pending::Record, Symbol::CloseCurly)
            | (Pending::List | Pending::Index(_), Symbol::CloseSquare) => {
                self.complete(frame, Span { start: frame.start, end: self.token.span.end })
            }
            _ => Err(self.unfinished(frame)),
        }
    }

    /// Where `[` reads as `(`, each must still be closed by its own kind.
    fn refuse_other_bracket(&self) -> Result<(), Error> {
        let Some(frame) = self.frames.last() else { return Ok(()) };
        match [frame.symbol, self.token.span].map(|span| &self.source[span.range()]) {
            ["(", "]"] => Err(mistakes::unexpected(self.source, self.token, "`)`")),
            ["[", ")"] => Err(mistakes::unexpected(self.source, self.token, "`]`")),
            _ => Ok(()),
        }
    }

    #[inline]
    fn end(&mut self) -> Result<(), Error> {
        self.reduce(0)?;
        self.frames.last().map_or(Ok(()), |&frame| Err(self.unfinished(frame)))
    }

    fn colon(&mut self) -> Result<(), Error> {
        self.reduce(0)?;
        match self.frames.last_mut() {
            Some(frame) if frame.pending == Pending::Then => {
                (frame.pending, frame.count) = (Pending::Operator(Op::If), 3);
                frame.binding = binding(Level::Conditional);
                self.read_token()
            }
            _ => Err(mistakes::not_an_operator(self.source, self.token)),
        }
    }

    /// The innermost frame that only its own closing symbol can finish.
    pub(super) fn enclosing(&self) -> Option<Pending> {
        self.frames.iter().rev().find(|frame| frame.binding == 0).map(|frame| frame.pending)
    }

    /// What separates arguments and items.
    fn separator(&mut self, written: char) -> Result<(), Error> {
        match self.enclosing() {
            Some(enclosing @ (Pending::Call(_) | Pending::List | Pending::Record)) => {
                self.reduce(0)?;
                if self.ends_with_lambda() {
                    let error = mistakes::unexpected(self.source, self.token, "`)`");
                    return Err(error.with_hint("a lambda is the last argument"));
                } else if let Some(frame) = self.frames.last_mut() {
                    frame.count += 1;
                }
                self.read_token()?;
                if enclosing == Pending::Record { self.key() } else { Ok(()) }
            }
            enclosing
                if self.table.comma_needs_brackets
                    && (enclosing != Some(Pending::Group) || self.table.loose_punctuation) =>
            {
                Err(self.misplaced(written))
            }
            _ => self.advance().and_then(|_| self.chain(self.dialect.comma(), Level::Comma)),
        }
    }

    /// Gives whether an operand must follow.
    fn semicolon(&mut self) -> Result<bool, Error> {
        let enclosing = self.enclosing();
        if let Some(Pending::LetValue(local)) = enclosing {
            self.reduce(0)?;
            let start = self.pop().map_or(0, |frame| frame.start);
            self.read_token()?;
            self.bind(local);
            self.open(Pending::LetBody(local), binding(Level::Let), 2, start, false)?;
        } else if (self.dialect.separates_with_semicolons() || self.table.loose_punctuation)
            && (enclosing.is_some() || self.table.sequence == Sequence::None)
        {
            self.separator(';')?;
        } else if self.table.sequence == Sequence::None {
            return Err(self.misplaced(';'));
        } else {
            self.read_token()?;
            let is_last = self.token.kind == TokenKind::End || self.token.is(Symbol::CloseRound);
            if is_last && self.table.sequence == Sequence::IgnoringLast {
                return Ok(false);
            }
            self.chain(Op::Last, Level::Sequence)?;
        }
        Ok(true)
    }

    /// One more link of an operator that takes all its operands at once.
    pub(super) fn chain(&mut self, op: Op, level: Level) -> Result<(), Error> {
        self.reduce(binding(level))?;
        match self.frames.last_mut() {
            Some(frame)
                if frame.binding == binding(level) && frame.pending == Pending::Operator(op) =>
            {
                frame.count += 1;
                Ok(())
            }
            _ => self.open(Pending::Operator(op), binding(level), 2, self.operand.start, false),
        }
    }

    #[cold]
    fn misplaced(&self, separator: char) -> Error {
        mistakes::misplaced_separator(
            self.source,
            separator,
            self.token.span,
            self.dialect,
            self.enclosing().is_some(),
        )
    }

    #[cold]
    pub(super) fn unmatched(&self) -> Error {
        let bracket = char::from(self.source.as_bytes()[self.token.span.start as usize]);
        let error = Error::new(ErrorKind::UnmatchedBracket { bracket }).at(self.token.span);
        error.with_hint("remove it, or add the bracket that it should close")
    }

    /// The next token is not the one that `frame` waits for.
    #[cold]
    fn unfinished(&self, frame: Frame) -> Error {
        let expected = |what| mistakes::unexpected(self.source, self.token, what);
        let is_round = matches!(frame.pending, Pending::Group | Pending::Call(_));
        match frame.pending {
            Pending::Then => expected("`:`").with_hint("write `condition ? a : b`"),
            Pending::Condition => expected("`else`").with_hint("write `a if condition else b`"),
            Pending::Record if self.token.kind == TokenKind::End => {
                mistakes::unclosed("{", frame.start as usize)
            }
            Pending::Record => expected("`}`"),
            Pending::LetValue(_) => expected("`;`").with_hint("write `let name = value; formula`"),
            _ if self.token.kind != TokenKind::End => {
                expected(if is_round { "`)`" } else { "`]`" })
            }
            Pending::List => mistakes::unclosed("[", frame.start as usize),
            _ => {
                let opening = if &self.source[frame.symbol.range()] == "(" { "(" } else { "[" };
                mistakes::unclosed(opening, frame.symbol.start as usize)
            }
        }
    }
}
