fn main() {
    let _ = expr::expr!(
        "let größe = x + 1;
         größe * * 2"
    );
}
