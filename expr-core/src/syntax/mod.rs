//! Text to tree: `lexer` cuts tokens, `parser` arranges them, and `mistakes` words what is wrong.
//! `desugar` and `patterns` finish the tree, and `warnings` looks for likely mistakes in it.

#![allow(clippy::inline_always, reason = "calls were a third of the time that parsing takes")]

mod desugar;
mod lexer;
mod mistakes;
mod number;
mod parser;
mod patterns;
mod string;
mod token;
mod warnings;

pub use mistakes::{unknown_late_function, unknown_variable};
pub use patterns::compile_patterns;
pub use warnings::{warnings, warnings_in};
pub(crate) use {
    lexer::Lexer,
    mistakes::{dialect_names, method_call, unexpected},
    parser::{binding, parse, plain_lets},
    token::{Token, TokenKind},
};

use crate::tree::Grammar;

impl Grammar {
    /// Whether `name` reads as one name with no back-quotes, and is not reserved.
    pub fn is_plain_name(&self, name: &str) -> bool {
        let token = Lexer::new(name, self.dialect).next_token();
        token.is_ok_and(|token| {
            token.kind == TokenKind::Name && token.span.range() == (0..name.len())
        }) && self.dialect.table().reserved_value(name).is_none()
    }
}
