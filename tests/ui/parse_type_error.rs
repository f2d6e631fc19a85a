fn main() {
    let _ = expr::parse!("price * 'two'");
}
