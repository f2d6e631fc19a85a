fn main() {
    let flag = true;
    let _ = expr::eval!("flag == true", dialect = expr_eval);
}
