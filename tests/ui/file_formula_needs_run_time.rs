mod physics {
    expr::include_formulas!("formulas/dynamic.expr");
}

fn main() {
    physics::range(1);
}
