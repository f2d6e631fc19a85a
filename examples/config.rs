//! Formulas in a config file, validated as it loads. Run it with `--features serde`.

use expr::{Context, Expression};

#[derive(Debug, serde::Deserialize)]
struct Shop {
    price: Expression,
    shipping: Expression,
    variables: Context,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let text = include_str!("data/shop.toml");
    let shop: Shop = toml::from_str(text)?;
    for base in [20.0, 80.0] {
        // A pair of scopes asks the first, then the second.
        let scope = ([("base", base)], &shop.variables);
        println!("{base}: {:.2} plus {:.2}", shop.price.eval(&scope)?, shop.shipping.eval(&scope)?);
    }

    let mistyped = text.replace("min(", "mni(");
    println!("{}", toml::from_str::<Shop>(&mistyped).unwrap_err());
    Ok(())
}
