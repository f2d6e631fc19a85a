//! The one parser. It keeps unfinished operators and open brackets on a stack of its own, so no
//! text can overflow the real one.
//!
//! It alternates between `operand`, which reads up to the end of a name or literal, and
//! `operator`, which reads up to the start of the next.

mod calls;
mod data;
mod functions;
mod operand;
mod operator;
mod paths;
mod variables;

use alloc::vec::Vec;

use super::lexer::Lexer;
use super::token::{Token, TokenKind};
use crate::dialect::{Level, Switch, Symbol, Table};
use crate::maps::IdSet;
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Grammar, Kind, Nodes, Spelling, Tree};
use crate::{Dialect, Error, Limit};
use calls::Target;
pub use paths::plain_lets;
use variables::Bound;

/// Fills a new tree, which is passed by reference because it is large.
pub fn parse(grammar: &Grammar, source: &str, tree: &mut Tree) -> Result<(), Error> {
    let mut needs = read(grammar, source, tree, None)?;
    if needs.record_lets {
        let plain_lets = paths::lets_without_fields(tree);
        if !plain_lets.is_empty() {
            *tree = Tree::new(source, grammar);
            needs = read(grammar, source, tree, Some(&plain_lets))?;
        }
    }
    if needs.null {
        paths::read_null_in_arithmetic_as_variable(tree);
    }
    if needs.desugaring { super::desugar::desugar(tree) } else { Ok(()) }
}

/// What the text has that takes a further pass.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// A dotted name that starts at a local.
    record_lets: bool,
    null: bool,
    desugaring: bool,
}

/// No dotted name starts at one of the `plain_lets`.
#[inline(never)]
fn read(
    grammar: &Grammar,
    source: &str,
    tree: &mut Tree,
    plain_lets: Option<&IdSet>,
) -> Result<Needs, Error> {
    let nothing = Token { kind: TokenKind::End, span: Span::default() };
    let mut parser = Parser {
        grammar,
        dialect: grammar.dialect,
        table: grammar.dialect.table(),
        has_only_built_ins: grammar.registry.is_none()
            && !grammar.dialect.table().has_definitions
            && !grammar.dialect.is_on(Switch::ImplicitMultiplication),
        source,
        lexer: Lexer::new(source, grammar.dialect),
        previous: Span::default(),
        token: nothing,
        is_common_name: false,
        tree,
        frames: Vec::with_capacity(32),
        depth: 0,
        operand: Span::default(),
        bound: Bound::default(),
        plain_lets,
        needs: Needs::default(),
    };
    parser.tree.nodes = Nodes::with_capacity(source.len().min(24).max(source.len() / 3).min(1024));
    parser.advance()?;
    if parser.table.leading_equals {
        parser.eat(Symbol::Equal)?;
    }
    loop {
        parser.operand()?;
        if !parser.operator()? {
            return parser.finish().map(|()| parser.needs);
        }
    }
}

struct Parser<'a> {
    grammar: &'a Grammar,
    dialect: Dialect,
    table: &'static Table,
    /// Whether nothing can give another meaning to a call of a built-in.
    has_only_built_ins: bool,
    source: &'a str,
    lexer: Lexer<'a>,
    /// The token last passed.
    previous: Span,
    /// The next token to read.
    token: Token,
    /// If that is a name, whether it is sure to be neither quoted nor reserved.
    is_common_name: bool,
    tree: &'a mut Tree,
    frames: Vec<Frame>,
    /// How many of the frames count as nesting.
    depth: usize,
    /// The text of the last finished value, with any brackets around it.
    operand: Span,
    bound: Bound,
    plain_lets: Option<&'a IdSet>,
    needs: Needs,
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
    Lambda {
        first_local: u32,
        count: u8,
    },
    /// An operator whose node is not just its operation: see `Parser::push_special`.
    Special(Op),
    NotIn,
    /// Between the `if` and the `else` of `a if c else b`.
    Condition,
    Record,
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
    #[inline(always)]
    fn advance(&mut self) -> Result<Token, Error> {
        let token = self.token;
        self.read_token().map(|()| token)
    }

    /// Each kind of token has a function of its own, so that a bracket does not pay for saving the
    /// registers that a number needs.
    #[inline(never)]
    fn read_token(&mut self) -> Result<(), Error> {
        // Copying the token whole would stall on the narrow stores that have just written it.
        self.previous = Span { start: self.token.span.start, end: self.lexer.position() };
        let Some(token) = self.lexer.common_symbol() else { return self.read_name() };
        self.token = token;
        Ok(())
    }

    #[inline(never)]
    fn read_name(&mut self) -> Result<(), Error> {
        let Some(token) = self.lexer.common_name() else { return self.read_other_token() };
        (self.token, self.is_common_name) = (token, true);
        Ok(())
    }

    #[inline(never)]
    fn read_other_token(&mut self) -> Result<(), Error> {
        self.is_common_name = false;
        self.token = self.lexer.common_number().map_or_else(|| self.lexer.any_token(), Ok)?;
        Ok(())
    }

    #[inline]
    fn eat(&mut self, symbol: Symbol) -> Result<bool, Error> {
        let is_there = self.token.is(symbol);
        if is_there {
            self.read_token()?;
        }
        Ok(is_there)
    }

    /// Opens a frame at the token just passed.
    #[inline(always)]
    fn open(
        &mut self,
        pending: Pending,
        binding: u8,
        count: u32,
        start: u32,
        nests: bool,
    ) -> Result<(), Error> {
        let symbol = self.previous;
        self.depth += usize::from(nests);
        if self.depth > self.grammar.limits.nesting {
            return Err(self.too_deep());
        }
        self.frames.push(Frame { pending, binding, nests, count, start, symbol });
        Ok(())
    }

    #[cold]
    fn too_deep(&self) -> Error {
        Error::limit(Limit::Nesting, &self.grammar.limits).at(self.previous)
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

    #[inline(always)]
    fn push_node(&mut self, kind: Kind, span: Span) {
        self.tree.nodes.push(kind, span);
        self.operand = span;
    }

    #[inline(always)]
    fn push_operation(&mut self, op: Op, spelling: Spelling, count: u32, span: Span) {
        self.tree.nodes.push_operation(op, spelling, count, span);
        self.operand = span;
    }

    #[inline(never)]
    fn push_operator(&mut self, op: Op, count: u32, span: Span) {
        self.push_node(Kind::operator(op, count), span);
    }

    /// Finishes every frame that binds tighter than `floor`.
    #[inline(always)]
    fn reduce(&mut self, floor: u8) -> Result<(), Error> {
        let has_tighter = self.frames.last().is_some_and(|frame| frame.binding > floor);
        if has_tighter { self.finish_frames(floor) } else { Ok(()) }
    }

    #[inline(never)]
    fn finish_frames(&mut self, floor: u8) -> Result<(), Error> {
        while let Some(frame) = self.frames.last()
            && frame.binding > floor
        {
            let span = Span { start: frame.start, end: self.operand.end };
            if let Frame { pending: Pending::Operator(op), count, .. } = *frame {
                self.discard_frame();
                self.push_operation(op, Spelling::Operator, count, span);
            } else if let Some(frame) = self.pop() {
                self.complete(frame, span)?;
            }
        }
        Ok(())
    }

    /// Makes the node of a frame that has all its operands.
    #[inline(never)]
    fn complete(&mut self, frame: Frame, span: Span) -> Result<(), Error> {
        match frame.pending {
            Pending::Operator(op) | Pending::Index(op) => self.push_operator(op, frame.count, span),
            Pending::Special(op) => self.push_special(op, span),
            Pending::NotIn => {
                self.push_special(Op::In, span);
                self.push_operator(Op::Not, 1, span);
            }
            Pending::Record => self.push_record(frame.count, span)?,
            Pending::Lambda { first_local, count } => {
                self.push_node(Kind::Lambda { first_local, count }, span);
                (first_local..first_local + u32::from(count)).for_each(|local| self.unbind(local));
            }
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
            Pending::Group | Pending::Then | Pending::Condition | Pending::LetValue(_) => {
                self.operand = span;
            }
        }
        Ok(())
    }

    fn push_special(&mut self, mut op: Op, span: Span) {
        let nodes = &self.tree.nodes;
        let right = nodes.root();
        let is_mask = |at| nodes.exact_whole(at).is_some_and(|n| !matches!(n, 0 | 1));
        match op {
            // `role in ('admin')` is SQL's list of one, and no search within the string.
            Op::In if nodes[right].span != self.operand && self.is_literal(right) => {
                self.push_operator(Op::List, 1, self.operand);
            }
            Op::AndOfMask | Op::OrOfMask if !is_mask(right) && !is_mask(nodes.start(right) - 1) => {
                op = if op == Op::AndOfMask { Op::And } else { Op::Or };
            }
            Op::AndOperand | Op::OrOperand => self.needs.desugaring = true,
            _ => {}
        }
        self.push_operator(op, 2, span);
        if op == Op::In {
            self.tree.nodes.keep_listed_wholes_exact();
        }
    }

    /// Whether the node is a literal, with or without a sign.
    fn is_literal(&self, at: usize) -> bool {
        let is_signed =
            matches!(self.tree.nodes[at].kind, Kind::Apply { op: Op::Negate | Op::Plus, .. });
        let kind = self.tree.nodes[at - usize::from(is_signed)].kind;
        matches!(kind, Kind::Float(_) | Kind::Whole(_) | Kind::Bool(_) | Kind::Literal(_))
    }

    fn finish(&mut self) -> Result<(), Error> {
        if self.bound.functions.is_some() {
            self.needs.desugaring = true;
            self.refuse_last_definition()?;
        }
        let limits = &self.grammar.limits;
        match self.tree.nodes.get(limits.get(Limit::Nodes)) {
            Some(node) => Err(Error::limit(Limit::Nodes, limits).at(node.span)),
            None => Ok(()),
        }
    }
}
