fn main() {
    let _ = expr::expr!("x", dialect = excel);
}
