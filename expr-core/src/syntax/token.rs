//! What the lexer hands to the parser.

use crate::dialect::Symbol;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    Float(f64),
    /// A number with no point or exponent that fits `i64`.
    Whole(i64),
    /// The span includes the quotes, and the escapes are not yet read.
    String,
    Name,
    /// The span includes the back-quotes.
    QuotedName,
    Symbol(Symbol),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

impl Token {
    #[inline]
    pub fn is(&self, symbol: Symbol) -> bool {
        matches!(self.kind, TokenKind::Symbol(found) if found == symbol)
    }

    /// Whether it is a name, bare or in back-quotes.
    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Name | TokenKind::QuotedName)
    }

    /// Whether it is a name or a literal.
    #[inline]
    pub fn is_atom(&self) -> bool {
        !matches!(self.kind, TokenKind::Symbol(_) | TokenKind::End)
    }
}
