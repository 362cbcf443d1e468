//! Checking a scenario's expectations on every behaviour of its model.
//!
//! ```
//! use evtick_experiments::Scenario;
//! use evtick_experiments::verification::{Bounds, Conclusion, Verification};
//! use evtick_xml::Files;
//!
//! let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
//!   <state id="waiting">
//!     <transition ev:after="rand.uniform(1, 3.001)" target="answered"/>
//!     <transition ev:after="3" target="late"/>
//!   </state>
//!   <final id="answered"/> <final id="late"/>
//! </scxml>"#;
//! let scenario = "model = 'call.scxml' \n expect = [{ that = \"In('answered')\" }]";
//! let files = Files::in_memory([("call.scxml", chart), ("call.toml", scenario)]);
//! let verification = Verification::new(Scenario::read(&files, "call.toml").unwrap()).unwrap();
//! let report = verification.run(&Bounds::default(), 0, |_progress| true)?;
//! assert_eq!(report.conclusion(), Conclusion::Fails);
//! assert_eq!(report.counterexample().unwrap().time, 3.0);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```
//!
//! The `transition_cache` runs the model's own code, once for each situation of each atomic. The `explorer` puts those
//! transitions together into cycles, as a system for `evtick_search`. A `survey` searches that, and starts again
//! whenever its `abstraction` has forgotten too much or too little. A trail to a failure becomes a `witness`, which the
//! ordinary engine has to confirm.

mod abstraction;
mod bounds;
mod confirmation;
mod explorer;
mod global_state;
mod json;
mod monitors;
mod oracle;
mod orders;
mod packing;
mod plan;
mod report;
mod round;
mod shared_interner;
mod story;
mod stuttering;
mod survey;
mod transition;
mod transition_cache;
mod varint;
mod ways;
mod witness;

use std::num::NonZero;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use evtick_runtime::{Diagnostic, Result, Value};
use evtick_search::Search;

pub use crate::scenario::Environment;
pub use bounds::{Bounds, Progress};
pub use confirmation::Counterexample;
pub use report::{Checked, Conclusion, PointReport, Report, Unreached};
pub use story::Step;

use crate::{Scenario, Test};
use plan::Plan;
use report::undecided;
use survey::{Control, Survey};

const PATIENCE: Duration = Duration::from_millis(100);

/// A scenario whose model, environment and expectations have been found valid, ready to be verified.
#[derive(Debug)]
pub struct Verification(Test);

impl Verification {
    /// Checks the expressions and the environment, and loads the model at every point.
    pub fn new(scenario: Scenario) -> Result<Verification, Vec<Diagnostic>> {
        if scenario.setup(0, 0).is_ok_and(|setup| setup.saved_run().is_some()) {
            let error =
                Diagnostic::error(format!("`{}` starts from a snapshot, and a search starts at time 0", scenario.name));
            return Err(vec![error.with_help("let `model` name the model itself")]);
        }
        let test = Test::new(scenario)?;
        (0..test.scenario().points()).try_for_each(|point| Plan::new(test.scenario(), point, false).map(drop))?;
        Ok(Verification(test))
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        self.0.scenario()
    }

    /// The warnings about the model.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }

    /// Searches each point on `jobs` threads, or on all cores for 0. The report does not depend on their number.
    ///
    /// `goes_on` is asked on this thread ten times a second. If it says no, what is left stays undecided.
    pub fn run(&self, bounds: &Bounds, jobs: usize, mut goes_on: impl FnMut(&Progress) -> bool) -> Result<Report> {
        let jobs = if jobs == 0 { std::thread::available_parallelism().map_or(1, NonZero::get) } else { jobs };
        let (started, mut interruption) = (Instant::now(), None);
        let mut interrupt = |progress: &Progress| {
            let overdue = bounds.time.filter(|&time| started.elapsed() >= time).map(|time| {
                undecided(format!(
                    "the search has reached its limit of {} s (--max-time)",
                    Value::Number(time.as_secs_f64())
                ))
            });
            interruption = interruption
                .take()
                .or(overdue)
                .or_else(|| (!goes_on(progress)).then(|| undecided("the search was interrupted")));
            interruption.clone()
        };
        let verify = |point| {
            let mut search = |may_be_trial| -> Result<_> {
                let plan =
                    Plan::new(self.scenario(), point, may_be_trial).map_err(|mut errors| errors.swap_remove(0))?;
                survey(&plan, bounds, jobs, &mut interrupt).map(|(survey, interruption)| (plan, survey, interruption))
            };
            let (plan, survey, interruption) = match search(true)? {
                (plan, survey, _) if plan.is_trial && !survey.is_clean() => search(false)?,
                found => found,
            };
            Ok(PointReport::new(survey, &plan, bounds, interruption))
        };
        Ok(Report { points: (0..self.scenario().points()).map(verify).collect::<Result<_>>()? })
    }
}

/// Waits for another thread to search, and stops it once `interrupt` gives a reason.
fn survey(
    plan: &Plan,
    bounds: &Bounds,
    jobs: usize,
    interrupt: &mut impl FnMut(&Progress) -> Option<Diagnostic>,
) -> Result<(Survey, Option<Diagnostic>)> {
    let (control, (sender, result)) = (&Control::default(), mpsc::channel());
    let mut look = || {
        let progress = control.progress.lock().map(|progress| *progress).unwrap_or_default();
        interrupt(&progress).inspect(|_| control.stop.store(true, Ordering::Relaxed))
    };
    let mut interruption = look();
    std::thread::scope(|scope| {
        let search = move || _ = sender.send(Survey::make(plan, bounds, jobs, control));
        let spawned = std::thread::Builder::new().stack_size(Search::STACK_BYTES).spawn_scoped(scope, search);
        spawned.map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        loop {
            match result.recv_timeout(PATIENCE) {
                Ok(survey) => return Ok((survey, interruption)),
                Err(RecvTimeoutError::Timeout) => interruption = interruption.or_else(&mut look),
                Err(RecvTimeoutError::Disconnected) => return Err(Diagnostic::error("the search has broken off")),
            }
        }
    })
}
