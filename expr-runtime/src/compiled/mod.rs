//! One row of a compiled formula with any number of results, on the best engine that can run it:
//! the JIT, the scalar engine, or the interpreter. `Formula`, `Formulas` and batches all use this.

mod interpreted;
mod names;

use alloc::sync::Arc;

use expr_core::check::{Inputs, check};
use expr_core::ir::{Folding, Program};
use expr_core::lower::{Refusal, Wanted, lower};
use expr_core::tree::Tree;
use expr_core::{Error, ErrorKind};

#[cfg(feature = "jit")]
use crate::jit::{Code, NativeFunction};
use crate::scalar::{self, FastPath, Machine};
use crate::{Expression, results};
use interpreted::{Interpreted, NUMERIC, not_a_number};
use names::Names;

/// Takes an error in a tree that joins several formulas, and points it at the formula at fault.
pub(crate) type Locate = Arc<dyn Fn(Error) -> Error + Send + Sync>;

/// The numeric IR of a function of these floats, or `None` if it needs the interpreter.
/// `wanted` is `Number` or `Numbers`.
pub(crate) fn lower_numeric(
    tree: &Tree,
    variables: &[&str],
    wanted: Wanted,
) -> Result<Option<Program>, Error> {
    let inputs = Inputs::floats(tree, variables)?;
    let typed = check(tree, &inputs).map_err(|mut errors| errors.swap_remove(0))?;
    let result = typed.result();
    let is_one_number = wanted == Wanted::Number;
    match lower(tree, &inputs, &typed, Folding::All, wanted) {
        Ok(program) if program.is_numeric() => {
            // The engines load inputs without checking their indices.
            debug_assert_eq!(program.verify(variables.len()), Ok(()));
            Ok(Some(program))
        }
        Err(Refusal::Type(error)) => Err(error),
        // One branch is a number and another is not, and that shows in the result.
        Err(Refusal::Dynamic(error))
            if *error.kind() == ErrorKind::ValueDependentType
                && is_one_number
                && !NUMERIC.contains(result) =>
        {
            Err(error)
        }
        _ if is_one_number && !result.meets(NUMERIC) => {
            Err(not_a_number(tree, tree.nodes.root(), result.summary()))
        }
        _ => Ok(None),
    }
}

#[derive(Clone)]
pub(crate) struct Compiled {
    fast_path: FastPath,
    #[cfg(feature = "jit")]
    native: NativeFunction,
    shared: Arc<Shared>,
}

struct Shared {
    expression: Expression,
    variables: Names,
    /// Empty for a `Formula`, whose one result has no name.
    result_names: Names,
    result_count: usize,
    is_infallible: bool,
    engine: Engine,
    locate: Option<Locate>,
}

enum Engine {
    Scalar { program: Program, machine: Arc<Machine> },
    Interpreted(Interpreted),
}

impl Compiled {
    /// Without a `program` it runs the expression, which gives a list if the results have names,
    /// and else one number.
    pub fn new(
        expression: Expression,
        variables: &[&str],
        result_names: Option<&[&str]>,
        program: Option<Program>,
        locate: Option<Locate>,
    ) -> Result<Self, Error> {
        let (fast_path, engine) = if let Some(program) = program {
            let machine =
                Arc::new(scalar::compile(&program, &results::of(&program), variables.len()));
            (FastPath::new(&machine), Engine::Scalar { program, machine })
        } else {
            let interpreted =
                Interpreted::new(expression.tree(), variables, result_names.is_some())?;
            (FastPath::closed(), Engine::Interpreted(interpreted))
        };
        let shared = Arc::new(Shared {
            expression,
            variables: Names::new(variables),
            result_names: Names::new(result_names.unwrap_or_default()),
            result_count: result_names.map_or(1, <[_]>::len),
            is_infallible: matches!(&engine, Engine::Scalar { machine, .. } if machine.is_infallible()),
            engine,
            locate,
        });
        Ok(Self {
            fast_path,
            #[cfg(feature = "jit")]
            native: NativeFunction::none(),
            shared,
        })
    }

    /// The only result, or NaN on a fault. Panics on a wrong number of values.
    #[inline]
    #[track_caller]
    pub fn eval_one(&self, values: &[f64]) -> f64 {
        #[cfg(feature = "jit")]
        if let Some(result) = self.native.call(values) {
            return result;
        }
        match self.fast_path.call(values) {
            Some(result) => result,
            None => self.eval_one_slowly(values),
        }
    }

    #[cold]
    #[track_caller]
    fn eval_one_slowly(&self, values: &[f64]) -> f64 {
        let mut result = [0.0];
        self.eval(values, &mut result);
        result[0]
    }

    /// A fault makes every result NaN. Panics on a wrong number of values or results.
    #[inline]
    #[track_caller]
    pub fn eval(&self, values: &[f64], results: &mut [f64]) {
        if let Err(error) = self.check_counts(values.len(), results.len()) {
            panic!("{error}");
        }
        // The interpreter makes an error even when it is told to be quiet.
        drop(self.run(values, results, true));
    }

    pub fn try_eval(&self, values: &[f64], results: &mut [f64]) -> Result<(), Error> {
        self.check_counts(values.len(), results.len())?;
        self.run(values, results, false).map_err(|error| {
            let error = error.in_text(self.expression().text());
            match &self.shared.locate {
                Some(locate) => locate(error),
                None => error,
            }
        })
    }

    #[inline]
    fn run(&self, values: &[f64], results: &mut [f64], is_quiet: bool) -> Result<(), Error> {
        #[cfg(feature = "jit")]
        if let Some(code) = self.native.code() {
            return code.run(values, results, is_quiet);
        }
        match &self.shared.engine {
            Engine::Scalar { machine, .. } => machine.run(values, results, is_quiet),
            Engine::Interpreted(interpreted) => interpreted
                .run(self.expression(), values, results)
                .inspect_err(|_| results.fill(f64::NAN)),
        }
    }

    #[inline]
    pub fn check_counts(&self, values: usize, results: usize) -> Result<(), Error> {
        let Shared { variables, result_count, .. } = &*self.shared;
        if values != variables.len() {
            Err(Error::new(ErrorKind::wrong_value_count(variables.len(), values)))
        } else if results != *result_count {
            Err(Error::new(ErrorKind::wrong_result_count(*result_count, results)))
        } else {
            Ok(())
        }
    }

    /// `None` if it is machine code already, or cannot become that.
    #[cfg(feature = "jit")]
    pub fn jit(&self) -> Result<Option<Self>, Error> {
        let Some(program) = self.program().filter(|_| !self.is_native()) else { return Ok(None) };
        let code = Code::new(program, &results::of(program), self.variables().len())?;
        Ok(code.map(|code| Self { native: NativeFunction::new(code), ..self.clone() }))
    }

    #[cfg(feature = "jit")]
    pub fn is_native(&self) -> bool {
        self.native.code().is_some()
    }

    /// Whether only a wrong count can be an error.
    #[inline]
    pub fn is_infallible(&self) -> bool {
        self.shared.is_infallible
    }

    pub fn expression(&self) -> &Expression {
        &self.shared.expression
    }

    #[inline]
    pub fn variables(&self) -> &Names {
        &self.shared.variables
    }

    pub fn result_names(&self) -> &Names {
        &self.shared.result_names
    }

    /// The numeric IR, or `None` if the formula runs on the interpreter.
    pub fn program(&self) -> Option<&Program> {
        match &self.shared.engine {
            Engine::Scalar { program, .. } => Some(program),
            Engine::Interpreted(_) => None,
        }
    }
}
