//! How deep code may nest, and how large a value may be.

/// How deep code may nest. An open bracket counts 4, and each operator or statement around a point counts 1.
pub const MAX_NESTING: usize = 600;

/// How many parts a value that leaves a script may have. Each item, each field and each 16 bytes of text is one.
pub const MAX_VALUE_SIZE: usize = 4_000_000;
