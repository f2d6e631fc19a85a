//! Writes the inputs from which the targets start.

use std::path::Path;
use std::{fs, io};

fn write(directory: &Path, seeds: &[Vec<u8>]) -> io::Result<()> {
    fs::create_dir_all(directory)?;
    seeds
        .iter()
        .enumerate()
        .try_for_each(|(n, seed)| fs::write(directory.join(n.to_string()), seed))
}

fn main() -> io::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let cases = expr_fuzz::input::seeds(&root.join("../tests/cases/data"));
    write(&root.join("corpus/seeds"), &cases)?;
    write(&root.join("corpus/loading-seeds"), &expr_fuzz::loading::seeds())
}
