//! Keeps `has(p.x)` from quietly replacing a call of the scope's own `has`, which took numbers.

use expr_core::ops::Op;
use expr_core::tree::{Kind, Tree};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

use crate::emit::Facade;
use crate::names;
use crate::variables::Variables;

/// Code that never runs, and compiles only if each dotted name under `has` passes an `Option`.
pub fn require_options(
    tree: &Tree,
    variables: &Variables,
    facade: &Facade,
    literal: Span,
) -> TokenStream {
    let span = Span::mixed_site().located_at(literal);
    let (facade, mut checks) = (facade.located_at(literal), TokenStream::new());
    for pair in tree.nodes.windows(2) {
        let [Kind::Variable { name, .. }, Kind::Apply { op: Op::Has, .. }] =
            [pair[0].kind, pair[1].kind]
        else {
            continue;
        };
        let (root, words) = names::split(tree.name(name));
        let fields: Vec<_> =
            words.filter_map(|word| names::fields([word].into_iter(), literal).ok()).collect();
        let position = variables.names.iter().position(|own| own == root);
        if let Some(root) = position.filter(|_| !fields.is_empty()).map(|at| &variables.places[at])
        {
            checks.extend(quote_spanned! {span=>
                if false {
                    let __way = #facade::captured::probe(&#root).pass(());
                    #(let __way = #facade::captured::probe(&__way.0 #fields).pass(__way.1);)*
                    #facade::captured::has_an_option(__way.1);
                }
            });
        }
    }
    checks
}
