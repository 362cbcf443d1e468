//! The four kinds of document beside charts. None of them knows the loader, the checks or the exports.
//!
//! `coupled` and `activity` are two ways to wire what `composite` has read and expanded.

pub mod activity;
pub(crate) mod composite;
pub(crate) mod coupled;
pub mod formal;
pub(crate) mod xml_devs;
