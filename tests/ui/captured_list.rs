fn main() {
    let samples = [1.0, 2.0];
    let _ = expr::eval!("samples * 2 + samples");
}
