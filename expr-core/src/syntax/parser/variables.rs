//! Names that are not called: locals, variables and constants.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::Parser;
use crate::dialect::Switch;
use crate::maps::NameMap;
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
    /// The names after the first few.
    names: Option<NameMap<u32>>,
}

impl Parser<'_> {
    #[inline]
    pub(super) fn push_variable(&mut self, name: &str, token: Token) {
        if let Some(kind) = self.own_binding(name) {
            return self.push_node(kind, token.span);
        }
        let name = self.intern(name, token);
        let has_constant = self.tree.names[name as usize].constant.is_some();
        let or_constant = has_constant && token.kind != TokenKind::QuotedName;
        self.push_node(Kind::Variable { name, or_constant }, token.span);
    }

    #[inline]
    pub(super) fn intern(&mut self, name: &str, token: Token) -> u32 {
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
        }
        count as u32
    }

    pub(super) fn is_local(&self, name: &str) -> bool {
        self.own_binding(name).is_some()
    }

    #[inline]
    fn own_binding(&self, name: &str) -> Option<Kind> {
        self.bound.own.as_ref()?.get(&*self.key(name))?.last().copied()
    }

    fn key<'n>(&self, name: &'n str) -> Cow<'n, str> {
        if self.dialect.is_on(Switch::IgnoreCase) { fold_case(name).into() } else { name.into() }
    }

    fn bindings_of_local(&mut self, local: u32) -> &mut Vec<Kind> {
        let key = self.key(self.tree.spelling(self.tree.locals[local as usize])).into_owned();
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
