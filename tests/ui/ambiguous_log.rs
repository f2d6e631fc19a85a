fn main() {
    let _ = expr::expr!("log(x)");
}
