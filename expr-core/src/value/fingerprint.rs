//! Names as two words, which compare without a branch and without following a pointer.

use crate::span::Span;

/// A name within a longer text, ready to be looked up.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    pub span: Span,
    pub print: Fingerprint,
}

impl Spelling {
    pub fn new(text: &str, span: Span) -> Self {
        Self { span, print: Fingerprint::of(&text[span.range()]) }
    }

    /// A scope that can go by the fingerprint never needs this.
    #[inline]
    pub fn within<'t>(&self, text: &'t str) -> &'t str {
        &text[self.span.range()]
    }
}

/// All of a short name and its length, or the two ends of a longer one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint([u64; 2]);

impl Fingerprint {
    /// The most bytes that it holds whole.
    const SHORT: usize = 15;

    #[inline]
    pub fn of(name: &str) -> Self {
        let bytes = name.as_bytes();
        let length = (bytes.len().min(255) as u64) << 56;
        Self(if let (Some(&first), Some(&last)) = (bytes.first_chunk::<8>(), bytes.last_chunk()) {
            [u64::from_le_bytes(first), u64::from_le_bytes(last) >> 8 | length]
        } else if let (Some(&first), Some(&last)) = (bytes.first_chunk::<4>(), bytes.last_chunk()) {
            [u32::from_le_bytes(first).into(), u64::from(u32::from_le_bytes(last)) | length]
        } else if let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) {
            [u32::from_le_bytes([first, bytes[bytes.len() / 2], last, 0]).into(), length]
        } else {
            [0, 0]
        })
    }

    /// Whether no other name has the same fingerprint.
    #[inline]
    pub fn is_unique(self) -> bool {
        self.0[1] >> 56 <= Self::SHORT as u64
    }

    #[inline]
    pub fn hash(self) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = (self.0[0].wrapping_mul(ODD) ^ self.0[1].rotate_left(24)).wrapping_mul(ODD);
        (mixed >> 32 ^ mixed >> 51) as usize
    }
}
