expr::include_formulas!("formulas/absent.expr");

fn main() {}
