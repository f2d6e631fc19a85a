fn main() {
    let code = 49_u8;
    let _ = expr::eval!("upper(code) + lower(code)");
}
