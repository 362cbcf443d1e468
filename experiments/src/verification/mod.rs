//! Checking a scenario's expectations on every behaviour of its model.
