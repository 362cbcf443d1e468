//! Warnings about whole models.
