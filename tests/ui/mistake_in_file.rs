mod physics {
    expr::include_formulas!("formulas/misspelt.expr");
}

fn main() {
    let _: f64 = physics::speed(physics::g()) + 1.0;
}
