//! Names that are not called: locals, variables and constants.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::Parser;
use crate::Error;
use crate::dialect::{Switch, Symbol};
use crate::maps::NameMap;
use crate::span::Span;
use crate::syntax::string;
use crate::syntax::token::{Token, TokenKind};
use crate::text::fold_case;
use crate::tree::{Kind, Name};

/// So many names are searched one by one, which is quicker than a map for most formulas.
const FEW: usize = 16;

#[derive(Default)]
pub struct Bound {
    /// What the formula itself has bound each name to, innermost last. Most formulas need neither
    /// map, and even an empty one takes time to drop.
    own: Option<NameMap<Vec<Kind>>>,
    /// The name last read, by its last byte and length, to try before any search.
    recent: [u32; 32],
    /// The names after the first few.
    names: Option<NameMap<u32>>,
    /// The functions that the formula defines.
    pub functions: Option<crate::maps::NameSet>,
}

impl Parser<'_> {
    #[inline]
    pub(super) fn push_variable(&mut self, name: &str, token: Token) {
        if self.has_locals()
            && let Some(kind) = self.own_binding(name)
        {
            return self.push_node(kind, token.span);
        }
        let name = self.intern(name, token);
        let has_constant = self.tree.names[name as usize].constant.is_some();
        let or_constant =
            has_constant && token.kind != TokenKind::QuotedName && !self.needs_brackets(name);
        self.push_node(Kind::Variable { name, or_constant }, token.span);
    }

    /// Whether the name's constant is a built-in one that the dialect writes only as `pi()`.
    fn needs_brackets(&self, name: u32) -> bool {
        self.table.constants_need_brackets && self.table.constant(self.tree.name(name)).is_some()
    }

    /// If the dotted name just passed starts at a local, reads it as fields of that, and gives
    /// whether the operand is complete.
    pub(super) fn path_from_local(
        &mut self,
        name: &str,
        token: Token,
    ) -> Result<Option<bool>, Error> {
        let Some((first, _)) = name.split_once('.') else { return Ok(None) };
        let Some(kind @ Kind::Local(local)) = self.own_binding(first) else { return Ok(None) };
        let is_plain = self.plain_lets.is_some_and(|lets| lets.contains(&(local as usize)));
        // `geo.area(r)` is a call of that name, unless it is a macro's method.
        let is_called = self.token.is(Symbol::OpenRound)
            && !self.dialect.is_on(Switch::RustPaths)
            && (self.grammar.function(name).is_some() || self.dialect.is_on(Switch::LateFunctions));
        if is_plain || is_called || self.is_local(name) || !self.table.has_data {
            return Ok(None);
        }
        self.needs.record_lets = true;
        let dot = token.span.start + first.len() as u32;
        self.push_node(kind, Span { end: dot, ..token.span });
        self.path(Span { start: dot + 1, ..token.span }).map(Some)
    }

    /// A new local with the token's name, unless the token cannot be one.
    pub(super) fn add_local(&mut self, token: Token) -> Option<u32> {
        let written = &self.source[token.span.range()];
        let spelling = match token.kind {
            TokenKind::Name if self.table.reserved_value(written).is_none() => token.span,
            TokenKind::QuotedName => self.tree.add_spelling(&string::unquote(written)),
            _ => return None,
        };
        self.tree.locals.push(spelling);
        Some(self.tree.locals.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn has_locals(&self) -> bool {
        self.bound.own.is_some()
    }

    #[inline]
    pub(super) fn intern(&mut self, name: &str, token: Token) -> u32 {
        let slot = name.bytes().last().map_or(0, usize::from).wrapping_add(name.len()) % 32;
        let likely = self.bound.recent[slot];
        if (likely as usize) < self.tree.names.len() && self.tree.is_named(likely, name) {
            return likely;
        }
        self.bound.recent[slot] = self.find_or_add(name, token);
        self.bound.recent[slot]
    }

    #[inline(never)]
    fn find_or_add(&mut self, name: &str, token: Token) -> u32 {
        let count = self.tree.names.len();
        let early = (0..count.min(FEW) as u32).find(|&index| self.tree.is_named(index, name));
        if let Some(index) = early.or_else(|| self.bound.names.as_ref()?.get(name).copied()) {
            return index;
        }
        if count >= FEW {
            self.bound.names.get_or_insert_default().insert(name.into(), count as u32);
        }
        let text = if token.kind == TokenKind::QuotedName {
            self.tree.add_spelling(name)
        } else {
            token.span
        };
        let may_be_constant = self.grammar.registry.is_some()
            || self.dialect.special_words().may_hold(name.as_bytes());
        self.tree.names.push(Name { text, constant: None });
        if may_be_constant {
            self.tree.names[count].constant = self.grammar.constant(name);
            self.needs.null |= name == "null";
        }
        count as u32
    }

    pub(super) fn is_local(&self, name: &str) -> bool {
        self.own_binding(name).is_some()
    }

    #[inline]
    fn own_binding(&self, name: &str) -> Option<Kind> {
        self.bound.own.as_ref()?.get(&*self.key_of(name))?.last().copied()
    }

    fn key_of<'n>(&self, name: &'n str) -> Cow<'n, str> {
        if self.dialect.is_on(Switch::IgnoreCase) { fold_case(name).into() } else { name.into() }
    }

    fn bindings_of_local(&mut self, local: u32) -> &mut Vec<Kind> {
        let key = self.key_of(self.tree.spelling(self.tree.locals[local as usize])).into_owned();
        self.bound.own.get_or_insert_default().get_or_insert_with(key, Vec::new)
    }

    pub(super) fn bind(&mut self, local: u32) {
        self.bindings_of_local(local).push(Kind::Local(local));
    }

    pub(super) fn unbind(&mut self, local: u32) {
        self.bindings_of_local(local).pop();
    }

    /// Under `ignore_case`, every later spelling of an assigned name must see the assignment.
    pub(super) fn note_assignment(&mut self, name: u32) {
        if self.dialect.is_on(Switch::IgnoreCase) {
            let or_constant = self.tree.names[name as usize].constant.is_some();
            let key = fold_case(self.tree.name(name));
            self.bound
                .own
                .get_or_insert_default()
                .insert(key, alloc::vec![Kind::Variable { name, or_constant }]);
        }
    }
}
