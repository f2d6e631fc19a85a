//! Named formulas that use each other.
