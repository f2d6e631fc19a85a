//! Whether a name is called, and the node that the call makes.

use alloc::sync::Arc;

use super::{Parser, Pending};
use crate::dialect::{Application, BuiltIn, Form, Switch, Symbol};
use crate::error::Suggester;
use crate::ops::Op;
use crate::span::Span;
use crate::syntax::mistakes;
use crate::syntax::token::Token;
use crate::syntax::token::TokenKind;
use crate::tree::{Callee, Function, Kind, Spelling};
use crate::types::Arity;
use crate::{Error, ErrorKind, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// The first entry of the dialect's table with the name, and the name's length.
    BuiltIn(u8, u32),
    Callee(u32),
}

impl<'a> Parser<'a> {
    /// Starts a call to the name just passed, and gives whether that completes the operand. For a
    /// variable it gives `None`.
    #[inline(always)]
    pub(super) fn call(&mut self, name: &str, token: Token) -> Result<Option<bool>, Error> {
        if self.token.is(Symbol::OpenRound) {
            return self.bracketed_call(name, token);
        }
        let has_argument = match self.token.kind {
            TokenKind::Symbol(symbol) => self.table.application_symbols.contains(&symbol),
            _ => self.token.is_atom(),
        };
        let calls_bare_names = self.table.application == Application::TakingOnlyOne;
        if has_argument || calls_bare_names {
            self.bare_call(name, token, has_argument)
        } else {
            Ok(None)
        }
    }

    /// `f x`, or just `f`.
    #[inline(never)]
    fn bare_call(
        &mut self,
        name: &str,
        token: Token,
        has_argument: bool,
    ) -> Result<Option<bool>, Error> {
        if self.is_local(name) || self.is_in_trailing_if() {
            return Ok(None);
        }
        let applies_any_name = self.table.application == Application::AnyName
            && self.dialect.is_on(Switch::LateFunctions)
            && !self.dialect.is_on(Switch::ImplicitMultiplication);
        // A built-in that yields needs its brackets.
        let known = self.grammar.function(name).filter(|&function| !self.yields(function));
        let Some(function) = known.or(applies_any_name.then_some(Function::Late)) else {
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
        } else if self.table.application == Application::TakingOnlyOne
            && self.grammar.arity(function) == Arity::exactly(0)
        {
            let target = self.target(function, token);
            self.push_call(target, 0, token.span).map(|()| Some(true))
        } else {
            Ok(None)
        }
    }

    #[inline]
    fn yields(&self, function: Function<'_>) -> bool {
        matches!(function, Function::BuiltIn(first) if self.table.functions[usize::from(first)].yields)
    }

    /// Whether the next word goes on with `a if c else b`, and so is no argument of `f x`.
    fn is_in_trailing_if(&self) -> bool {
        let value_follows = || {
            self.lexer.clone().next_token().is_ok_and(|next| next.is_atom() || next.is(Symbol::Not))
        };
        (self.is_at_word("if") && value_follows())
            || (self.is_at_word("else") && self.enclosing() == Some(Pending::Condition))
    }

    /// What a name before `(` calls when it is unknown, or is a built-in that yields. `None` leaves
    /// it a value.
    #[cold]
    fn other_function(
        &mut self,
        name: &str,
        token: Token,
        built_in: Option<Function<'a>>,
    ) -> Result<Option<Function<'a>>, Error> {
        let is_late = self.dialect.is_on(Switch::LateFunctions);
        let is_constant = self
            .grammar
            .constant(name)
            .is_some_and(|value| name != "null" || value != Value::Empty);
        let is_value = is_constant || self.grammar.function_binding(name, false).is_some();
        let multiplies = self.dialect.is_on(Switch::ImplicitMultiplication)
            && (is_value || !is_late)
            && (built_in.is_none() || self.brackets_hold_a_factor());
        if multiplies || (is_constant && !is_late && built_in.is_none()) {
            return Ok(None);
        } else if is_late {
            return Ok(Some(Function::Late));
        }
        let unknown =
            || mistakes::unknown_function(name, self.grammar, &[], &mut Suggester::default());
        built_in.map(Some).ok_or_else(|| unknown().at(token.span))
    }

    /// At a `(`, whether what it opens could be multiplied: one value, and not a list of several.
    fn brackets_hold_a_factor(&self) -> bool {
        let (mut lexer, mut depth, mut open_lets, mut is_empty) =
            (self.lexer.clone(), 0_usize, 0_usize, true);
        let makes_list = self.dialect.comma() != Op::Last;
        while let Ok(token) = lexer.next_token() {
            match token.kind {
                TokenKind::End => break,
                TokenKind::Symbol(Symbol::OpenRound | Symbol::OpenSquare | Symbol::OpenCurly) => {
                    depth += 1;
                }
                TokenKind::Symbol(
                    Symbol::CloseRound | Symbol::CloseSquare | Symbol::CloseCurly,
                ) => {
                    let Some(outer) = depth.checked_sub(1) else { break };
                    depth = outer;
                }
                _ if depth > 0 => {}
                TokenKind::Symbol(Symbol::Let) => open_lets += 1,
                TokenKind::Symbol(Symbol::Semicolon) if open_lets > 0 => open_lets -= 1,
                TokenKind::Symbol(Symbol::Semicolon)
                    if !self.dialect.separates_with_semicolons() => {}
                TokenKind::Symbol(Symbol::Comma | Symbol::Semicolon) if makes_list => return false,
                _ => {}
            }
            is_empty = false;
        }
        !is_empty
    }

    #[inline(always)]
    fn bracketed_call(&mut self, name: &str, token: Token) -> Result<Option<bool>, Error> {
        match self.dialect.built_in(name).map(Function::BuiltIn) {
            Some(function) if self.has_only_built_ins && !self.yields(function) => {
                self.open_call(function, token).map(Some)
            }
            _ => self.any_bracketed_call(name, token),
        }
    }

    #[inline(never)]
    fn any_bracketed_call(&mut self, name: &str, token: Token) -> Result<Option<bool>, Error> {
        if self.dialect.is_on(Switch::ImplicitMultiplication) && self.is_local(name) {
            return Ok(None);
        } else if self.table.has_definitions && self.definition(name, token)? {
            return Ok(Some(false));
        }
        let grammar: &'a _ = self.grammar;
        let function =
            if self.defines(name) { Some(Function::Late) } else { grammar.function(name) };
        if let Some(function) = function.filter(|&function| !self.yields(function)) {
            return self.open_call(function, token).map(Some);
        }
        if let Some(function @ Function::BuiltIn(first)) = function
            && self.table.functions[usize::from(first)].op.takes_function()
            && self.function_follows()
        {
            let target = self.target(function, token);
            self.read_token()?;
            self.open(Pending::Call(target), 0, 1, token.span.start, true)?;
            let argument = self.advance()?;
            self.push_function(&self.source[argument.span.range()], argument);
            self.needs.desugaring = true;
            return Ok(Some(true));
        }
        let may_be_late = name == "null" && self.dialect.is_on(Switch::LateFunctions);
        if self.grammar.constant(name).is_some() && !may_be_late && self.eat_empty_brackets()? {
            let kind = Kind::Constant(self.intern(name, token));
            self.push_node(kind, token.span.to(self.previous));
            return Ok(Some(true));
        }
        let function = self.other_function(name, token, function)?;
        function.map(|function| self.open_call(function, token)).transpose()
    }

    /// Passes the `(`, and gives whether the call ends at once.
    #[inline(always)]
    fn open_call(&mut self, function: Function<'_>, token: Token) -> Result<bool, Error> {
        let target = self.target(function, token);
        self.read_token()?;
        if self.token.is(Symbol::CloseRound) {
            self.push_call(target, 0, token.span.to(self.token.span))?;
            return self.advance().map(|_| true);
        }
        self.open(Pending::Call(target), 0, 1, token.span.start, true).map(|()| false)
    }

    #[inline(always)]
    fn target(&mut self, function: Function<'_>, name: Token) -> Target {
        match function {
            Function::BuiltIn(first) => Target::BuiltIn(first, name.span.end - name.span.start),
            _ => Target::Callee(self.add_callee(function, name.span)),
        }
    }

    #[inline(never)]
    fn add_callee(&mut self, function: Function<'_>, name: Span) -> u32 {
        self.tree.callees.push(match function {
            Function::Host(host) => Callee::Host(Arc::clone(host)),
            Function::Defined(definition) => Callee::Defined(Arc::clone(definition)),
            _ => Callee::Late(self.source[name.range()].into()),
        });
        self.tree.callees.len() as u32 - 1
    }

    #[inline(always)]
    pub(super) fn push_call(
        &mut self,
        target: Target,
        count: u32,
        span: Span,
    ) -> Result<(), Error> {
        // Most calls are to a function of numbers, with the arguments that its first entry takes.
        if let Target::BuiltIn(first, _) = target
            && let BuiltIn { op, form: Form::Plain, .. } = self.table.functions[usize::from(first)]
            && op.row().float.is_some()
            && op.row().arity.accepts(count as usize)
            && !self.ends_with_lambda()
        {
            self.push_operation(op, Spelling::Function(first), count, span);
            return Ok(());
        }
        self.push_any_call(target, count, span)
    }

    #[inline(never)]
    fn push_any_call(&mut self, target: Target, count: u32, span: Span) -> Result<(), Error> {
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
                if self.tree.fallback(callee, count) == Some(Op::Has) {
                    let path = self.tree.nodes.root();
                    self.tree.nodes.make_optional(path);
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
        let has_lambda = count > 0 && self.ends_with_lambda();
        let fits = |entry: &BuiltIn| {
            entry.arity().accepts(found) && entry.op.row().lambda.is_some() == has_lambda
        };
        let Some((index, entry)) = self.dialect.overloads(first).find(|(_, entry)| fits(entry))
        else {
            if let Some(parameters) =
                self.dialect.overloads(first).find_map(|(_, entry)| entry.op.row().lambda)
                && entry.yields
                && count > 0
            {
                return Err(mistakes::needs_lambda(written, parameters).at(span));
            }
            return Err(mistakes::wrong_argument_count(
                written,
                self.grammar.arity(Function::BuiltIn(first)),
                found,
                span,
            ));
        };
        let op =
            self.dialect.operation(entry).ok_or_else(|| mistakes::ambiguous_log(written, name))?;
        if let Some(feature) = op.missing_feature() {
            return Err(Error::new(ErrorKind::MissingFeature { feature }).at(name));
        } else if op.takes_function() && !self.names_a_function(count) {
            let error = Error::new(ErrorKind::unsupported(
                "the first argument must be the name of a function",
            ));
            return Err(error.at(span));
        } else if op == Op::Ifs {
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
        if matches!(op, Op::Contains | Op::IndexOf) {
            self.tree.nodes.keep_listed_wholes_exact();
        }
        Ok(())
    }
}
