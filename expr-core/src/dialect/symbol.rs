//! The operators, brackets and keywords of every dialect.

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
    Tilde "~" OpenCurly "{" CloseCurly "}" Dot "." Arrow "=>" QuestionQuestion "??"
    And "and" Or "or" Not "not" In "in" Let "let"
}
