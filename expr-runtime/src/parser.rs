//! A dialect with the application's own names.

use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::definitions;
use expr_core::error::Suggester;
use expr_core::tree::{FunctionBinding, Grammar, Registry};
use expr_core::{Dialect, Error, ErrorKind, Limits, Value, Warning};

use crate::function::{self, IntoFunction};
use crate::{Expression, Result};

/// Reads formulas in one dialect, with the application's constants and functions.
///
/// A name that is added replaces a built-in or an earlier one of the same spelling. A parser is
/// cheap to clone, and can be shared between threads.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Parser {
    grammar: Grammar,
}

impl Parser {
    /// A parser with the dialect's built-ins and the default limits.
    pub fn new(dialect: Dialect) -> Self {
        Self { grammar: Grammar { dialect, ..Grammar::default() } }
    }

    /// Sets the limits, for reading formulas and for all that is done with them.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.grammar.limits = limits;
        self
    }

    /// Adds a constant. As with `pi`, a variable of the same name wins over it.
    ///
    /// # Errors
    ///
    /// A name that no formula could spell.
    pub fn constant(mut self, name: &str, value: impl Into<Value>) -> Result<Self> {
        self.registry_for(name)?.constants.insert(name, Some(value.into()));
        Ok(self)
    }

    /// Adds a function, which runs each time that evaluation reaches a call to it. Its arity and
    /// types come from the closure's signature: see [`IntoFunction`].
    ///
    /// # Errors
    ///
    /// A name that no formula could spell.
    pub fn function<Signature>(
        self,
        name: &str,
        function: impl IntoFunction<Signature>,
    ) -> Result<Self> {
        self.host(name, function::binding(name, function, false))
    }

    /// Adds a function whose result depends on its arguments alone, so that calls to it may be
    /// computed early and merged.
    ///
    /// # Errors
    ///
    /// A name that no formula could spell.
    pub fn pure_function<Signature>(
        self,
        name: &str,
        function: impl IntoFunction<Signature>,
    ) -> Result<Self> {
        self.host(name, function::binding(name, function, true))
    }

    /// Adds the constants and functions of a formula file, in this parser's dialect.
    ///
    /// The text is what `include_formulas!` reads: `g = 9.81; weight(m) = m * g;`. Each definition
    /// may use those above it, and the names that the parser already has. A parameter with no type
    /// is a float. To load a changed file again, start from a clone of the parser without it.
    ///
    /// # Errors
    ///
    /// Any mistake in the text, an unknown name, a type error, recursion, or a name defined twice.
    /// The limits hold for the file as a whole.
    pub fn define(mut self, text: &str) -> Result<Self> {
        self.grammar.define(text)?;
        Ok(self)
    }

    /// As [`define`](Self::define), from UTF-8, UTF-16 or UTF-32.
    ///
    /// # Errors
    ///
    /// Those of `define`, and an encoding that cannot be told.
    pub fn define_bytes(self, bytes: &[u8]) -> Result<Self> {
        self.define(&definitions::decode(bytes)?)
    }

    /// As [`define_bytes`](Self::define_bytes), from a file. Errors name the file, line and column.
    ///
    /// # Errors
    ///
    /// Those of `define_bytes`, and a file that cannot be read.
    #[cfg(feature = "std")]
    pub fn define_file(self, path: impl AsRef<std::path::Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = definitions::read_file(path, &self.grammar.limits);
        let in_file = |error: Error| error.in_file(path.to_string_lossy());
        let earlier = self.grammar.registry.as_ref().map_or(0, |registry| registry.warnings.len());
        let mut parser = text.and_then(|text| self.define(&text)).map_err(in_file)?;
        for warning in &mut parser.registry().warnings[earlier..] {
            *warning = warning.clone().changed(in_file);
        }
        Ok(parser)
    }

    /// The places in its formula files where the text is valid, but probably not what was meant,
    /// in the order that they were read.
    #[must_use]
    pub fn warnings(&self) -> Vec<Warning> {
        self.grammar.registry.as_ref().map_or_else(Vec::new, |registry| registry.warnings.clone())
    }

    /// Removes the function or constant with this name, built-in or added. Another name or an
    /// operator for the same operation stays: removing `fac` leaves `fact` and `5!`.
    ///
    /// # Errors
    ///
    /// There is no such function or constant.
    pub fn remove(mut self, name: &str) -> Result<Self> {
        let (is_function, is_constant) =
            (self.grammar.function(name).is_some(), self.grammar.constant(name).is_some());
        if !is_function && !is_constant {
            let suggestion =
                Suggester::default().nearest(name, self.functions().chain(self.constants()));
            return Err(Error::new(ErrorKind::unknown_function(name, suggestion)));
        }
        if is_function {
            self.registry().functions.insert(name, FunctionBinding::Removed);
        }
        if is_constant {
            self.registry().constants.insert(name, None);
        }
        Ok(self)
    }

    /// Reads a formula.
    ///
    /// # Errors
    ///
    /// A syntax error, an unknown function, a wrong number of arguments, or a limit.
    #[inline]
    pub fn parse(&self, text: &str) -> Result<Expression> {
        self.grammar.parse(text).map(Expression::new)
    }

    /// The name of every function that a formula can call, sorted, for completion and help.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.grammar.function_names().into_iter()
    }

    /// The name of every constant, sorted.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.grammar.constant_names().into_iter()
    }

    /// The dialect that it reads.
    pub fn dialect(&self) -> Dialect {
        self.grammar.dialect
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    #[cfg(feature = "serde")]
    pub(crate) fn in_dialect(&self, dialect: Dialect) -> Self {
        Self { grammar: Grammar { dialect, ..self.grammar.clone() } }
    }

    fn host(mut self, name: &str, host: Arc<expr_core::host::Host>) -> Result<Self> {
        self.registry_for(name)?.functions.insert(name, FunctionBinding::Host(host));
        Ok(self)
    }

    fn registry(&mut self) -> &mut Registry {
        Arc::make_mut(self.grammar.registry.get_or_insert_default())
    }

    /// The registry, if a formula could spell the name.
    fn registry_for(&mut self, name: &str) -> Result<&mut Registry> {
        // `and`, `or` and `not` are keywords, but can be replaced as functions.
        if self.grammar.is_plain_name(name) || self.grammar.dialect.built_in(name).is_some() {
            Ok(self.registry())
        } else {
            Err(function::invalid_name(name))
        }
    }
}
