//! Writes the formulas of the case files to `corpus/seeds`.

use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let directory = root.join("corpus/seeds");
    fs::create_dir_all(&directory)?;
    let seeds = expr_fuzz::input::seeds(&root.join("../tests/cases/data"));
    seeds
        .iter()
        .enumerate()
        .try_for_each(|(n, seed)| fs::write(directory.join(n.to_string()), seed))
}
