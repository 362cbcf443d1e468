//! Runs and experiments as HTML.
