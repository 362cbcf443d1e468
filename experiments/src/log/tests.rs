//! Tests of the format, and of replay.
