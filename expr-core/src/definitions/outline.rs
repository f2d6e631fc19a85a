//! Cuts a formula file into definitions, without yet reading their bodies.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Parameter;
use crate::dialect::Symbol;
use crate::maps::NameSet;
use crate::span::Span;
use crate::syntax::{Lexer, Token, TokenKind, unexpected};
use crate::tree::{Grammar, RustType};
use crate::{Error, ErrorKind};

pub struct File {
    /// With no byte-order mark, and `\n` for each line break.
    pub text: Arc<str>,
    pub outlines: Vec<Outline>,
}

impl File {
    /// In a system, an error names the formula that it is in.
    pub fn read(grammar: &Grammar, text: &str, is_system: bool) -> Result<Self, Error> {
        grammar.check_length(text)?;
        let text: Arc<str> =
            text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").into();
        let outlines =
            read(&text, grammar, is_system).map_err(|error| error.in_text(Arc::clone(&text)))?;
        let (file, mut seen) = (Self { text, outlines }, NameSet::default());
        match file
            .outlines
            .iter()
            .find(|outline| !seen.insert(grammar.dialect.key(file.name(outline))))
        {
            Some(outline) if is_system => {
                Err(file.duplicate(outline).in_formula(file.name(outline)))
            }
            Some(outline) => Err(file.duplicate(outline)),
            None => Ok(file),
        }
    }

    pub fn name(&self, outline: &Outline) -> &str {
        &self.text[outline.name.range()]
    }

    /// The body as it stands in the file, with its comments.
    pub fn commented_body(&self, outline: &Outline) -> &str {
        &self.text[outline.body_start as usize..outline.body_end as usize]
    }

    pub fn duplicate(&self, outline: &Outline) -> Error {
        let error = Error::new(ErrorKind::DuplicateDefinition { name: self.name(outline).into() });
        error.at(outline.name).in_text(Arc::clone(&self.text))
    }
}

pub struct Outline {
    pub name: Span,
    pub doc: Vec<String>,
    /// `None` for a constant.
    pub parameters: Option<Vec<Parameter>>,
    /// With spaces for its comments, so that every dialect can read it.
    pub body: String,
    pub body_start: u32,
    /// Where its `;` stands, after any comment.
    body_end: u32,
}

struct Reader<'a> {
    text: &'a str,
    grammar: &'a Grammar,
    lexer: Lexer<'a>,
    token: Token,
    previous_end: usize,
}

/// `file = { name [ "(" parameters ")" ] "=" formula ";" }`, where the last `;` is optional.
fn read(text: &str, grammar: &Grammar, is_system: bool) -> Result<Vec<Outline>, Error> {
    let mut lexer = Lexer::new(text, grammar.dialect).with_comments();
    let token = lexer.next_token()?;
    let mut reader = Reader { text, grammar, lexer, token, previous_end: 0 };
    let mut outlines = Vec::new();
    while reader.token.kind != TokenKind::End {
        if !reader.eat(Symbol::Semicolon)? {
            let name = &text[reader.token.span.range()];
            let is_named = is_system && reader.token.kind == TokenKind::Name;
            outlines.push(
                reader
                    .definition()
                    .map_err(|error| if is_named { error.in_formula(name) } else { error })?,
            );
        }
    }
    Ok(outlines)
}

impl Reader<'_> {
    fn advance(&mut self) -> Result<Token, Error> {
        self.previous_end = self.token.span.end as usize;
        let next = self.lexer.next_token()?;
        Ok(core::mem::replace(&mut self.token, next))
    }

    fn eat(&mut self, symbol: Symbol) -> Result<bool, Error> {
        if self.token.is(symbol) { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expected(&self, what: &'static str) -> Error {
        unexpected(self.text, self.token, what)
            .with_hint("write `name = formula;` or `name(a, b) = formula;`")
    }

    fn name(&mut self) -> Result<Span, Error> {
        if self.grammar.is_plain_name(&self.text[self.token.span.range()]) {
            Ok(self.advance()?.span)
        } else {
            Err(self.expected("a name"))
        }
    }

    fn definition(&mut self) -> Result<Outline, Error> {
        let doc = doc_comment(
            &self.text[self.previous_end..self.token.span.start as usize],
            self.previous_end == 0,
        );
        let name = self.name()?;
        let parameters = if self.eat(Symbol::OpenRound)? { Some(self.parameters()?) } else { None };
        if !self.eat(Symbol::Equal)? {
            return Err(self.expected("`=`"));
        }
        if self.token.is(Symbol::Equal)
            || self.token.is(Symbol::Semicolon)
            || self.token.kind == TokenKind::End
        {
            return Err(self.expected("a formula"));
        }
        let body_start = self.token.span.start;
        let body = self.body()?;
        Ok(Outline { name, doc, parameters, body, body_start, body_end: self.token.span.start })
    }

    /// `parameters = { name [ ":" type ] "," }`, where the last `,` is optional.
    fn parameters(&mut self) -> Result<Vec<Parameter>, Error> {
        let mut parameters = Vec::new();
        while !self.eat(Symbol::CloseRound)? {
            let name = self.text[self.name()?.range()].into();
            let (rust_type, written) = if self.eat(Symbol::Colon)? {
                self.parameter_type()?
            } else {
                (RustType::F64, "f64".into())
            };
            parameters.push(Parameter { name, rust_type, written });
            if !(self.token.is(Symbol::CloseRound)
                || self.eat(Symbol::Comma)?
                || self.eat(Symbol::Semicolon)?)
            {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(parameters)
    }

    /// Up to the `,`, `;` or `)` that is in no bracket. It is read as Rust, whose tokens differ.
    fn parameter_type(&mut self) -> Result<(RustType, String), Error> {
        let (first, mut depth, mut written) = (self.token, 0_usize, String::new());
        loop {
            let text = &self.text[self.token.span.range()];
            let is_type = |c: char| c.is_alphanumeric() || "_&:<>[](),;".contains(c);
            if text.is_empty() || !text.chars().all(is_type) || (depth == 0 && ",;)".contains(text))
            {
                break;
            }
            depth += text.matches(['(', '[', '<']).count();
            depth = depth.saturating_sub(text.matches([')', ']', '>']).count());
            let ends_in_word = written.ends_with(char::is_alphanumeric);
            written +=
                if ends_in_word && text.starts_with(char::is_alphanumeric) { " " } else { "" };
            written += text;
            self.advance()?;
        }
        // A struct's name starts with a capital, so `float` is a mistake.
        let is_misspelt = |rust_type: &RustType| {
            rust_type.has(&|part| *part == RustType::Unknown)
                && !written.contains(char::is_uppercase)
        };
        let rust_type = RustType::parse(&written).filter(|rust_type| !is_misspelt(rust_type));
        rust_type.map(|rust_type| (rust_type, written)).ok_or_else(|| {
            let span = Span { end: first.span.end.max(self.previous_end as u32), ..first.span };
            unexpected(self.text, Token { span, ..first }, "a type")
                .with_hint("write a Rust type, such as `f64`, `i64`, `bool`, `&str`, `&[f64]`, `Option<f64>` or a struct")
        })
    }

    /// Up to the `;` that is in no bracket and ends no `let`.
    fn body(&mut self) -> Result<String, Error> {
        let (mut body, mut depth, mut open_lets) = (String::new(), 0_usize, 0_usize);
        loop {
            match self.token.kind {
                TokenKind::End => return Ok(body),
                TokenKind::Symbol(Symbol::Semicolon) if depth == 0 && open_lets == 0 => {
                    return Ok(body);
                }
                TokenKind::Symbol(Symbol::Semicolon) if depth == 0 => open_lets -= 1,
                TokenKind::Symbol(Symbol::Let) if depth == 0 => open_lets += 1,
                TokenKind::Symbol(Symbol::OpenRound | Symbol::OpenSquare | Symbol::OpenCurly) => {
                    depth += 1;
                }
                TokenKind::Symbol(
                    Symbol::CloseRound | Symbol::CloseSquare | Symbol::CloseCurly,
                ) => {
                    depth = depth.saturating_sub(1);
                }
                _ => {}
            }
            if !body.is_empty() {
                let gap = self.text[self.previous_end..self.token.span.start as usize].bytes();
                body.extend(gap.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            }
            body += &self.text[self.advance()?.span.range()];
        }
    }
}

/// The comments right above a definition. `gap` is all the space and comments before it.
fn doc_comment(mut gap: &str, starts_the_file: bool) -> Vec<String> {
    let mut lines: Vec<&str> = Vec::new();
    // A comment on the line of the definition before belongs to that one.
    let mut is_trailing = !starts_the_file;
    loop {
        let rest = gap.trim_start_matches(|character| character != '/');
        let breaks = gap[..gap.len() - rest.len()].matches('\n').count();
        if breaks > 1 || is_trailing {
            lines.clear();
        }
        is_trailing &= breaks == 0;
        if let Some(comment) = rest.strip_prefix("//") {
            let end = comment.find('\n').unwrap_or(comment.len());
            lines.push(comment[..end].trim_start_matches('/'));
            gap = &comment[end..];
        } else if let Some((comment, after)) =
            rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/"))
        {
            lines.extend(
                comment
                    .trim_matches('*')
                    .trim()
                    .lines()
                    .map(|line| line.trim().trim_start_matches('*')),
            );
            gap = after;
        } else {
            return lines
                .iter()
                .map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end().into())
                .collect();
        }
    }
}
