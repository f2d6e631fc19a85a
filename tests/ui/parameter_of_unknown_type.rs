fn main() {
    let _ = expr::expr!(|name: String| "len(name)");
}
