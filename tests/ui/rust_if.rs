fn main() {
    let _ = expr::expr!(|x| "if x > 0 { x } else { 0 }");
}
