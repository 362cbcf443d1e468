//! UML activities as coupled models.
