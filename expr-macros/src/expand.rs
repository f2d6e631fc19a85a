//! The expansions of `expr!`, `eval!` and `parse!`.

use expr_core::check::{Input, Inputs, check};
use expr_core::maps::NameSet;
use expr_core::tree::{Grammar, RustType, Width};
use expr_core::{ErrorKind, Type};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::arguments::Arguments;
use crate::bind::{self, Reach, Scope};
use crate::diagnose::{Mistakes, Result, refuse};
use crate::emit::{self, Facade};
use crate::function::{Body, Function};
use crate::signature::{Parameter, Parameters};
use crate::variables::Variables;

impl Arguments {
    fn result(&self) -> Option<&RustType> {
        self.result.as_ref().map(|(_, result)| result)
    }

    fn function<'a>(&'a self, facade: &'a Facade, scope: Scope<'a>) -> Function<'a> {
        let (result, is_checked) = (self.result(), self.checked.is_some());
        Function { facade, scope, result, is_checked, may_be_literal: false }
    }

    /// The body of a form that sees the surrounding scope.
    fn body_in_scope(&self, parameters: &[Parameter], may_be_literal: bool) -> Result<Body> {
        let reach =
            self.captures.as_ref().map_or(Reach::Everything, |(_, list)| Reach::Listed(list));
        let scope = Scope { parameters, reach, literal: self.literal.span };
        for capture in scope.captures() {
            if parameters.iter().any(|parameter| parameter.name == capture.name) {
                let message = format!("`{}` is a parameter already", capture.name);
                return Err(Mistakes::at(capture.span, message));
            }
        }
        let tree = scope.parse(&self.literal.text, self.dialect)?;
        let facade = Facade::new(self.facade.clone());
        Function { may_be_literal, ..self.function(&facade, scope) }.body(&tree)
    }

    fn watched(&self, value: TokenStream) -> TokenStream {
        let watch = &self.literal.watch;
        if watch.is_empty() { value } else { quote!({ #watch #value }) }
    }
}

/// `expr!`
pub fn closure(arguments: &Arguments) -> Result<TokenStream> {
    if let Some((_, parameters)) = &arguments.parameters {
        let Body { tokens, untyped, .. } = arguments.body_in_scope(&parameters.names, false)?;
        let (mover, body) = (arguments.mover.to_token_stream(), arguments.watched(tokens));
        return Ok(emit::closure(mover, &parameters.patterns, Width::F64, &untyped, body));
    }
    let capture = arguments.captures.as_ref().map(|(span, _)| *span);
    refuse(capture, "`capture` needs a parameter list: `|x| \"…\"`, or `|| \"…\"` for none")?;
    let scope = Scope { parameters: &[], reach: Reach::Nothing, literal: arguments.literal.span };
    let (source, dialect) = (&arguments.literal.text, arguments.dialect);
    let tree = scope.parse(source, dialect).map_err(|mistakes| {
        let with_scope = Scope { reach: Reach::Everything, ..scope };
        if !source.contains("::") || with_scope.parse(source, dialect).is_err() {
            return mistakes;
        }
        mistakes.first(|error| error.with_hint("a path needs a parameter list, as in `|x| \"…\"`"))
    })?;
    let width = Variables::default().width(&scope, arguments.result());
    let mut parameters = Parameters::default();
    bind::distinct_variables(&tree).for_each(|name| parameters.push_float(name.into(), width));
    let facade = Facade::new(arguments.facade.clone());
    let scope = Scope { parameters: &parameters.names, ..scope };
    let body = arguments.watched(arguments.function(&facade, scope).body(&tree)?.tokens);
    Ok(emit::closure(TokenStream::new(), &parameters.patterns, width, &[], body))
}

/// `eval!`
pub fn in_place(arguments: &Arguments) -> Result<TokenStream> {
    let list = arguments.parameters.as_ref().map(|(span, _)| *span);
    refuse(list, "`eval!` takes no parameters: it reads the scope; `expr!` makes a closure")?;
    Ok(arguments.watched(arguments.body_in_scope(&[], true)?.tokens))
}

/// `parse!`
pub fn validated(arguments: &Arguments) -> Result<TokenStream> {
    let misplaced = arguments.closure_syntax().or(arguments.checked);
    refuse(misplaced, "`parse!` takes only a formula, a dialect and the dialect's options")?;

    let (source, dialect) = (&arguments.literal.text, arguments.dialect);
    let tree = Grammar { dialect, ..Grammar::default() }.parse(source)?;
    let free: NameSet =
        bind::free_names(&tree).map(|(_, name, _)| tree.name(name).into()).collect();
    let names: Vec<&str> = free.iter().map(String::as_str).collect();
    let types = vec![Input::Of(Type::Any); names.len()];
    let mut errors = check(&tree, &Inputs::typed(&tree, &names, &types)?).err().unwrap_or_default();
    // What the parser left for the scope can be known only at run time.
    errors.retain(|error| !matches!(error.kind(), ErrorKind::UnknownFunction { .. }));
    if !errors.is_empty() {
        return Err(errors.into());
    }
    let parse = Facade::new(arguments.facade.clone()).private("parse_validated");
    let dialect = dialect.to_string();
    Ok(arguments.watched(quote!(#parse(#source, #dialect))))
}
