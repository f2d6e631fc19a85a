fn main() {
    let spans = [0..1_u8];
    let _ = expr::eval!("len(sort(spans))");
}
