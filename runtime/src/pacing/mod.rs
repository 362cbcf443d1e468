//! Running against the wall clock.
