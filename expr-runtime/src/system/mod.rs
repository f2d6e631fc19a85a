//! Named formulas that use each other.

mod compile;
mod scope;
#[cfg(feature = "serde")]
mod stored;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use expr_core::check::{Input, Inputs, check};
use expr_core::error::Suggester;
use expr_core::math::Budget;
use expr_core::system::System as Links;
use expr_core::tree::Tree;
use expr_core::{Error, Scope, Type, Value, Warning};

use crate::{Context, Errors, Expression, Parser, Result};
use scope::Results;

/// Named formulas that use each other, in any order.
///
/// It comes from [`Parser::system`], from pairs of a name and a text, or through serde from a map.
/// It is cheap to clone, and can be shared between threads. An error gives the name of the formula
/// that it is in as [`Error::formula`]. The parser's limits hold for the system as a whole.
#[derive(Clone)]
pub struct System {
    links: Arc<Links>,
    /// In the order that they were written.
    expressions: Arc<[Expression]>,
}

impl Parser {
    /// Reads a system: `margin = revenue - cost; revenue = price * units;`.
    ///
    /// The text is that of a [formula file](Self::define), but a formula may use those below it,
    /// and names that nothing defines. A function in it may use only the constants above it.
    ///
    /// # Errors
    ///
    /// Any mistake in the text, a name defined twice, or formulas that use each other in a circle.
    pub fn system(&self, text: &str) -> Result<System> {
        Links::read(self.grammar(), text).map(System::new)
    }

    /// As [`system`](Self::system), from a file in UTF-8, UTF-16 or UTF-32. Its errors name the
    /// file, line and column, also those that come later.
    ///
    /// # Errors
    ///
    /// Those of `system`, and a file that cannot be read.
    #[cfg(feature = "std")]
    pub fn system_file(&self, path: impl AsRef<std::path::Path>) -> Result<System> {
        let (path, grammar) = (path.as_ref(), self.grammar());
        let in_file = |error: Error| error.in_file(path.to_string_lossy());
        let text = expr_core::definitions::read_file(path, &grammar.limits);
        let (mut links, trees) =
            text.and_then(|text| Links::read(grammar, &text)).map_err(in_file)?;
        links.path = Some(path.to_string_lossy().into());
        links.warnings =
            links.warnings.into_iter().map(|warning| warning.changed(in_file)).collect();
        Ok(System::new((links, trees)))
    }

    /// As [`system`](Self::system), from the name and the text of each formula. An error points
    /// into the text of its own formula.
    ///
    /// # Errors
    ///
    /// Those of `system`, and a name that is empty or reserved.
    pub fn system_from_pairs(
        &self,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<System> {
        let owners: Vec<_> = pairs.into_iter().collect();
        let pairs: Vec<_> =
            owners.iter().map(|(name, text)| (name.as_ref(), text.as_ref())).collect();
        Links::from_pairs(self.grammar(), &pairs).map(System::new)
    }
}

impl System {
    fn new((links, trees): (Links, Vec<Tree>)) -> Self {
        Self {
            links: Arc::new(links),
            expressions: trees.into_iter().map(Expression::new).collect(),
        }
    }

    /// The names that its formulas read and none defines, in order of first appearance. Constants
    /// are left out.
    #[must_use]
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.links.inputs.iter().map(AsRef::as_ref)
    }

    /// The names of its formulas, in the order that they were written.
    #[must_use]
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.links.names()
    }

    /// The formula of this name. Its [`variables`](Expression::variables) are what it reads directly.
    #[must_use]
    pub fn formula(&self, name: &str) -> Option<&Expression> {
        self.links.position(name).map(|index| &self.expressions[index])
    }

    /// All that a formula needs, directly or not: the inputs, and then the other formulas in the
    /// order that they are computed. For any other name there is nothing.
    pub fn dependencies(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.links.dependencies(name).into_iter()
    }

    /// The formulas that need an input or a formula, directly or not, in the order that they are
    /// computed. These are the ones that may change when it does.
    pub fn dependents(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.links.dependents(name).into_iter()
    }

    /// The places where the text is valid, but probably not what was meant.
    #[must_use]
    pub fn warnings(&self) -> Vec<Warning> {
        self.links.warnings.clone()
    }

    /// Evaluates each formula once, and gives every result under its name. A formula wins over a
    /// variable of the same name in `scope`.
    ///
    /// # Errors
    ///
    /// The first error of a formula, as from [`Expression::eval`].
    pub fn eval(&self, scope: &(impl Scope + ?Sized)) -> Result<Context> {
        self.eval_in(&scope)
    }

    fn eval_in(&self, inputs: &dyn Scope) -> Result<Context> {
        let links = &*self.links;
        let mut budget = Budget::new(&links.grammar.limits);
        let mut values = vec![Value::Empty; self.expressions.len()];
        for &index in &links.order {
            let scope =
                Results { links, uses: &links.formulas[index].uses, values: &values, inputs };
            let formula = &self.expressions[index];
            values[index] = (formula.program().run_within(
                formula.tree(),
                &scope,
                &mut budget,
                &mut Vec::new(),
            ))
            .map_err(|error| links.blame(index, links.suggest(error, &mut Suggester::default())))?;
        }
        Ok(self.outputs().zip(values).collect())
    }

    /// Checks every formula against the names and types of the inputs, as
    /// [`Expression::validate`] does, and gives the type of each of the [`outputs`](Self::outputs).
    ///
    /// # Errors
    ///
    /// Every unknown name and type error, in order of position.
    pub fn validate(&self, inputs: &[(&str, Type)]) -> Result<Vec<Type>, Errors> {
        let (names, types): (Vec<_>, Vec<_>) =
            inputs.iter().map(|&(name, value_type)| (name, Input::Of(value_type))).unzip();
        let summaries = || {
            let tree = self
                .assemble(&names, &self.outputs().collect::<Vec<_>>())
                .map_err(|error| vec![error])?;
            let inputs = Inputs::typed(&tree, &names, &types).map_err(|error| vec![error])?;
            let checked = check(&tree, &inputs.with_groups())?;
            Ok(Links::outputs_of(&tree)
                .into_iter()
                .map(|at| checked.shape(at).types.summary())
                .collect())
        };
        summaries().map_err(|errors: Vec<Error>| {
            let mut suggester = Suggester::default();
            let placed = |error| self.links.locate(self.links.suggest(error, &mut suggester));
            Errors(errors.into_iter().map(placed).collect())
        })
    }

    fn assemble(&self, inputs: &[&str], outputs: &[&str]) -> Result<Tree> {
        let trees: Vec<_> = self.expressions.iter().map(Expression::tree).collect();
        self.links.assemble(&trees, inputs, outputs)
    }
}

/// Reads the standard dialect.
impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Parser::default().system(text)
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.outputs().zip(self.expressions.iter().map(Expression::text)))
            .finish()
    }
}
