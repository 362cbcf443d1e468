//! The protocol engine of Mooney and Sarjoughian's "A Framework for Executable UML Models".
//!
//! The [`Coordinator`] owns the clock. Below it is a tree of [coupled models](coupled), with an
//! [atomic model simulator](atomic) at each leaf. They share nothing, and talk only by [signals](signal), each with
//! its parent or its parts. A [host](host) carries the signals between the models on one thread, and a
//! [worker](worker) is a host on a thread of its own.

mod atomic;
mod coordinator;
mod coupled;
mod host;
mod signal;
mod worker;

pub(crate) use coordinator::Coordinator;
