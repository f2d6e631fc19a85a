//! Finds text that is valid but probably not what was meant. It reads the text again, so parsing
//! pays nothing for it.

use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Lexer, Token, TokenKind, parse};
use crate::dialect::{Switch, Symbol};
use crate::maps::NameSet;
use crate::ops::{Op, Typing};
use crate::sort::sort_by_key;
use crate::span::Span;
use crate::tree::{Callee, Gate, Grammar, Kind, Nodes, Spelling, Tree};
use crate::types::Types;
use crate::{Type, Warning, WarningKind};

/// The warnings in order of position. `declared` gives the type of each variable that is sure to
/// be supplied, as a macro's parameter is.
pub fn warnings(tree: &Tree, declared: &dyn Fn(&str) -> Option<Type>) -> Vec<Warning> {
    warnings_in(tree, tree.source(), declared)
}

/// As [`warnings`], where `text` is the tree's source with the comments that a formula file blanks.
pub fn warnings_in(
    tree: &Tree,
    text: &str,
    declared: &dyn Fn(&str) -> Option<Type>,
) -> Vec<Warning> {
    let mut lexer = Lexer::new(text, tree.dialect);
    let mut tokens: Vec<Token> = core::iter::from_fn(|| {
        lexer.next_token().ok().filter(|token| token.kind != TokenKind::End)
    })
    .collect();
    tokens.push(Token { kind: TokenKind::End, span: Span::new(text.len(), text.len()) });
    let mut finder =
        Finder { tree, nodes: tree.as_written(), text, tokens, declared, found: Vec::new() };
    finder.factorials();
    if tree.dialect.table().has_warnings {
        finder.comments();
        finder.percentages();
        finder.logic();
        finder.eulers_number();
    }
    let mut found: Vec<_> = finder.found;
    sort_by_key(&mut found, |entry| entry.0.start);
    let text: Arc<str> = if found.is_empty() { return Vec::new() } else { text.into() };
    let place = |(span, kind, hint): (Span, WarningKind, String)| {
        Warning::new(kind)
            .changed(|error| error.at(span).in_text(Arc::clone(&text)).with_hint(hint))
    };
    found.into_iter().map(place).collect()
}

struct Finder<'a> {
    tree: &'a Tree,
    nodes: &'a Nodes,
    text: &'a str,
    /// With the end of the text last.
    tokens: Vec<Token>,
    declared: &'a dyn Fn(&str) -> Option<Type>,
    found: Vec<(Span, WarningKind, String)>,
}

impl Finder<'_> {
    /// The token after the node and any brackets around it.
    fn token_after(&self, at: usize) -> usize {
        let end = self.nodes[at].span.end;
        let first = self.tokens.partition_point(|token| token.span.start < end);
        first + self.tokens[first..].iter().take_while(|token| token.is(Symbol::CloseRound)).count()
    }

    /// Each node of these operations that is written with an operator, and that operator's token.
    fn operators(&self, ops: &[Op]) -> Vec<(usize, usize)> {
        let is_wanted = |at: &usize| matches!(self.nodes[*at].kind, Kind::Apply { op, spelling: Spelling::Operator, .. } if ops.contains(&op));
        let nodes = (0..self.nodes.len()).filter(is_wanted);
        let last = self.tokens.len() - 1;
        nodes.map(|at| (at, self.token_after(self.nodes.child(at, 0)).min(last))).collect()
    }

    fn factorials(&mut self) {
        let table = self.tree.dialect.table();
        for (at, index) in self.operators(table.factorial.as_slice()) {
            let [bang, next] = [index, index + 1].map(|index| self.tokens.get(index).copied());
            let (Some(bang), Some(next)) = (bang, next) else { continue };
            if bang.span.end != self.nodes[at].span.end || !bang.is(Symbol::Bang) {
                continue;
            }
            let is_attached = self.tokens[index - 1].span.end == bang.span.start;
            let touches_next = bang.span.end == next.span.start;
            if next.is(Symbol::Bang) && touches_next && table.has_warnings {
                let hint = "write `(n!)!` if that is meant; there is no double factorial";
                self.found.push((
                    bang.span.to(next.span),
                    WarningKind::DoubleFactorial,
                    hint.into(),
                ));
            } else if next.is(Symbol::In) && (touches_next || !is_attached) {
                let negation = if table.has_not_in { "n not in xs" } else { "not (n in xs)" };
                let hint = format!("write `{negation}`, or `n! in xs` for the factorial");
                self.found.push((bang.span.to(next.span), WarningKind::FactorialBeforeIn, hint));
            }
        }
    }

    fn comments(&mut self) {
        let tree = self.tree;
        let spans = tree.names.iter().map(|name| name.text).chain(tree.locals.iter().copied());
        let names: NameSet = spans.map(|span| tree.dialect.key(tree.spelling(span))).collect();
        let grammar =
            Grammar { dialect: tree.dialect.set(Switch::LateFunctions, true), ..tree.grammar() };
        for pair in self.tokens.windows(2) {
            let ends_operand = pair[0].is_atom()
                || [
                    Symbol::CloseRound,
                    Symbol::CloseSquare,
                    Symbol::Bang,
                    Symbol::Squared,
                    Symbol::Cubed,
                ]
                .iter()
                .any(|&symbol| pair[0].is(symbol));
            let gap = &self.text[pair[0].span.end as usize..pair[1].span.start as usize];
            let Some(comment) = gap.trim_start_matches([' ', '\t']).strip_prefix("//") else {
                continue;
            };
            let start = pair[1].span.start as usize - comment.len() - 2;
            let line = comment.split(['\n', '\r']).next().unwrap_or_default().trim_end();
            // The rest of a statement, or the brackets around the division, may end the line.
            let mut divisor = line.trim_start().trim_end_matches([';', ' ']);
            for _ in divisor.matches('(').count()..divisor.matches(')').count() {
                divisor = divisor.strip_suffix(')').unwrap_or(divisor).trim_end();
            }
            let is_likely = divisor
                .starts_with(|first: char| first.is_ascii_digit() || first == '(')
                || names.contains(&tree.dialect.key(divisor));
            if ends_operand
                && is_likely
                && parse(&grammar, divisor, &mut Tree::new(divisor, &grammar)).is_ok()
            {
                let hint = "write `div(a, b)` to divide, or `/* … */` for a comment";
                let span = Span::new(start, start + 2 + line.len());
                self.found.push((span, WarningKind::CommentLikeDivision, hint.into()));
            }
        }
    }

    fn percentages(&mut self) {
        for three in self.tokens.windows(3) {
            if matches!(three[0].kind, TokenKind::Whole(_) | TokenKind::Float(_))
                && three[1].is(Symbol::Percent)
                && three[0].span.end == three[1].span.start
                && (three[2].is(Symbol::Plus) || three[2].is(Symbol::Minus))
            {
                let hint =
                    "for a percentage, divide by 100; for the remainder, put a space before `%`";
                self.found.push((three[1].span, WarningKind::RemainderLikePercentage, hint.into()));
            }
        }
    }

    fn logic(&mut self) {
        let is_bool = self.evident_bools();
        for (at, index) in self.operators(&[Op::And, Op::Or]) {
            let (double, function) = match self.tokens[index].kind {
                TokenKind::Symbol(Symbol::Amp) => ("&&", "bitand"),
                TokenKind::Symbol(Symbol::Pipe) => ("||", "bitor"),
                _ => continue,
            };
            if !self.nodes.children_backwards(at).all(|(_, child)| is_bool[child]) {
                let hint = format!(
                    "write `{double}` for logic; for bits, `{function}(a, b)` or the `bitwise` option"
                );
                self.found.push((self.tokens[index].span, WarningKind::LogicLikeBits, hint));
            }
        }
    }

    /// For each node, whether it is a bool whatever the data.
    fn evident_bools(&self) -> Vec<bool> {
        let (mut bools, mut locals) = (Vec::new(), alloc::vec![false; self.tree.locals.len()]);
        for (at, node) in self.nodes.iter().enumerate() {
            bools.push(match node.kind {
                Kind::Bool(_) => true,
                Kind::Local(local) => locals[local as usize],
                Kind::Variable { name, .. } => {
                    (self.declared)(self.tree.name(name)) == Some(Type::Bool)
                }
                Kind::Let(_) => bools[at - 1],
                Kind::Apply { op: Op::If | Op::Coalesce, .. } => {
                    (self.nodes.children_backwards(at))
                        .all(|(_, child)| self.nodes[child].gate == Gate::Then || bools[child])
                }
                Kind::Apply { op, .. } => gives_bool(op),
                Kind::Call { callee, .. } => match &self.tree.callees[callee as usize] {
                    Callee::Host(host) => host.signature.result == Type::Bool,
                    Callee::Defined(definition) => {
                        let mut kinds = definition.tree.nodes.iter().rev().map(|node| node.kind);
                        let result = kinds.find(|kind| !matches!(kind, Kind::Let(_)));
                        matches!(result, Some(Kind::Apply { op, .. }) if gives_bool(op))
                    }
                    Callee::Late(_) => false,
                },
                _ => false,
            });
            if let Some(local) = self.nodes.local_bound_to(at) {
                locals[local as usize] = bools[at];
            }
        }
        bools
    }

    fn eulers_number(&mut self) {
        let (tree, nodes) = (self.tree, self.nodes);
        let is_bare = |kind| match kind {
            Kind::Variable { name, or_constant: true } => {
                let name = tree.name(name);
                let is_registered = (tree.registry.as_ref())
                    .is_some_and(|registry| registry.constants.get(name, true).is_some());
                matches!(name, "e" | "E") && !is_registered && (self.declared)(name).is_none()
            }
            _ => false,
        };
        // The variables among the nodes before each, and the bases of the powers that have one.
        let (mut variables_before, mut bases) = (alloc::vec![0_u32], crate::maps::IdSet::default());
        for (at, node) in nodes.iter().enumerate() {
            let is_variable = match node.kind {
                Kind::Variable { name, or_constant } => {
                    !or_constant || (self.declared)(tree.name(name)).is_some()
                }
                kind => matches!(kind, Kind::Local(_)),
            };
            variables_before.push(variables_before[at] + u32::from(is_variable));
            if matches!(node.kind, Kind::Apply { op: Op::Power, .. })
                && variables_before[at] > variables_before[nodes.start(at - 1)]
            {
                bases.insert(nodes.child(at, 0));
            }
        }
        for (_, node) in
            nodes.iter().enumerate().filter(|(at, node)| is_bare(node.kind) && !bases.contains(at))
        {
            let name = &self.text[node.span.range()];
            let hint = format!("write `{name}()` for the number, or `` `{name}` `` for a variable");
            self.found.push((node.span, WarningKind::ConstantLikeVariable, hint));
        }
    }
}

fn gives_bool(op: Op) -> bool {
    match op.row().typing {
        Typing::Control => matches!(op, Op::And | Op::Or | Op::Any | Op::All),
        Typing::Condition => true,
        Typing::Helper(helper) => helper.function.result() == Type::Bool,
        Typing::General { signatures, .. } => signatures[0].1 == Types::BOOL,
        _ => op.row().float.is_some_and(|kernel| kernel.function.result() == Type::Bool),
    }
}
