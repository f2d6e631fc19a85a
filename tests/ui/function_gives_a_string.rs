fn main() {
    let name = |x: f64| x.to_string();
    let _ = expr::expr!(|x| "int(name(x))");
}
