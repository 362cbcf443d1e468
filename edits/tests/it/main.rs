//! Edits, judged by the exact text that they leave and by the loader.

mod charts;
mod files;
mod language;
mod misuse;
mod networks;
mod random;
mod renames;
mod support;
