fn main() {
    let _ = expr::eval!(-> u8 { "2^8" });
}
