//! The crate through its public interface. Most tests run on both back ends.

mod analysis;
mod data_model;
mod differential;
mod generator;
mod host;
mod language;
mod limits;
mod patterns;
mod support;
mod types;
