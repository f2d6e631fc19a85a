//! `ExprTk`, which is C++.

use std::f64::consts::E;
use std::ffi::CString;

use expr_peers::timing::{Job, Missing};
use exprtk_rs::{Expression, SymbolTable};
use exprtk_sys as sys;

use crate::engines::evaluating;
use crate::list::{VALUES, VARIABLES};
use crate::spelling;

fn expression(formula: &str) -> Result<Expression, Missing> {
    let mut symbols = SymbolTable::new();
    symbols.add_pi();
    symbols.add_constant("e", E)?;
    for (name, value) in VARIABLES.into_iter().zip(VALUES) {
        symbols.add_variable(name, value)?;
    }
    Ok(Expression::new(&spelling::exprtk(formula), symbols)?)
}

pub fn evaluated(formula: &str) -> Result<Job, Missing> {
    let mut expression = expression(formula)?;
    // Looked up once, as a C++ program binds its variables once.
    let variable = expression.symbols().value_cell(0).as_ptr();
    Ok(evaluating(move |a| {
        // SAFETY: the variable is on the heap, and lives as long as `expression`.
        unsafe { variable.write(a) };
        expression.value()
    }))
}

pub fn compiled(formula: &str) -> Result<Job, Missing> {
    expression(formula)?;
    let text = CString::new(spelling::exprtk(formula))?;
    let compiler = Compiler::new()?;
    Ok(Job::building(move || assert!(compiler.compile(&text))))
}

/// A parser and a symbol table that serve every compilation.
struct Compiler {
    parser: *mut sys::CParser,
    symbols: *mut sys::CSymbolTable,
    /// What the symbol table points to.
    _values: Vec<f64>,
}

impl Compiler {
    fn new() -> Result<Self, Missing> {
        let mut values = VALUES.to_vec();
        // SAFETY: the table copies the names, and `values` lives as long as it does.
        unsafe {
            let symbols = sys::symbol_table_new();
            sys::symbol_table_add_pi(symbols);
            sys::symbol_table_add_constant(symbols, c"e".as_ptr(), E);
            for (name, value) in VARIABLES.into_iter().zip(&mut values) {
                sys::symbol_table_add_variable(symbols, CString::new(name)?.as_ptr(), value, false);
            }
            Ok(Self { parser: sys::parser_new(), symbols, _values: values })
        }
    }

    fn compile(&self, text: &CString) -> bool {
        // SAFETY: the parser and the table are live, and the expression is not used once destroyed.
        unsafe {
            let expression = sys::expression_new();
            sys::expression_register_symbol_table(expression, self.symbols);
            let is_compiled = sys::parser_compile(self.parser, text.as_ptr(), expression);
            sys::expression_destroy(expression);
            is_compiled
        }
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        // SAFETY: both were made by `new`, and nothing else refers to them.
        unsafe {
            sys::parser_destroy(self.parser);
            sys::symbol_table_destroy(self.symbols);
        }
    }
}
