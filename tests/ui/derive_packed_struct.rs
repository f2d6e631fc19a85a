#[derive(expr::Fields)]
#[repr(C, packed)]
struct Header {
    kind: u8,
    length: u32,
    checksum: u32,
}

fn main() {}
