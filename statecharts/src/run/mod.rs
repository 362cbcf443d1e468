//! A chart as an atomic model.
//!
//! An [`Instance`] is one atomic: the outermost [`Session`](session::Session), those that it has invoked, and their
//! timers. A [`Turn`](turn::Turn) is one session at work during one DEVS transition.

mod actions;
mod chores;
mod defer;
mod deferred;
mod event;
mod explain;
mod guards;
mod instance;
mod invoke;
mod measures;
mod microsteps;
mod react;
mod saved;
mod send;
mod session;
mod time_events;
mod timers;
mod turn;

pub(crate) use instance::{Arguments, Instance};
