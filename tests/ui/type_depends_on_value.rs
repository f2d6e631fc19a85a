fn main() {
    let _ = expr::expr!(|c: bool| "if(c, 1, 2.5) / 2", dialect = evalexpr);
}
