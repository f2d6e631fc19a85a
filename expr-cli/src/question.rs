//! What the command line asks, once or of each record: a formula, a system, or a formula of a
//! system's results.

use std::path::Path;

use expr::{Context, Expression, System, Value};

use crate::failure::{Failure, Result};
use crate::output::Answer;
use crate::records::Record;
use crate::session::{Rewrite, Session};

pub struct Question<'a> {
    system: Option<System>,
    formula: Option<Expression>,
    rewrite: Option<&'a Rewrite>,
}

impl<'a> Question<'a> {
    /// Leaves the warnings with the session.
    pub fn read(
        session: &mut Session,
        system: Option<&Path>,
        formula: Option<&str>,
        rewrite: Option<&'a Rewrite>,
    ) -> Result<Self> {
        let system = system.map(|path| session.parser.system_file(path)).transpose()?;
        let mut variables = rewrite.map(|rewrite| rewrite.derivatives.clone()).unwrap_or_default();
        if let Some(system) = &system {
            if let Some(name) = system.outputs().find(|name| session.has_variable(name)) {
                let reason =
                    format!("{name:?} is a result of the system, and cannot be given a value");
                return Err(Failure::Usage(reason));
            }
            session.keep_warnings(system.warnings(), &[]);
            variables.extend(system.outputs().map(String::from));
        }
        let formula = formula.map(|text| session.parse(text, &variables)).transpose()?;
        Ok(Self { system, formula, rewrite })
    }

    /// Results win over variables, and variables over the record's fields. No assignment outlasts
    /// the record.
    pub fn answer(&self, session: &Session, record: &Record) -> Result<Answer> {
        let inputs = (&session.variables, record);
        let results = self
            .system
            .as_ref()
            .map_or_else(|| Ok(Context::new()), |system| system.eval(&inputs))?;
        match (&self.formula, self.rewrite) {
            (Some(formula), None) => Ok(Answer::Value(formula.eval(&(&results, &inputs))?)),
            (Some(formula), Some(rewrite)) => {
                let fields = record.iter().map(|(name, field)| (name.as_str(), Value::from(field)));
                let variables = session.variables.iter().map(|(name, value)| (name, value.clone()));
                session.rewrite(formula.clone(), rewrite, fields.chain(variables).collect())
            }
            (None, _) => {
                let names = self.system.iter().flat_map(System::outputs);
                Ok(Answer::Results(
                    names.filter_map(|name| Some((name.into(), results.get(name)?))).collect(),
                ))
            }
        }
    }
}
