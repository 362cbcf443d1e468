//! Formal atomic models.
