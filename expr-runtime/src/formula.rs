//! A formula compiled for numbers.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use expr_core::check::{Inputs, check};
use expr_core::ir::{Folding, Program};
use expr_core::lower::{Refusal, Wanted, lower};
use expr_core::tree::Tree;
use expr_core::{Error, ErrorKind};

#[cfg(feature = "jit")]
use crate::jit;
use crate::scalar::{Entry, Fallback, Machine, NUMERIC};
use crate::{Expression, batch};

/// A compiled formula: numbers in, one number out.
///
/// Evaluation takes no lock. It does not allocate either, unless the formula needs more than 128
/// intermediate results at once, or works on strings or lists at run time. Clones share the
/// compiled code.
#[derive(Clone)]
pub struct Formula {
    entry: Entry,
    shared: Arc<Shared>,
    pub(crate) batch_settings: batch::Settings,
    #[cfg(feature = "jit")]
    pub(crate) native: jit::Entry,
}

struct Shared {
    expression: Expression,
    variables: Names,
    engine: Engine,
    plan: batch::LazyPlan,
}

enum Engine {
    Compiled { program: Program, machine: Arc<Machine> },
    Interpreted(Fallback),
}

impl Formula {
    pub(crate) fn new(expression: &Expression, variables: &[&str]) -> Result<Self, Error> {
        let tree = expression.tree();
        let inputs = Inputs::floats(tree, variables)?;
        let types = check(tree, &inputs).map_err(|mut errors| errors.swap_remove(0))?.result();
        let (entry, engine) = match lower(tree, &inputs, Folding::All, Wanted::Number) {
            Ok(program) if program.is_numeric() => {
                let machine = Arc::new(Machine::new(&program, variables.len()));
                (Entry::new(&machine), Engine::Compiled { program, machine })
            }
            // One branch is a number and another is not, and that shows in the result.
            Err(Refusal::Dynamic(error))
                if *error.kind() == ErrorKind::ValueDependentType && !NUMERIC.contains(types) =>
            {
                return Err(error);
            }
            Ok(_) | Err(Refusal::Dynamic(_)) => {
                (Entry::closed(), Engine::Interpreted(Fallback::new(tree, &inputs, types)?))
            }
            Err(Refusal::Type(error)) => return Err(error),
        };
        let (expression, variables) = (expression.clone(), Names::new(variables));
        let shared =
            Arc::new(Shared { expression, variables, engine, plan: batch::LazyPlan::default() });
        Ok(Self {
            entry,
            shared,
            batch_settings: batch::Settings::default(),
            #[cfg(feature = "jit")]
            native: jit::Entry::closed(),
        })
    }

    /// Evaluates the formula on one value for each of its [`variables`](Self::variables).
    ///
    /// A bool result is 1 or 0. A fault, such as an index out of range or an error from a host
    /// function, gives NaN; [`try_eval`](Self::try_eval) tells which.
    ///
    /// # Panics
    ///
    /// If the number of values is wrong.
    #[inline]
    #[must_use]
    #[track_caller]
    pub fn eval(&self, values: &[f64]) -> f64 {
        #[cfg(feature = "jit")]
        if let Some(result) = self.native.call(values) {
            return result;
        }
        match self.entry.call(values) {
            Some(result) => result,
            None => self.eval_without_entry(values),
        }
    }

    /// Like [`eval`](Self::eval), but says what went wrong.
    ///
    /// # Errors
    ///
    /// A fault, with its place in the formula, or a wrong number of values.
    pub fn try_eval(&self, values: &[f64]) -> Result<f64, Error> {
        self.check_count(values.len())?;
        #[cfg(feature = "jit")]
        if let Some(code) = self.native.code() {
            return code.run(values).map_err(|error| error.in_text(self.tree().source()));
        }
        match &self.shared.engine {
            Engine::Compiled { machine, .. } if machine.is_infallible() => Ok(self.eval(values)),
            Engine::Compiled { machine, .. } => {
                machine.run(values).map_err(|error| error.in_text(self.tree().source()))
            }
            Engine::Interpreted(fallback) => fallback.run(self.tree(), values),
        }
    }

    /// The variables that it was compiled for, in the order that it takes their values.
    #[must_use]
    #[inline]
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.shared.variables.iter()
    }

    #[cold]
    #[track_caller]
    fn eval_without_entry(&self, values: &[f64]) -> f64 {
        if let Err(error) = self.check_count(values.len()) {
            panic!("{error}");
        }
        match &self.shared.engine {
            Engine::Compiled { machine, .. } => machine.run_quietly(values),
            Engine::Interpreted(fallback) => fallback.run(self.tree(), values).unwrap_or(f64::NAN),
        }
    }

    /// Refuses a number of values or columns that is not the number of variables.
    pub(crate) fn check_count(&self, found: usize) -> Result<(), Error> {
        let expected = self.variables().len();
        if found == expected {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::wrong_value_count(expected, found)))
        }
    }

    pub(crate) fn lazy_plan(&self) -> &batch::LazyPlan {
        &self.shared.plan
    }

    #[inline]
    pub(crate) fn is_infallible(&self) -> bool {
        matches!(&self.shared.engine, Engine::Compiled { machine, .. } if machine.is_infallible())
    }

    pub(crate) fn tree(&self) -> &Tree {
        self.shared.expression.tree()
    }

    /// The numeric IR, or `None` if the formula runs on the interpreter.
    pub(crate) fn program(&self) -> Option<&Program> {
        match &self.shared.engine {
            Engine::Compiled { program, .. } => Some(program),
            Engine::Interpreted(_) => None,
        }
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Formula")
            .field("text", &self.tree().source())
            .field("variables", &self.variables().collect::<Vec<_>>())
            .field("is_interpreted", &self.program().is_none())
            .finish_non_exhaustive()
    }
}

/// A list of names in two allocations, however many there are.
struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    fn new(names: &[&str]) -> Self {
        let mut text = String::with_capacity(names.iter().map(|name| name.len()).sum());
        let ends = names.iter().map(|name| {
            text.push_str(name);
            text.len()
        });
        Self { ends: ends.collect(), text }
    }

    fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.text[core::mem::replace(&mut start, end)..end])
    }
}
