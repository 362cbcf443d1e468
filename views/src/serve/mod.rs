//! The live debugger.
