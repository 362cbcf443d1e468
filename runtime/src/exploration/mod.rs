//! Running one transition in every way that it can go, for a search through all of a model's behaviours.
//!
//! The model's own code runs, on a [`Bench`]. What the search does not know, such as the time or a continuous draw, is
//! an [`Unknown`]. It travels as a double that no model uses, so variables and messages carry it like any other. Code
//! that would look at one asks this thread's [`Probe`], which answers from the unknown's range or else guesses. Each
//! guess and each discrete draw is a [`Question`], and the caller runs the transition again for every other answer.
//!
//! An ordinary run meets no unknown, and the hooks lie on paths that it seldom takes.

mod bench;
mod clock;
mod deadlines;
mod draw;
mod draws;
mod numbers;
mod operator;
mod probe;
mod solve;
mod unknown;

pub use bench::{Action, Bench, Delivery, Report};
pub use clock::{NOW, PAST, pending};
pub(crate) use clock::{deadline, seconds};
pub use deadlines::Deadline;
pub use draw::Draw;
pub(crate) use draws::{Course, Guide, Outcomes, refused};
pub use numbers::Relation;
pub use operator::Operator;
pub(crate) use probe::note_shown;
pub use probe::{Doubt, Probe, Question, has_unknowns, is_exploring, is_unknown, unknown_in};
pub use unknown::{Origin, Unknown};
