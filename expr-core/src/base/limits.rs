//! The limits that keep untrusted text from exhausting time, memory or the stack.

use core::fmt;

const MIB: usize = 1 << 20;

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Limits::source_bytes`].
    SourceBytes,
    /// See [`Limits::nesting`].
    Nesting,
    /// See [`Limits::nodes`].
    Nodes,
    /// See [`Limits::built_bytes`].
    BuiltBytes,
    /// See [`Limits::scanned_bytes`].
    ScannedBytes,
    /// See [`Limits::steps`].
    Steps,
}

/// The name of the setter in [`Limits`].
impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl Limit {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::SourceBytes => "source_bytes",
            Self::Nesting => "nesting",
            Self::Nodes => "nodes",
            Self::BuiltBytes => "built_bytes",
            Self::ScannedBytes => "scanned_bytes",
            Self::Steps => "steps",
        }
    }
}

/// How much a formula may ask for. The defaults are safe for text from strangers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Limits {
    /// The longest text, in bytes. The default is 1 MiB.
    pub source_bytes: usize,
    /// How deep brackets, calls, prefix operators, right-to-left chains and lists within lists
    /// may go. The default is 256.
    pub nesting: usize,
    /// The most nodes after expanding definitions, substitutions and derivatives. The default is
    /// 1,000,000.
    pub nodes: usize,
    /// The most bytes of strings and lists that one evaluation builds, counted as if nothing were
    /// shared. The default is 16 MiB.
    pub built_bytes: usize,
    /// The most bytes of strings and lists that one evaluation scans. The default is 256 MiB.
    pub scanned_bytes: usize,
    /// The most steps of one evaluation. Each item that is walked counts once for each node of its
    /// lambda, and at least once. The default is 10,000,000.
    pub steps: usize,
}

impl Limits {
    /// The default limits.
    pub const fn new() -> Self {
        Self {
            source_bytes: MIB,
            nesting: 256,
            nodes: 1_000_000,
            built_bytes: 16 * MIB,
            scanned_bytes: 256 * MIB,
            steps: 10_000_000,
        }
    }

    /// Sets the longest text, in bytes. Texts past 1 GiB are always refused.
    pub const fn source_bytes(mut self, bytes: usize) -> Self {
        self.source_bytes = bytes;
        self
    }

    /// Sets how deep a formula, or a list that it builds, may nest.
    pub const fn nesting(mut self, levels: usize) -> Self {
        self.nesting = levels;
        self
    }

    /// Sets the most nodes after expansion. More than 2³⁰ are always refused.
    pub const fn nodes(mut self, nodes: usize) -> Self {
        self.nodes = nodes;
        self
    }

    /// Sets the most bytes of strings and lists that one evaluation builds.
    pub const fn built_bytes(mut self, bytes: usize) -> Self {
        self.built_bytes = bytes;
        self
    }

    /// Sets the most bytes of strings and lists that one evaluation scans.
    pub const fn scanned_bytes(mut self, bytes: usize) -> Self {
        self.scanned_bytes = bytes;
        self
    }

    /// Sets the most steps that one evaluation takes through lambdas and ranges.
    pub const fn steps(mut self, steps: usize) -> Self {
        self.steps = steps;
        self
    }

    /// The value in force for `limit`.
    #[must_use]
    pub fn get(&self, limit: Limit) -> usize {
        // Positions and node indices are stored in 32 bits.
        const INDEXABLE: usize = 1 << 30;
        match limit {
            Limit::SourceBytes => self.source_bytes.min(INDEXABLE),
            Limit::Nesting => self.nesting,
            Limit::Nodes => self.nodes.min(INDEXABLE),
            Limit::BuiltBytes => self.built_bytes,
            Limit::ScannedBytes => self.scanned_bytes,
            Limit::Steps => self.steps,
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
