fn main() {
    let _ = expr::eval!("`Engine RPM` * 2");
}
