//! The expansion of `#[derive(Fields)]`.

use proc_macro2::TokenStream;

pub fn fields(_: TokenStream) -> TokenStream {
    quote::quote!(::core::compile_error!("`Fields` cannot be derived yet");)
}
