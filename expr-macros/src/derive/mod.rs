//! The expansion of `#[derive(Fields)]`: `model` reads the type, and this module writes its impls.

mod generics;
mod model;

use model::{Field, Model};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::DeriveInput;

pub fn fields(input: TokenStream) -> TokenStream {
    let input: DeriveInput = match syn::parse2(input) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let (library, model) = match model::library(&input.attrs) {
        Ok(library) => (library, Model::read(&input)),
        Err(error) => (None, Err(error)),
    };
    let library = library.map_or_else(|| quote!(::expr), ToTokens::into_token_stream);
    match model {
        Ok(model) => impls(&input, &model, &library),
        // With impls for no fields, the uses of the type add no errors of their own.
        Err(error) => {
            [error.into_compile_error(), impls(&input, &Model::Record(Vec::new()), &library)]
                .into_iter()
                .collect()
        }
    }
}

fn impls(input: &DeriveInput, model: &Model, library: &TokenStream) -> TokenStream {
    let (fields, private) = (quote!(#library::Fields), quote!(#library::__fields));
    let (name, (parameters, arguments, _)) = (&input.ident, input.generics.split_for_impl());
    let bounds = generics::where_clause(&input.generics, &model.types(), &fields);
    let implement = |the_trait: TokenStream, items: TokenStream| {
        quote! {
            #[automatically_derived]
            impl #parameters #the_trait for #name #arguments #bounds { #items }
        }
    };
    // rustc merges the errors for a type that lacks `Fields`, since both uses have its span.
    let (schema, view) = match model {
        Model::Record(_) => {
            (quote!(#private::Schema::of_struct::<Self>()), quote!(#private::View::Record(self)))
        }
        Model::Newtype(inner) => {
            (quote!(<#inner as #fields>::schema()), quote!(<#inner as #fields>::lend(&self.0)))
        }
        Model::Names(variants) => {
            let arms = variants
                .iter()
                .map(|(variant, name)| quote!(Self::#variant {} => #private::View::Text(#name)));
            (
                quote!(#private::Schema::Of(#library::Type::String)),
                quote!(match *self { #(#arms,)* }),
            )
        }
    };
    let borrowing = generics::borrowing_for(input, &quote!('__data));
    let mut impls = implement(
        fields.clone(),
        quote! {
            type Of<'__data> = #borrowing where Self: '__data;
            fn schema() -> #private::Schema { #schema }
            #[inline]
            fn lend(&self) -> #private::View<'_> { #view }
        },
    );
    if let Model::Record(record) = model {
        impls.extend(implement(quote!(#private::Struct), struct_items(record, library)));
        impls.extend(implement(quote!(#library::Scope), scope_items(library)));
    }
    impls
}

fn struct_items(record: &[Field], library: &TokenStream) -> TokenStream {
    let (fields, private) = (quote!(#library::Fields), quote!(#library::__fields));
    let names = record.iter().map(|field| &field.name);
    let types = record.iter().map(|field| field.ty);
    let arms = record.iter().enumerate().map(|(position, Field { member, ty, .. })| {
        quote!(#position => ::core::option::Option::Some(<#ty as #fields>::lend(&self.#member)))
    });
    quote! {
        const NAMES: &'static [&'static ::core::primitive::str] = &[#(#names),*];
        const SCHEMAS: &'static [fn() -> #private::Schema] = &[#(<#types as #fields>::schema),*];
        #[inline]
        fn field_at(
            &self,
            __position: ::core::primitive::usize,
        ) -> ::core::option::Option<#private::View<'_>> {
            match __position { #(#arms,)* _ => ::core::option::Option::None }
        }
    }
}

fn scope_items(library: &TokenStream) -> TokenStream {
    let (private, text) = (quote!(#library::__fields), quote!(&::core::primitive::str));
    quote! {
        fn get(&self, __name: #text) -> ::core::option::Option<#library::Value> {
            #private::get(self, __name)
        }
        fn names(&self) -> #private::Vec<#text> {
            <Self as #private::Struct>::NAMES.to_vec()
        }
        #[inline]
        fn look_up(&self, __name: #text) -> #private::Answer<'_> {
            #private::look_up(self, __name)
        }
    }
}
