//! What the lexer hands to the parser.

use crate::span::Span;

macro_rules! symbols {
    ($($symbol:ident $text:literal)*) => {
        /// An operator, bracket or keyword of any dialect.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Symbol { $($symbol,)* }

        impl Symbol {
            pub const ALL: &[Self] = &[$(Self::$symbol,)*];

            #[inline]
            pub const fn text(self) -> &'static str {
                match self { $(Self::$symbol => $text,)* }
            }
        }
    };
}

symbols! {
    Plus "+" Minus "-" Star "*" Slash "/" Percent "%" Caret "^" StarStar "**" Bang "!"
    EqualEqual "==" Equal "=" BangEqual "!=" LessGreater "<>"
    Less "<" LessEqual "<=" Greater ">" GreaterEqual ">=" LessLess "<<" GreaterGreater ">>"
    AmpAmp "&&" Amp "&" PipePipe "||" Pipe "|" Question "?" Colon ":" Comma "," Semicolon ";"
    OpenRound "(" CloseRound ")" OpenSquare "[" CloseSquare "]" Squared "²" Cubed "³"
    PlusEqual "+=" MinusEqual "-=" StarEqual "*=" SlashEqual "/=" PercentEqual "%="
    CaretEqual "^=" AmpAmpEqual "&&=" PipePipeEqual "||="
    And "and" Or "or" Not "not" In "in" Let "let"
}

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

    /// Whether it is a name or a literal.
    #[inline]
    pub fn is_atom(&self) -> bool {
        !matches!(self.kind, TokenKind::Symbol(_) | TokenKind::End)
    }
}
