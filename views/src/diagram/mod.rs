//! Models as diagrams.
