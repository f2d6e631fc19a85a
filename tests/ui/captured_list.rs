fn main() {
    let _ = expr::eval!("samples[0] + samples[1]");
}
