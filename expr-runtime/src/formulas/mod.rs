//! Compiled formulas with several results.
