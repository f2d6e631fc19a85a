fn main() {
    let _ = expr::expr!("country == 'DE' || country == 'AT'");
}
