//! Text to tree: `lexer` cuts tokens, `parser` arranges them, `expand` replaces calls to
//! definitions, and `mistakes` words what is wrong.

mod expand;
mod lexer;
mod mistakes;
mod names;
mod number;
mod parser;
mod readings;
mod string;
mod token;

use alloc::sync::Arc;

pub use mistakes::unknown_late_function;
pub use names::Function;
pub use token::Symbol;
pub(crate) use {
    expand::expand,
    lexer::Lexer,
    mistakes::unexpected,
    parser::binding,
    token::{Token, TokenKind},
};

use crate::registry::Registry;
use crate::span::Span;
use crate::tree::Tree;
use crate::{Dialect, Error, Limit, Limits};

/// Everything that decides how a text is read.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub dialect: Dialect,
    pub limits: Limits,
    pub registry: Option<Arc<Registry>>,
}

impl Grammar {
    #[inline]
    pub fn parse(&self, source: &str) -> Result<Tree, Error> {
        self.check_length(source)?;
        let mut tree = Tree::new(source, self);
        parser::parse(self, source, &mut tree)
            .map_err(|error| readings::note_other_readings(self, source, error).in_text(source))?;
        expand::expand(&mut tree).map_err(|error| error.in_text(source))?;
        Ok(tree)
    }

    #[inline]
    pub(crate) fn check_length(&self, source: &str) -> Result<(), Error> {
        let longest = self.limits.get(Limit::SourceBytes);
        if source.len() <= longest {
            return Ok(());
        }
        // Only the part within the limit is kept, so that refusing costs no more than that.
        let kept = &source[..source.floor_char_boundary(longest)];
        let error = Error::limit(Limit::SourceBytes, &self.limits);
        Err(error.at(Span::new(kept.len(), kept.len())).in_text(kept))
    }
}
