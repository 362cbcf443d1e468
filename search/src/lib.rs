//! Exhaustive search of a timed system, in dense time.
//!
//! A [`System`] says what follows a state, and which timers are pending there. It never sees a clock. The search keeps
//! a zone over the times that those timers have left, as the state classes of a time Petri net do, and so tries every
//! set of them that can fall due first. A [`Trail`] leads to whatever the system finds, with concrete times.
//!
//! ```
//! use std::sync::atomic::AtomicBool;
//!
//! use evtick_search::{Choices, Delay, Phase, Search, Successor, System, Timer, TimerSet};
//!
//! /// A reply takes from 1 to 3, and is given up after 2.
//! struct Request;
//! const TOO_LATE: u32 = 0;
//!
//! impl System for Request {
//!     fn first(&mut self, _: &mut Choices, to: &mut Successor) {
//!         to.timers.extend([Timer::Started(Delay::between(1, 3)), Timer::Started(Delay::exactly(2))]);
//!     }
//!     fn next(&mut self, _: &[u8], due: TimerSet, _: &mut Choices, to: &mut Successor) {
//!         to.phase = Phase::Over;
//!         to.findings.extend((due == 0b10).then_some(TOO_LATE));
//!     }
//! }
//!
//! let search = Search::run(&mut Request, || Request, 1, &AtomicBool::new(false), |_| true);
//! assert!(search.is_complete());
//! let timetable = search.trail_to(TOO_LATE, &mut Request).unwrap().timetable(&[1]).unwrap();
//! assert_eq!((timetable.times, timetable.delays), (vec![0, 2], vec![3, 2]));
//! ```

// It serves evtick's own verification, and changes with that.
#![doc(hidden)]

mod breadth_first;
mod choices;
mod interner;
mod store;
mod successors;
mod system;
mod timetable;
mod trail;
mod traps;
mod walk;
mod zone;

pub use breadth_first::Search;
pub use choices::Choices;
pub use interner::Interner;
pub use successors::Move;
pub use system::{Delay, Phase, Successor, System, Timer, TimerSet};
pub use timetable::Timetable;
pub use trail::Trail;
pub use walk::walk;
