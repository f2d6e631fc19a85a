fn main() {
    let name = "a";
    let _ = expr::eval!("name + 1");
}
