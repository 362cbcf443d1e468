//! Coupled, formal and activity documents.

pub mod activity;
pub mod check;
pub mod export;
pub mod formal;
mod xml_devs;
