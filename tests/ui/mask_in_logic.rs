fn main() {
    let _ = expr::expr!(|flags: u8| "(flags & 8) != 0");
}
