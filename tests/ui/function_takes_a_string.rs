fn main() {
    let width = |text: &str| text.len();
    let _ = expr::expr!(|x| "width(x)");
}
