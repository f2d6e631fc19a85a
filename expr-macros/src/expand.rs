//! The expansions of `expr!`, `eval!` and `parse!`.

use expr_core::check::check;
use expr_core::error::Suggester;
use expr_core::ir::Folding;
use expr_core::lower::{Refusal, Wanted, lower};
use expr_core::tree::{Grammar, Tree};
use expr_core::{Error, ErrorKind, Type};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};

use crate::arguments::{Arguments, spelling};
use crate::bind::{self, Reach, Variables};
use crate::diagnose::{Mistakes, Result, refuse, unsupported};
use crate::emit::{self, Facade};
use crate::signature::{Kind, Parameter, Shape, Width};
use crate::{constant, floats};

/// A formula and the Rust signature that it is to have.
pub struct Function<'a> {
    pub facade: &'a Facade,
    pub tree: &'a Tree,
    pub parameters: &'a [Parameter],
    pub result: Option<&'a Shape>,
    pub is_checked: bool,
    pub reach: Reach<'a>,
    /// The span of the formula's literal.
    pub literal: Span,
}

/// A Rust expression over the parameters, and its type less the `Result` of `checked`.
pub struct Body {
    pub tokens: TokenStream,
    pub shape: Shape,
    /// Whether it can stand in a `const`.
    pub is_literal: bool,
}

impl Function<'_> {
    pub fn width(&self) -> Width {
        Width::of(self.parameters, self.result)
    }

    /// With `as_literal`, a formula that needs no data is evaluated now.
    pub fn body(&self, as_literal: bool) -> Result<Body> {
        let tree = self.tree;
        self.check_slices()?;
        let variables = Variables::bind(tree, self.parameters, self.reach, self.literal)?;
        let callees = bind::callees(tree, self.literal)?;
        variables.with_inputs(tree, |inputs| {
            let inputs = if callees.is_empty() { inputs } else { inputs.with_captured_calls() };
            check(tree, &inputs).map_err(|errors| {
                let errors = errors.into_iter().map(|error| self.explain(error)).collect();
                floats::explain(tree, &inputs, errors)
            })?;
            if as_literal && variables.origins.is_empty() && constant::is_pure(tree) {
                let (value, shape) = constant::literal(tree, self.result, self.facade)?;
                let tokens = if self.is_checked { self.facade.ok(&value) } else { value };
                let tokens = emit::hidden_from_clippy(emit::braced(tokens));
                return Ok(Body { tokens, shape, is_literal: true });
            }
            let folding = match self.width() {
                Width::F64 => Folding::Portable,
                Width::F32 => Folding::F32,
            };
            let wanted = self.result.map_or(Wanted::Natural, Shape::wanted);
            let program = lower(tree, &inputs, folding, wanted)
                .map_err(|(Refusal::Type(error) | Refusal::Dynamic(error))| self.explain(error))?;
            Ok(emit::body(self, &program, &variables.origins, &callees)?)
        })
    }

    /// A number is converted on the way in, but a slice would have to be copied.
    fn check_slices(&self) -> Result<()> {
        for parameter in self.parameters {
            if matches!(parameter.kind, Kind::Slice(width) if width != self.width()) {
                let float = self.width().name();
                let message = format!(
                    "this formula computes in `{float}`, so `{}` must be a `&[{float}]`",
                    parameter.name
                );
                return Err(self.tree.blame(self.tree.nodes.root(), unsupported(message)).into());
            }
        }
        Ok(())
    }

    /// Adds what only the macro knows.
    fn explain(&self, error: Error) -> Error {
        match (error.kind(), self.reach, self.result) {
            (ErrorKind::UnknownVariable { name, .. }, Reach::Listed(listed), _) => {
                let error =
                    match Suggester::default().nearest(name, listed.iter().map(String::as_str)) {
                        Some(nearest) => error.with_hint(format!("did you mean `{nearest}`?")),
                        None => error,
                    };
                error.with_note("with `capture(…)`, only the listed names come from the scope")
            }
            (ErrorKind::WrongType { expected, found: Type::Float, .. }, _, Some(Shape::Int(_)))
                if expected == &[Type::Int] && error.hint().is_none() =>
            {
                error.with_hint("`int(…)` drops the fraction")
            }
            _ => error,
        }
    }
}

impl Arguments {
    fn shape(&self) -> Option<&Shape> {
        self.result.as_ref().map(|(_, shape)| shape)
    }

    fn function<'a>(
        &'a self,
        facade: &'a Facade,
        tree: &'a Tree,
        parameters: &'a [Parameter],
        reach: Reach<'a>,
    ) -> Function<'a> {
        let (result, is_checked, literal) =
            (self.shape(), self.checked.is_some(), self.literal.span());
        Function { facade, tree, parameters, result, is_checked, reach, literal }
    }

    /// The body of a form that sees the surrounding scope.
    fn body_in_scope(&self, parameters: &[Parameter], as_literal: bool) -> Result<TokenStream> {
        let listed = self.captures.as_ref().map(|(_, names)| names.as_slice());
        let is_parameter = |name: &&syn::Ident| parameters.iter().any(|p| p.name == spelling(name));
        if let Some(name) = listed.unwrap_or_default().iter().find(is_parameter) {
            return Err(Mistakes::at(name.span(), format!("`{name}` is a parameter already")));
        }
        let listed: Option<Vec<_>> = listed.map(|names| names.iter().map(spelling).collect());
        let reach = listed.as_deref().map_or(Reach::Everything, Reach::Listed);
        let tree = bind::parse(&self.literal.value(), self.dialect, parameters, reach)?;
        let facade = Facade::new(self.facade.clone());
        Ok(self.function(&facade, &tree, parameters, reach).body(as_literal)?.tokens)
    }
}

/// `expr!`
pub fn closure(arguments: &Arguments) -> Result<TokenStream> {
    if let Some((_, parameters)) = &arguments.parameters {
        let body = arguments.body_in_scope(parameters, false)?;
        return Ok(emit::closure(arguments.mover.to_token_stream(), parameters, body));
    }
    let capture = arguments.captures.as_ref().map(|(span, _)| *span);
    refuse(capture, "`capture` needs a parameter list: `|x| \"…\"`, or `|| \"…\"` for none")?;
    let tree = bind::parse(&arguments.literal.value(), arguments.dialect, &[], Reach::Nothing)?;
    let width = Width::of(&[], arguments.shape());
    let parameters: Vec<_> =
        bind::distinct_variables(&tree).map(|name| Parameter::float(name.into(), width)).collect();
    let facade = Facade::new(arguments.facade.clone());
    let body = arguments.function(&facade, &tree, &parameters, Reach::Nothing).body(false)?;
    Ok(emit::closure(TokenStream::new(), &parameters, body.tokens))
}

/// `eval!`
pub fn in_place(arguments: &Arguments) -> Result<TokenStream> {
    let list = arguments.parameters.as_ref().map(|(span, _)| *span);
    refuse(list, "`eval!` takes no parameters: it reads the scope; `expr!` makes a closure")?;
    arguments.body_in_scope(&[], true)
}

/// `parse!`
pub fn validated(arguments: &Arguments) -> Result<TokenStream> {
    let misplaced = arguments.closure_syntax().or(arguments.checked);
    refuse(misplaced, "`parse!` takes only a formula, a dialect and the dialect's options")?;

    let (source, dialect) = (arguments.literal.value(), arguments.dialect);
    let tree = Grammar { dialect, ..Grammar::default() }.parse(&source)?;
    Variables::of_any_type(&tree).with_inputs(&tree, |inputs| {
        let mut errors = check(&tree, &inputs).err().unwrap_or_default();
        // What the parser left for the scope can be known only at run time.
        errors.retain(|error| !matches!(error.kind(), ErrorKind::UnknownFunction { .. }));
        if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
    })?;
    let parse = Facade::new(arguments.facade.clone()).private("parse_validated");
    let dialect = dialect.to_string();
    Ok(quote!(#parse(#source, #dialect)))
}
