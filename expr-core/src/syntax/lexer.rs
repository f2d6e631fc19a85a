//! Text to tokens. The longest operator wins, and the dialect's table says what else there is.

use unicode_ident::{is_xid_continue, is_xid_start};

use super::token::{Token, TokenKind};
use super::{mistakes, number, string};
use crate::dialect::{Switch, Symbol, Table, WordSieve};
use crate::span::Span;
use crate::{Dialect, Error};

#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    source: &'a str,
    at: usize,
    table: &'static Table,
    special_words: &'static WordSieve,
    point: u8,
    line_comments: bool,
    block_comments: bool,
    free_names: bool,
    dialect: Dialect,
}

impl<'a> Lexer<'a> {
    #[inline]
    pub fn new(source: &'a str, dialect: Dialect) -> Self {
        let point = if dialect.is_on(Switch::DecimalComma) { b',' } else { b'.' };
        let table @ &Table { line_comments, block_comments, free_names, .. } = dialect.table();
        let special_words = dialect.special_words();
        Self {
            source,
            at: 0,
            table,
            special_words,
            point,
            line_comments,
            block_comments,
            free_names,
            dialect,
        }
    }

    /// Formula files have both kinds of comment, whatever the dialect, and a `:` ends a name.
    pub fn with_comments(self) -> Self {
        Self { line_comments: true, block_comments: true, free_names: false, ..self }
    }

    /// Where the last token ended.
    #[inline]
    pub fn position(&self) -> u32 {
        self.at as u32
    }

    pub fn next_token(&mut self) -> Result<Token, Error> {
        self.common_token().map_or_else(|| self.any_token(), Ok)
    }

    /// The next token, if it is one of those that make up most formulas and mean the same in every
    /// dialect. Having no errors to carry, this is several times quicker than the general way.
    fn common_token(&mut self) -> Option<Token> {
        self.common_symbol().or_else(|| self.common_name()).or_else(|| self.common_number())
    }

    #[inline(always)]
    fn take(&mut self, kind: TokenKind, length: usize) -> Token {
        self.at += length;
        Token { kind, span: Span::new(self.at - length, self.at) }
    }

    /// Passes a single space first, whatever follows.
    #[inline(always)]
    pub fn common_symbol(&mut self) -> Option<Token> {
        let bytes = self.source.as_bytes();
        let mut first = *bytes.get(self.at)?;
        if first == b' ' {
            self.at += 1;
            first = *bytes.get(self.at)?;
        }
        let symbol = match CLASSES[usize::from(first)] {
            Class::Bracket(symbol) => symbol,
            Class::Operator(symbol)
                if !matches!(bytes.get(self.at + 1), Some(b'=' | b'*' | b'/')) =>
            {
                symbol
            }
            Class::Comma if self.point == b'.' => Symbol::Comma,
            _ => return None,
        };
        Some(self.take(TokenKind::Symbol(symbol), 1))
    }

    #[inline(always)]
    pub fn common_name(&mut self) -> Option<Token> {
        let rest = self.source.as_bytes().get(self.at..)?;
        if !rest.first()?.is_ascii_alphabetic() {
            return None;
        }
        let mut length = 1;
        while let Some(&byte) = rest.get(length) {
            match CLASSES[usize::from(byte)] {
                Class::Alphanumeric => length += 1,
                Class::Other => return None,
                _ => break,
            }
        }
        (!self.special_words.may_hold(&rest[..length])).then(|| self.take(TokenKind::Name, length))
    }

    #[inline(always)]
    pub fn common_number(&mut self) -> Option<Token> {
        let rest @ [b'0'..=b'9', ..] = self.source.as_bytes().get(self.at..)? else { return None };
        let (kind, length) = number::scan_short(rest, self.point, self.table.si_suffixes)?;
        Some(self.take(kind, length))
    }

    #[inline(never)]
    pub fn any_token(&mut self) -> Result<Token, Error> {
        loop {
            let start = self.at;
            let rest = &self.source.as_bytes()[start..];
            let (kind, length) = match *rest {
                [] => (TokenKind::End, 0),
                [b' ' | b'\t'..=b'\r', ..] => {
                    self.at += 1;
                    continue;
                }
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(start),
                [b'0'..=b'9', ..] => number::scan(self.source, start, self.table, self.point)?,
                [point, b'0'..=b'9', ..] if point == self.point => {
                    number::scan(self.source, start, self.table, self.point)?
                }
                [b'/', b'/', ..] if self.line_comments => {
                    self.at += self.source[start..].find(['\n', '\r']).unwrap_or(rest.len());
                    continue;
                }
                [b'/', b'*', ..] if self.block_comments => {
                    self.at = self.end_of_block_comment(start)?;
                    continue;
                }
                _ => match self.own_symbol(start).or_else(|| symbol(rest)) {
                    Some(symbol) => (TokenKind::Symbol(symbol), symbol.text().len()),
                    None => match self.uncommon(start)? {
                        Some(found) => found,
                        None => continue,
                    },
                },
            };
            self.at += length;
            return Ok(Token { kind, span: Span::new(start, self.at) });
        }
    }

    /// A symbol that only some dialects have, or that this one reads as another.
    #[inline]
    fn own_symbol(&self, start: usize) -> Option<Symbol> {
        let &Table { has_data, loose_punctuation, .. } = self.table;
        Some(match self.source.as_bytes()[start..] {
            [b'{', ..] if has_data => Symbol::OpenCurly,
            [b'}', ..] if has_data => Symbol::CloseCurly,
            [b'=', b'>', ..] if has_data => Symbol::Arrow,
            [b'?', b'?', ..] if has_data => Symbol::QuestionQuestion,
            [b'.', ..]
                if has_data
                    && self.source[start + 1..]
                        .starts_with(|c| is_xid_start(c) || matches!(c, '_' | '`')) =>
            {
                Symbol::Dot
            }
            [b'~', ..] if self.dialect.prefix(Symbol::Tilde).is_some() => Symbol::Tilde,
            [b'[', ..] if loose_punctuation => Symbol::OpenRound,
            [b']', ..] if loose_punctuation => Symbol::CloseRound,
            _ => return None,
        })
    }

    fn end_of_block_comment(&self, start: usize) -> Result<usize, Error> {
        let is_loose = self.table.loose_block_comments;
        let inside = start + if is_loose { 1 } else { 2 };
        match self.source[inside..].find("*/") {
            Some(length) => Ok(inside + length + 2),
            None if is_loose => Ok(self.source.len()),
            None => Err(mistakes::unclosed("/*", start)),
        }
    }

    /// Strings, quoted names and all that is not ASCII. `None` is space, now passed.
    fn uncommon(&mut self, start: usize) -> Result<Option<(TokenKind, usize)>, Error> {
        let character = self.source[start..].chars().next().unwrap_or_default();
        Ok(Some(if let Some(symbol) = self.pasted(character) {
            (TokenKind::Symbol(symbol), character.len_utf8())
        } else if character == '`' {
            (TokenKind::QuotedName, string::quoted_name_length(self.source, start)?)
        } else if character.is_ascii() && self.table.quotes.contains(&(character as u8)) {
            (TokenKind::String, string::length(self.source, start)?)
        } else if is_xid_start(character)
            || (self.free_names && is_free(character) && !matches!(character, '.' | '\''))
        {
            self.word(start)
        } else if character == '$'
            && self.table.leading_dollar
            && self.source[start + 1..].starts_with(is_xid_start)
        {
            (TokenKind::Name, 1 + self.word(start + 1).1)
        } else if is_space(character) {
            self.at += character.len_utf8();
            return Ok(None);
        } else {
            return Err(mistakes::unexpected_character(character, start, self.point));
        }))
    }

    fn pasted(&self, character: char) -> Option<Symbol> {
        self.table.pasted.iter().find(|entry| entry.0 == character).map(|entry| entry.1)
    }

    /// A name, which may be a dotted path, or a keyword.
    #[inline]
    fn word(&self, start: usize) -> (TokenKind, usize) {
        let mut end = start;
        loop {
            end += match self.source.as_bytes()[end..] {
                [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_', ..] => 1,
                [b'.', ..] if self.name_character(end + 1).is_some() => 1,
                [b':', b':', ..]
                    if (self.table.double_colon_in_names
                        || self.dialect.is_on(Switch::RustPaths))
                        && self.name_character(end + 2).is_some() =>
                {
                    2
                }
                [first @ 0x80..=0xFF, ..] if self.name_character(end).is_some() => {
                    first.leading_ones() as usize
                }
                _ if self.free_names => match self.source[end..].chars().next() {
                    Some(character) if is_free(character) => character.len_utf8(),
                    _ => break,
                },
                _ => break,
            };
        }
        let keyword = self.table.keyword(&self.source[start..end]);
        (keyword.map_or(TokenKind::Name, TokenKind::Symbol), end - start)
    }

    fn name_character(&self, at: usize) -> Option<char> {
        let character = self.source[at..].chars().next()?;
        (is_xid_continue(character) && character != '·').then_some(character)
    }
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}

/// Whether the character can be part of a name under [`Table::free_names`].
#[inline]
fn is_free(character: char) -> bool {
    let is_operator =
        matches!(character, '+' | '-' | '*' | '/' | '%' | '^' | '=' | '!' | '<' | '>' | '&' | '|');
    !(is_operator
        || matches!(character, '(' | ')' | ',' | ';' | '"')
        || character.is_control()
        || is_space(character))
}

/// What a byte is to [`Lexer::common_token`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Bracket(Symbol),
    /// One of arithmetic. Only `=`, `*` or `/` can follow it to make another, or a comment.
    Operator(Symbol),
    Alphanumeric,
    Comma,
    Space,
    Other,
}

static CLASSES: [Class; 256] = {
    let (mut table, mut byte) = ([Class::Other; 256], 0);
    while byte < 128 {
        table[byte as usize] = match (byte, symbol(&[byte])) {
            (b'(' | b')', Some(symbol)) => Class::Bracket(symbol),
            (b'+' | b'-' | b'*' | b'/' | b'^', Some(symbol)) => Class::Operator(symbol),
            (b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9', _) => Class::Alphanumeric,
            (b',', _) => Class::Comma,
            (b' ', _) => Class::Space,
            _ => Class::Other,
        };
        byte += 1;
    }
    table
};

#[inline]
const fn symbol(rest: &[u8]) -> Option<Symbol> {
    Some(match rest {
        [b'(', ..] => Symbol::OpenRound,
        [b')', ..] => Symbol::CloseRound,
        [b'+', b'=', ..] => Symbol::PlusEqual,
        [b'+', ..] => Symbol::Plus,
        [b'-', b'=', ..] => Symbol::MinusEqual,
        [b'-', ..] => Symbol::Minus,
        [b'*', b'*', ..] => Symbol::StarStar,
        [b'*', b'=', ..] => Symbol::StarEqual,
        [b'*', ..] => Symbol::Star,
        [b'/', b'=', ..] => Symbol::SlashEqual,
        [b'/', ..] => Symbol::Slash,
        [b'%', b'=', ..] => Symbol::PercentEqual,
        [b'%', ..] => Symbol::Percent,
        [b'^', b'=', ..] => Symbol::CaretEqual,
        [b'^', ..] => Symbol::Caret,
        [b'!', b'=', ..] => Symbol::BangEqual,
        [b'!', ..] => Symbol::Bang,
        [b'=', b'=', ..] => Symbol::EqualEqual,
        [b'=', ..] => Symbol::Equal,
        [b'<', b'=', ..] => Symbol::LessEqual,
        [b'<', b'>', ..] => Symbol::LessGreater,
        [b'<', b'<', ..] => Symbol::LessLess,
        [b'<', ..] => Symbol::Less,
        [b'>', b'=', ..] => Symbol::GreaterEqual,
        [b'>', b'>', ..] => Symbol::GreaterGreater,
        [b'>', ..] => Symbol::Greater,
        [b'&', b'&', b'=', ..] => Symbol::AmpAmpEqual,
        [b'&', b'&', ..] => Symbol::AmpAmp,
        [b'&', ..] => Symbol::Amp,
        [b'|', b'|', b'=', ..] => Symbol::PipePipeEqual,
        [b'|', b'|', ..] => Symbol::PipePipe,
        [b'|', ..] => Symbol::Pipe,
        [b'?', ..] => Symbol::Question,
        [b':', ..] => Symbol::Colon,
        [b',', ..] => Symbol::Comma,
        [b';', ..] => Symbol::Semicolon,
        [b'[', ..] => Symbol::OpenSquare,
        [b']', ..] => Symbol::CloseSquare,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use alloc::string::String;

    use super::{Dialect, Lexer};

    #[test]
    fn the_quick_way_reads_what_the_general_way_does() {
        let characters = || "019.,_eExbinp +-*/^()=:$[#²é".chars().map(Some).chain([None]);
        let pairs = || characters().flat_map(|a| characters().map(move |b| [a, b]));
        let short = pairs().flat_map(|start| {
            characters().map(move |last| start.into_iter().chain([last]).flatten().collect())
        });
        let numbers =
            ["1.1", "0.3", "2.675", "9007199254740993", "0.12345678901234", "123456789012.345"]
                .into_iter()
                .flat_map(|number| {
                    pairs().map(|end| number.chars().chain(end.into_iter().flatten()).collect())
                });
        let texts: alloc::vec::Vec<String> = short.chain(numbers).collect();
        for dialect in Dialect::PRESETS.into_iter().chain([Dialect::STANDARD.decimal_comma(true)]) {
            for text in &texts {
                if let Some(quick) = Lexer::new(text, dialect).common_token() {
                    let general = Lexer::new(text, dialect).any_token().expect(text);
                    assert_eq!((quick.kind, quick.span), (general.kind, general.span), "{text}");
                }
            }
        }
    }
}
