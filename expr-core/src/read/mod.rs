//! Reading a formula from start to end: its length, its syntax, and then its expansion.

mod readings;

use crate::dialect::Switch;
use crate::span::Span;
use crate::text::truncated;
use crate::tree::{Grammar, Tree};
use crate::{Error, Limit, algebra, syntax};

#[doc(hidden)]
impl Grammar {
    #[inline]
    pub fn parse(&self, source: &str) -> Result<Tree, Error> {
        self.check_length(source)?;
        let mut tree = Tree::new(source, self);
        syntax::parse(self, source, &mut tree)
            .map_err(|error| readings::note_other_readings(self, source, error).in_text(source))?;
        (algebra::expand(&mut tree).and_then(|()| syntax::compile_patterns(&mut tree)))
            .map_err(|error| error.in_text(source))?;
        if self.dialect.is_on(Switch::DenyWarnings)
            && let Some(warning) = syntax::warnings(&tree, &|_| None).into_iter().next()
        {
            return Err(warning.into());
        }
        Ok(tree)
    }

    #[inline]
    pub(crate) fn check_length(&self, source: &str) -> Result<(), Error> {
        let longest = self.limits.get(Limit::SourceBytes);
        if source.len() <= longest {
            return Ok(());
        }
        // Only the part within the limit is kept, so that refusing costs no more than that.
        let kept = truncated(source, longest);
        let error = Error::limit(Limit::SourceBytes, &self.limits);
        Err(error.at(Span::new(kept.len(), kept.len())).in_text(kept))
    }
}
