fn main() {
    let (name, n) = ("a", 1_u8);
    let _ = expr::eval!("name == n");
}
