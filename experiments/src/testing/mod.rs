//! Checking a scenario's expectations.

mod monitor;
mod report;
mod sequence;
mod shuffle;
mod trial;

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Result, Severity, Time};

use crate::query::Involved;
use crate::workers::{Starter, share_out};
use crate::{Coverage, Run, Scenario};
use monitor::Breach;
pub use report::{Failure, TestReport, Verdict};
pub(crate) use sequence::{NEVER_CAME, is_alike};
use trial::{Tester, Trial};

/// A scenario whose model and expectations have been found valid, ready to be tested.
#[derive(Debug)]
pub struct Test {
    scenario: Scenario,
    warnings: Vec<Diagnostic>,
    shuffles: u64,
}

/// Counts the outcomes of one check, and keeps the failure of the earliest run whatever order they come in.
struct Tally<T> {
    verdict: Verdict,
    first: Option<(Run, T)>,
}

impl<T> Tally<T> {
    fn new() -> Tally<T> {
        Tally { verdict: Verdict::default(), first: None }
    }

    fn add(&mut self, run: Run, failure: Option<T>) {
        let Some(failure) = failure else { return self.verdict.passed += 1 };
        self.verdict.failed += 1;
        if self.first.as_ref().is_none_or(|first| run < first.0) {
            self.first = Some((run, failure));
        }
    }

    fn conclude(self, explain: impl FnOnce(Run, T) -> Failure) -> Verdict {
        Verdict { failure: self.first.map(|(run, failure)| explain(run, failure)), ..self.verdict }
    }
}

fn breach_of((error, instant): (Diagnostic, Time)) -> Box<Breach> {
    Box::new(Breach { error, instant, involved: Involved::default() })
}

impl Test {
    /// Checks the expressions, and loads the model at every point.
    pub fn new(scenario: Scenario) -> Result<Test, Vec<Diagnostic>> {
        let warnings = Starter::new(&scenario).validate(scenario.expectations.iter().flat_map(monitor::queries))?;
        Ok(Test { scenario, warnings, shuffles: 0 })
    }

    /// Also repeats each run with this many seeded reorderings of every bag.
    #[must_use]
    pub fn with_shuffles(self, shuffles: u64) -> Test {
        Test { shuffles, ..self }
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The warnings about the model.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Does every run on `jobs` threads, or on all cores for 0. The report does not depend on their number.
    ///
    /// `goes_on` is asked on this thread at least ten times a second. If it says no, there is no report.
    pub fn run(&self, jobs: usize, mut goes_on: impl FnMut() -> bool) -> Result<Option<TestReport>> {
        let scenario = &self.scenario;
        let replications = |point| (0..scenario.replications).map(move |replication| Run::new(point, replication));
        let runs: Vec<Run> = (0..scenario.points()).flat_map(replications).collect();
        let work = |tester: &mut Tester, run, should_stop: &dyn Fn() -> bool| {
            let trial = tester.test(run, should_stop)?;
            let mut seeds = (1..=self.shuffles).take_while(|_| !should_stop());
            Some((run, trial, seeds.find_map(|seed| shuffle::check(&mut tester.starter, run, seed, should_stop))))
        };
        let mut findings = Findings::new(scenario);
        let take = |found: Option<_>| {
            found.into_iter().for_each(|(run, trial, shuffled)| findings.add(run, trial, shuffled));
            Ok(goes_on())
        };
        let is_finished = share_out(&runs, jobs, || Tester::new(scenario), work, take)?;
        Ok(is_finished.then(|| findings.report(self, runs.len())))
    }
}

struct Findings {
    running: Tally<Box<Breach>>,
    expectations: Vec<Tally<Box<Breach>>>,
    shuffling: Tally<Failure>,
    coverage: Coverage,
    /// By place and message, each from the earliest run that gave it.
    warnings: BTreeMap<(Option<String>, String), (Run, Diagnostic)>,
}

impl Findings {
    fn new(scenario: &Scenario) -> Findings {
        Findings {
            running: Tally::new(),
            expectations: scenario.expectations.iter().map(|_| Tally::new()).collect(),
            shuffling: Tally::new(),
            coverage: Coverage::default(),
            warnings: BTreeMap::new(),
        }
    }

    fn add(&mut self, run: Run, trial: Trial, shuffled: Option<Failure>) {
        if trial.error.is_none() || shuffled.is_some() {
            self.shuffling.add(run, shuffled);
        }
        // An error that ends the run comes first, so an unhandled one that may have led to it stays a warning.
        let overshadowed = trial.unhandled.as_ref().filter(|_| trial.error.is_some());
        let overshadowed = overshadowed.map(|breach| breach.error.clone().with_severity(Severity::Warning));
        self.running.add(run, trial.error.map(breach_of).or(trial.unhandled));
        for (tally, outcome) in self.expectations.iter_mut().zip(trial.outcomes) {
            outcome.into_iter().for_each(|outcome| tally.add(run, outcome.err()));
        }
        self.coverage.merge(&trial.coverage);
        for warning in trial.warnings.into_iter().chain(overshadowed) {
            let key = (warning.place().map(ToString::to_string), warning.message().to_owned());
            if self.warnings.get(&key).is_none_or(|known| run < known.0) {
                self.warnings.insert(key, (run, warning));
            }
        }
    }

    fn report(self, test: &Test, runs: usize) -> TestReport {
        let mut tester = Tester::new(&test.scenario);
        let mut explain = |run, breach: Box<Breach>| {
            let Breach { error, instant, involved } = *breach;
            let (time, history) =
                (test.scenario.settings.resolution.seconds(instant), tester.history(run, instant, &involved.paths));
            Failure { run, shuffle: None, time, error, values: involved.values, history }
        };
        TestReport {
            runs,
            running: self.running.conclude(&mut explain),
            expectations: self.expectations.into_iter().map(|tally| tally.conclude(&mut explain)).collect(),
            shuffling: (test.shuffles > 0).then(|| self.shuffling.conclude(|_, failure| failure)),
            coverage: self.coverage,
            warnings: self.warnings.into_values().map(|(_, warning)| warning).collect(),
        }
    }
}
