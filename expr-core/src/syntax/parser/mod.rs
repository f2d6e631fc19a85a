//! The one parser. It keeps unfinished operators and open brackets on a stack of its own, so no
//! text can overflow the real one.
//!
//! It alternates between `operand`, which reads up to the end of a name or literal, and
//! `operator`, which reads up to the start of the next.

mod calls;
mod operand;
mod operator;
mod variables;

use alloc::vec::Vec;

use super::lexer::Lexer;
use super::token::{Token, TokenKind};
use crate::dialect::{Level, Symbol, Table};
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Grammar, Kind, Nodes, Spelling, Tree};
use crate::{Dialect, Error, Limit};
use calls::Target;
use variables::Bound;

/// Fills a new tree, which is passed by reference because it is large.
pub fn parse(grammar: &Grammar, source: &str, tree: &mut Tree) -> Result<(), Error> {
    let nothing = Token { kind: TokenKind::End, span: Span::default() };
    let mut parser = Parser {
        grammar,
        dialect: grammar.dialect,
        table: grammar.dialect.table(),
        source,
        lexer: Lexer::new(source, grammar.dialect),
        previous: nothing,
        token: nothing,
        tree,
        frames: Vec::with_capacity(16),
        depth: 0,
        operand: Span::default(),
        bound: Bound::default(),
    };
    parser.tree.nodes = Nodes::with_capacity(source.len().min(24));
    parser.advance()?;
    if parser.table.leading_equals {
        parser.eat(Symbol::Equal)?;
    }
    loop {
        parser.operand()?;
        if !parser.operator()? {
            return parser.finish();
        }
    }
}

struct Parser<'a> {
    grammar: &'a Grammar,
    dialect: Dialect,
    table: &'static Table,
    source: &'a str,
    lexer: Lexer<'a>,
    previous: Token,
    /// The next token to read.
    token: Token,
    tree: &'a mut Tree,
    frames: Vec<Frame>,
    /// How many of the frames count as nesting.
    depth: usize,
    /// The text of the last finished value, with any brackets around it.
    operand: Span,
    bound: Bound,
}

/// Something that has begun and waits for its last operand.
#[derive(Clone, Copy)]
struct Frame {
    pending: Pending,
    /// An operator whose [`binding`] is lower than this finishes the frame. It is 0 for what only
    /// its own closing symbol can finish.
    binding: u8,
    nests: bool,
    /// The operands so far, the one being read included.
    count: u32,
    /// Where its node's text starts.
    start: u32,
    /// Its operator or opening bracket.
    symbol: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Pending {
    Operator(Op),
    Assign {
        name: u32,
        op: Option<Op>,
    },
    /// `f x`
    Application(Target),
    LetBody(u32),
    Group,
    List,
    Index(Op),
    Call(Target),
    /// Between `?` and `:`.
    Then,
    LetValue(u32),
}

/// Doubled, so that a frame which groups to the left can sit just above its own level.
#[inline]
pub fn binding(level: Level) -> u8 {
    level as u8 * 2
}

impl Parser<'_> {
    /// Moves on, and gives the token passed.
    #[inline]
    fn advance(&mut self) -> Result<Token, Error> {
        self.read_token()?;
        Ok(self.previous)
    }

    /// Out of line, and with a result that fits a register: copying tokens is much of parsing.
    #[inline(never)]
    fn read_token(&mut self) -> Result<(), Error> {
        self.previous = self.token;
        match self.lexer.common_token() {
            Some(token) => self.token = token,
            None => self.token = self.lexer.any_token()?,
        }
        Ok(())
    }

    #[inline]
    fn eat(&mut self, symbol: Symbol) -> Result<bool, Error> {
        let is_there = self.token.is(symbol);
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    /// Opens a frame at the token just passed.
    #[inline]
    fn open(
        &mut self,
        pending: Pending,
        binding: u8,
        count: u32,
        start: u32,
        nests: bool,
    ) -> Result<(), Error> {
        let symbol = self.previous.span;
        self.depth += usize::from(nests);
        if self.depth > self.grammar.limits.nesting {
            return Err(Error::limit(Limit::Nesting, &self.grammar.limits).at(symbol));
        }
        self.frames.push(Frame { pending, binding, nests, count, start, symbol });
        Ok(())
    }

    #[inline]
    fn pop(&mut self) -> Option<Frame> {
        let frame = *self.frames.last()?;
        self.discard_frame();
        Some(frame)
    }

    /// The common frames are read in place and then discarded: copying one whole stalls on the
    /// narrow stores that have just written it.
    #[inline]
    fn discard_frame(&mut self) {
        if let Some(frame) = self.frames.last() {
            self.depth -= usize::from(frame.nests);
            self.frames.truncate(self.frames.len() - 1);
        }
    }

    #[inline]
    fn push_node(&mut self, kind: Kind, span: Span) {
        self.tree.nodes.push(kind, span);
        if matches!(kind, Kind::Apply { op: Op::In | Op::Contains | Op::IndexOf, .. }) {
            self.tree.nodes.keep_listed_wholes_exact();
        }
        self.operand = span;
    }

    #[inline]
    fn push_operator(&mut self, op: Op, count: u32, span: Span) {
        self.push_node(Kind::Apply { op, spelling: Spelling::Operator, count }, span);
    }

    /// Finishes every frame that binds tighter than `floor`.
    #[inline]
    fn reduce(&mut self, floor: u8) -> Result<(), Error> {
        while let Some(frame) = self.frames.last()
            && frame.binding > floor
        {
            let span = Span { start: frame.start, end: self.operand.end };
            if let Frame { pending: Pending::Operator(op), count, .. } = *frame {
                self.discard_frame();
                self.push_operator(op, count, span);
            } else if let Some(frame) = self.pop() {
                self.complete(frame, span)?;
            }
        }
        Ok(())
    }

    /// Makes the node of a frame that has all its operands.
    #[inline]
    fn complete(&mut self, frame: Frame, span: Span) -> Result<(), Error> {
        match frame.pending {
            Pending::Operator(op) | Pending::Index(op) => self.push_operator(op, frame.count, span),
            Pending::List => self.push_operator(Op::List, frame.count, span),
            Pending::Assign { name, op } => {
                if let Some(op) = op {
                    self.push_operator(op, 2, span);
                }
                self.push_node(Kind::Assign(name), span);
                self.note_assignment(name);
            }
            Pending::Application(target) | Pending::Call(target) => {
                self.push_call(target, frame.count, span)?;
            }
            Pending::LetBody(local) => {
                self.push_node(Kind::Let(local), span);
                self.unbind(local);
            }
            Pending::Group | Pending::Then | Pending::LetValue(_) => self.operand = span,
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Error> {
        let limits = &self.grammar.limits;
        match self.tree.nodes.get(limits.get(Limit::Nodes)) {
            Some(node) => Err(Error::limit(Limit::Nodes, limits).at(node.span)),
            None => Ok(()),
        }
    }
}
