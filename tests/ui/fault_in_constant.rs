fn main() {
    const N: f64 = expr::eval!("1 + [1, 2][2]");
    let _ = N;
}
