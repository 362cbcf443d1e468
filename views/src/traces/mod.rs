//! Runs in the formats of trace viewers.
