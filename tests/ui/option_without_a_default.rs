fn main() {
    let rebate = Some(1.0_f64);
    let _ = expr::eval!("10 - rebate + int(rebate)");
}
