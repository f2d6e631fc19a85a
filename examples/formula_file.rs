//! One formula file, compiled in for release and loaded at run time for development.

/// The definitions of the file, as Rust functions.
mod projectile {
    expr::include_formulas!("examples/data/projectile.expr");
}

fn main() -> Result<(), expr::Error> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/projectile.expr");
    let parser = expr::Parser::default().define_file(path)?;
    let loaded = parser.parse("range(20, angle)")?.compile(&["angle"])?;

    println!("g is {} m/s²", projectile::g());
    for angle in [15.0, 30.0, 45.0, 60.0] {
        let compiled_in = projectile::range(20.0, angle);
        assert_eq!(compiled_in.to_bits(), loaded.eval(&[angle]).to_bits());
        println!("at {angle}°, 20 m/s carries {compiled_in:.2} m");
    }
    Ok(())
}
