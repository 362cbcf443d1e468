//! The runtime, through its public interface.

mod cycles;
mod engines_agree;
mod failures;
mod random;
mod signals;
mod structure;
mod support;
mod time;
mod translations;
mod values;
