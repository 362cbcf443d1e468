//! When machine code is made.

/// When code is compiled to machine code. It changes no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compilation {
    /// Once it has run some thousands of times.
    WhenHot,
    /// Never.
    Never,
    /// Before its first run, and again whenever it has met something new. That is for tests.
    Always,
}
