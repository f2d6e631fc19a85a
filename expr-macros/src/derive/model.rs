//! What a type shows to formulas, read from its definition and its `#[expr(…)]` attributes.

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;
use syn::{
    Attribute, Data, DeriveInput, Error, Ident, LitStr, Member, Path, Result, Type, Variant,
};

pub enum Model<'a> {
    /// A struct, without its skipped fields.
    Record(Vec<Field<'a>>),
    /// A tuple struct of one field, which reads as that field.
    Newtype(&'a Type),
    /// An enum without data, with the name of each variant.
    Names(Vec<(&'a Ident, String)>),
}

pub struct Field<'a> {
    pub name: String,
    pub member: Member,
    pub ty: &'a Type,
}

impl<'a> Model<'a> {
    pub fn read(input: &'a DeriveInput) -> Result<Self> {
        match &input.data {
            Data::Struct(_) if input.attrs.iter().any(is_packed) => Err(Error::new_spanned(
                &input.ident,
                "formulas read fields by reference, which a packed struct does not allow",
            )),
            Data::Struct(data) => Self::of_struct(&data.fields),
            Data::Enum(data) => Self::of_enum(data.variants.iter()),
            Data::Union(data) => Err(Error::new(
                data.union_token.span,
                "`Fields` is for a struct or an enum without data, not a union",
            )),
        }
    }

    fn of_struct(all: &'a syn::Fields) -> Result<Self> {
        let (mut fields, mut names) = (Vec::new(), Names::default());
        for (field, member) in all.iter().zip(all.members()) {
            let options = Options::read(&field.attrs)?;
            let (name, span) = match (options.rename, &field.ident) {
                _ if options.skip.is_some() => continue,
                (Some(name), _) => (name.value(), name.span()),
                (None, Some(name)) => (name.unraw().to_string(), name.span()),
                (None, None) if all.len() == 1 => return Ok(Self::Newtype(&field.ty)),
                (None, None) => {
                    let message = "a formula needs a name for this field: \
                                   add `#[expr(rename = \"…\")]` or `#[expr(skip)]`";
                    return Err(Error::new_spanned(&field.ty, message));
                }
            };
            fields.push(Field { name: names.add(name, span, "field")?, member, ty: &field.ty });
        }
        Ok(Self::Record(fields))
    }

    fn of_enum(all: impl Iterator<Item = &'a Variant>) -> Result<Self> {
        let (mut variants, mut names) = (Vec::new(), Names::default());
        for Variant { attrs, ident, fields, .. } in all {
            let options = Options::read(attrs)?;
            if let Some(span) = options.skip {
                return Err(Error::new(
                    span,
                    "only a field can be skipped: each variant needs a name",
                ));
            }
            if !fields.is_empty() {
                let message = format!(
                    "a formula reads an enum as the name of its variant, so `{ident}` cannot hold \
                     data; put `#[expr(skip)]` on the fields of this type instead"
                );
                return Err(Error::new_spanned(fields, message));
            }
            let (name, span) = match options.rename {
                Some(name) => (name.value(), name.span()),
                None => (ident.unraw().to_string(), ident.span()),
            };
            variants.push((ident, names.add(name, span, "variant")?));
        }
        Ok(Self::Names(variants))
    }

    /// The types that must implement `Fields`.
    pub fn types(&self) -> Vec<&'a Type> {
        match self {
            Self::Record(fields) => fields.iter().map(|field| field.ty).collect(),
            Self::Newtype(inner) => vec![inner],
            Self::Names(_) => Vec::new(),
        }
    }
}

/// The path in `#[expr(crate = …)]`, for a program that has the library under another name.
pub fn library(attributes: &[Attribute]) -> Result<Option<Path>> {
    let mut library = None;
    for_each_option(attributes, |option| {
        if !option.path.is_ident("crate") {
            return Err(option
                .error("a type takes only `crate = path`; `rename` and `skip` go on its fields"));
        }
        let path = option.value().and_then(Path::parse_mod_style);
        let path = path.map_err(|_| option.error("write `crate = path`, without quotes"))?;
        set_once(&mut library, path, &option)
    })?;
    Ok(library)
}

/// The options of a field or a variant.
#[derive(Default)]
struct Options {
    rename: Option<LitStr>,
    skip: Option<Span>,
}

impl Options {
    fn read(attributes: &[Attribute]) -> Result<Self> {
        let mut options = Self::default();
        for_each_option(attributes, |option| {
            if option.path.is_ident("rename") {
                let name = option.value().and_then(syn::parse::ParseBuffer::parse);
                let name = name.map_err(|_| option.error("write `rename = \"name\"`"))?;
                set_once(&mut options.rename, name, &option)
            } else if !option.path.is_ident("skip") {
                Err(option.error("unknown option: write `rename = \"name\"` or `skip`"))
            } else if option.input.is_empty() || option.input.peek(syn::Token![,]) {
                set_once(&mut options.skip, option.path.span(), &option)
            } else {
                Err(option.error("`skip` takes no value"))
            }
        })?;
        match (&options.rename, options.skip) {
            (Some(name), Some(_)) => {
                Err(Error::new(name.span(), "what is skipped has no name: keep `rename` or `skip`"))
            }
            _ => Ok(options),
        }
    }
}

fn for_each_option(
    attributes: &[Attribute],
    mut read: impl FnMut(ParseNestedMeta) -> Result<()>,
) -> Result<()> {
    let mut ours = attributes.iter().filter(|attribute| attribute.path().is_ident("expr"));
    ours.try_for_each(|attribute| attribute.parse_nested_meta(&mut read))
}

fn set_once<T>(slot: &mut Option<T>, value: T, option: &ParseNestedMeta) -> Result<()> {
    match slot.replace(value) {
        Some(_) => Err(option.error("this option is given twice")),
        None => Ok(()),
    }
}

fn is_packed(attribute: &Attribute) -> bool {
    let is_packed = |token| matches!(token, TokenTree::Ident(word) if word == "packed");
    let words = attribute.meta.require_list().map(|list| list.tokens.to_token_stream());
    attribute.path().is_ident("repr") && words.is_ok_and(|words| words.into_iter().any(is_packed))
}

#[derive(Default)]
struct Names(BTreeSet<String>);

impl Names {
    fn add(&mut self, name: String, span: Span, what: &str) -> Result<String> {
        if name.is_empty() {
            Err(Error::new(span, "a name cannot be empty"))
        } else if self.0.insert(name.clone()) {
            Ok(name)
        } else {
            Err(Error::new(
                span,
                format!("another {what} is already called `{}`", name.escape_debug()),
            ))
        }
    }
}
