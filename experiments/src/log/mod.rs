//! Logs and replay.
