//! Formula files: constants and functions that later formulas can use.
//!
//! `decode` turns bytes into text, `outline` cuts the text into definitions, and `load` reads each
//! body. Calls to them are expanded in `algebra::expand`.

mod decode;
mod load;
mod outline;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub use crate::tree::{Definition, Parameter};
pub use decode::decode;
#[cfg(feature = "std")]
pub use decode::read_file;
pub(crate) use load::{Loader, explain_missing_semicolon, parse_with_warnings};
pub(crate) use outline::{File, Outline};

use crate::Error;
use crate::tree::Grammar;

impl Grammar {
    /// Adds the definitions of a formula file, and gives them in order.
    pub fn define(&mut self, text: &str) -> Result<Vec<Arc<Definition>>, Error> {
        let file = File::read(self, text, false)?;
        let mut loader = Loader::new(self, &file, &mut file.outlines.iter())?;
        file.outlines.iter().map(|outline| loader.load(self, outline)).collect()
    }
}
