//! Whether a name is called, and the node that the call makes.

use alloc::sync::Arc;

use super::{Parser, Pending};
use crate::Error;
use crate::dialect::{Application, BuiltIn, Form, Switch, Symbol};
use crate::error::Suggester;
use crate::ops::Op;
use crate::span::Span;
use crate::syntax::mistakes;
use crate::syntax::token::Token;
use crate::syntax::token::TokenKind;
use crate::tree::{Callee, Function, Kind, Spelling};
use crate::types::Arity;

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// The first entry of the dialect's table with the name, and the name's length.
    BuiltIn(u8, u32),
    Callee(u32),
}

impl<'a> Parser<'a> {
    /// Starts a call to the name just passed, and gives whether that completes the operand. For a
    /// variable it gives `None`.
    #[inline]
    pub(super) fn call(&mut self, name: &str, token: Token) -> Result<Option<bool>, Error> {
        if self.token.is(Symbol::OpenRound) {
            return self.bracketed_call(name, token);
        }
        let has_argument = match self.token.kind {
            TokenKind::Symbol(symbol) => self.table.application_symbols.contains(&symbol),
            _ => self.token.is_atom(),
        };
        let calls_bare_names = self.table.application == Application::TakingOnlyOne;
        if !(has_argument || calls_bare_names) || self.is_local(name) {
            return Ok(None);
        }
        let applies_any_name = self.table.application == Application::AnyName
            && self.dialect.is_on(Switch::LateFunctions)
            && !self.dialect.is_on(Switch::ImplicitMultiplication);
        let Some(function) =
            self.grammar.function(name).or(applies_any_name.then_some(Function::Late))
        else {
            return Ok(None);
        };
        if has_argument && self.grammar.can_apply(function, name) {
            let target = self.target(function, token);
            self.open_prefix(
                Pending::Application(target),
                self.table.application_level,
                token.span.start,
            )?;
            Ok(Some(false))
        } else if calls_bare_names && self.grammar.arity(function) == Arity::exactly(0) {
            let target = self.target(function, token);
            self.push_call(target, 0, token.span).map(|()| Some(true))
        } else {
            Ok(None)
        }
    }

    #[inline]
    fn bracketed_call(&mut self, name: &str, token: Token) -> Result<Option<bool>, Error> {
        let multiplies = self.dialect.is_on(Switch::ImplicitMultiplication);
        if multiplies && self.is_local(name) {
            return Ok(None);
        }
        let grammar: &'a _ = self.grammar;
        let function = if let Some(function) = grammar.function(name) {
            function
        } else {
            let is_constant = grammar.constant(name).is_some();
            if is_constant && self.eat_empty_brackets()? {
                let kind = Kind::Constant(self.intern(name, token));
                self.push_node(kind, token.span.to(self.previous.span));
                return Ok(Some(true));
            }
            let is_late = self.dialect.is_on(Switch::LateFunctions);
            let is_value = is_constant || grammar.function_binding(name, false).is_some();
            if (multiplies && (is_value || !is_late)) || (is_constant && !is_late) {
                return Ok(None);
            } else if !is_late {
                return Err(mistakes::unknown_function(
                    name,
                    grammar,
                    &[],
                    &mut Suggester::default(),
                )
                .at(token.span));
            }
            Function::Late
        };
        let target = self.target(function, token);
        self.advance()?;
        if self.token.is(Symbol::CloseRound) {
            self.push_call(target, 0, token.span.to(self.token.span))?;
            return self.advance().map(|_| Some(true));
        }
        self.open(Pending::Call(target), 0, 1, token.span.start, true).map(|()| Some(false))
    }

    #[inline]
    fn target(&mut self, function: Function<'_>, name: Token) -> Target {
        self.tree.callees.push(match function {
            Function::BuiltIn(first) => {
                return Target::BuiltIn(first, name.span.end - name.span.start);
            }
            Function::Host(host) => Callee::Host(Arc::clone(host)),
            Function::Defined(definition) => Callee::Defined(Arc::clone(definition)),
            Function::Late => Callee::Late(self.source[name.span.range()].into()),
        });
        Target::Callee(self.tree.callees.len() as u32 - 1)
    }

    pub(super) fn push_call(
        &mut self,
        target: Target,
        count: u32,
        span: Span,
    ) -> Result<(), Error> {
        match target {
            Target::BuiltIn(first, length) => {
                self.push_built_in(first, Span { end: span.start + length, ..span }, count, span)
            }
            Target::Callee(callee) => {
                let arity = self.grammar.arity(match &self.tree.callees[callee as usize] {
                    Callee::Host(host) => Function::Host(host),
                    Callee::Defined(definition) => Function::Defined(definition),
                    Callee::Late(_) => Function::Late,
                });
                if !arity.accepts(count as usize) {
                    return Err(mistakes::wrong_argument_count(
                        self.tree.callee_name(callee),
                        arity,
                        count as usize,
                        span,
                    ));
                }
                self.push_node(Kind::Call { callee, count }, span);
                Ok(())
            }
        }
    }

    fn push_built_in(
        &mut self,
        first: u8,
        name: Span,
        mut count: u32,
        span: Span,
    ) -> Result<(), Error> {
        let written = &self.source[name.range()];
        let entry: &BuiltIn = &self.table.functions[usize::from(first)];
        let takes_one_group = entry.form == Form::Packing
            || (self.table.application == Application::TakingOnlyOne
                && count > 1
                && self.grammar.can_apply(Function::BuiltIn(first), written));
        if takes_one_group && count != 1 {
            match count {
                0 => self.push_node(Kind::Empty, span),
                _ => self.push_operator(self.dialect.comma(), count, span),
            }
            count = 1;
        }
        if count == 1
            && self.table.application == Application::AnyName
            && entry.arity().min > 1
            && let Some(Kind::Apply { op: Op::List, count: items, .. }) =
                self.tree.nodes.last().map(|node| node.kind)
        {
            self.tree.nodes.pop();
            count = items;
        }
        let found = count as usize;
        let Some((index, entry)) =
            self.dialect.overloads(first).find(|(_, entry)| entry.arity().accepts(found))
        else {
            return Err(mistakes::wrong_argument_count(
                written,
                self.grammar.arity(Function::BuiltIn(first)),
                found,
                span,
            ));
        };
        let op =
            self.dialect.operation(entry).ok_or_else(|| mistakes::ambiguous_log(written, name))?;
        if op == Op::Ifs {
            if found % 2 == 1 {
                let error =
                    mistakes::wrong_argument_count(written, Arity::exactly(found + 1), found, span);
                return Err(error.with_hint(
                    "give pairs of a condition and a value; the last condition can be `true`",
                ));
            }
            self.push_node(Kind::Float(f64::NAN), span);
            count += 1;
        }
        self.push_node(Kind::Apply { op, spelling: Spelling::Function(index), count }, span);
        Ok(())
    }
}
