//! How large and how deep a UML model may be.

/// How many vertices and transitions a state machine may have, with its submachines copied in.
pub(crate) const MAX_ELEMENTS: usize = 100_000;

/// How deep states may nest.
pub(crate) const MAX_DEPTH: usize = 2_000;

/// How many transitions may follow each other through pseudostates, and how deep activities and structures may nest.
pub(crate) const MAX_SEGMENTS: usize = 64;

/// How large a model in an archive, or a translation, may be.
pub(crate) const MAX_BYTES: usize = 64 << 20;
