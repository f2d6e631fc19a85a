//! The time of a gradient beside that of its formula.

fn main() {}
