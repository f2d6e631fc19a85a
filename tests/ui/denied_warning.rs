fn main() {
    let _ = expr::expr!(|x| "x // 2", deny_warnings);
}
