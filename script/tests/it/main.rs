//! The crate through its public interface. Most tests run on both back ends.

mod data_model;
mod support;
