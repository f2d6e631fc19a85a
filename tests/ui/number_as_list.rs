fn main() {
    let n = 3_u8;
    let _ = expr::eval!("n[0] + count(n, x => x > 1)");
}
