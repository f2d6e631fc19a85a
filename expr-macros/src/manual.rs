//! Makes a page of the manual fit for rustdoc, where its links to files would lead nowhere.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;

/// From the page's path within the package, its text as a string literal.
pub fn page(input: TokenStream) -> TokenStream {
    let text = syn::parse2::<LitStr>(input).and_then(|literal| {
        let package = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        let path = Path::new(&package).join(literal.value());
        let page = fs::read_to_string(&path).and_then(|text| relinked(&text, &path));
        page.map_err(|error| syn::Error::new(literal.span(), error))
    });
    text.map_or_else(syn::Error::into_compile_error, |text| quote!(#text))
}

/// A link to a page leads to its module, a chart is embedded, and any other file is only named.
fn relinked(mut rest: &str, page: &Path) -> std::io::Result<String> {
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once("](")
        && let Some((target, after)) = after.split_once(')')
    {
        text.push_str(before);
        rest = after;
        let target = match target.rsplit_once('.') {
            Some((_, "svg")) => data_url(&fs::read(page.with_file_name(target))?),
            _ if target.starts_with("../") => {
                if let Some(opening) = text.rfind('[') {
                    text.remove(opening);
                }
                continue;
            }
            _ => match target.split_once(".md") {
                Some((name, anchor)) => {
                    format!("crate::manual::{}{anchor}", name.replace('-', "_"))
                }
                None => target.into(),
            },
        };
        text.extend(["](", &target, ")"]);
    }
    Ok(text + rest)
}

fn data_url(svg: &[u8]) -> String {
    svg.iter().fold(String::from("data:image/svg+xml,"), |mut url, byte| {
        let _ = write!(url, "%{byte:02X}");
        url
    })
}
