fn main() {
    let _ = expr::expr!(|v: &[f64]| -> [f64; 2] { "map(v, x => x * 2)" });
}
