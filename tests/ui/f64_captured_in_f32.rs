fn main() {
    let gain = 2.0_f64;
    let _ = expr::expr!(|x: f32| "gain * x");
}
