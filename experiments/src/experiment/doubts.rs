//! What a reader of an experiment's figures should be warned of.

use evtick_runtime::{Diagnostic, Severity};

use super::ExperimentSummary;
use crate::Scenario;

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl ExperimentSummary {
    /// The warnings of the runs, each once, and any reason to doubt the estimates or the decision.
    pub fn doubts(&self, scenario: &Scenario) -> Vec<Diagnostic> {
        let of_runs = self.warnings().into_iter().map(|(text, runs)| format!("{text} (in {})", count(runs, "run")));
        let own =
            [self.doubt_of_errors(scenario), self.doubt_of_keys(), self.doubt_of_goal(), self.doubt_of_width(scenario)];
        let own = own.into_iter().flatten().map(|(message, help)| Diagnostic::error(message).with_help(help));
        of_runs.map(Diagnostic::error).chain(own).map(|doubt| doubt.with_severity(Severity::Warning)).collect()
    }

    fn doubt_of_errors(&self, scenario: &Scenario) -> Option<(String, &str)> {
        let (first, _) = self.unhandled_errors().next().filter(|_| !scenario.allows_unhandled_errors)?;
        let message = format!(
            "the figures include {} in which a chart raised an error that it did not handle, first at point {}, \
             replication {}",
            count(self.unhandled_errors().count(), "run"),
            first.run.point,
            first.run.replication
        );
        Some((message, "if that is meant, set allow_unhandled_errors = true in the scenario"))
    }

    fn doubt_of_keys(&self) -> Option<(String, &str)> {
        let keys = self.points.iter().map(|point| point.keys_left_out).max().filter(|&keys| keys > 0)?;
        Some((
            format!("the series have no room for {}", count(keys, "more key")),
            "a key names a group that all runs share",
        ))
    }

    fn doubt_of_goal(&self) -> Option<(String, &str)> {
        self.decision.as_ref().filter(|decision| !decision.is_settled)?;
        Some((
            "the goal is not settled".into(),
            "raise max_replications or a tolerance in [goal], or make the runs longer",
        ))
    }

    fn doubt_of_width(&self, scenario: &Scenario) -> Option<(String, &str)> {
        let precision = scenario.precision.as_ref().filter(|_| self.is_complete)?;
        let imprecise = || self.points.iter().filter(|point| point.is_precise == Some(false));
        let estimates = || imprecise().flat_map(|point| self.measures.iter().zip(&point.estimates));
        let asked = || estimates().filter(|(name, _)| precision.measures.contains(name)).map(|(_, estimate)| estimate);
        let help = if precision.absolute.is_none() && asked().any(|estimate| estimate.mean == Some(0.0)) {
            "no interval is within a fraction of a mean of 0; give `absolute` too"
        } else if asked().any(|estimate| estimate.n < super::precision::ENOUGH_ALIKE && estimate.min == estimate.max) {
            "runs that all agree count as precise only from 72 on; raise max_replications"
        } else {
            "raise max_replications, or make the runs longer"
        };
        let points = Some(imprecise().count()).filter(|&points| points > 0)?;
        Some((format!("at {}, an interval is still wider than [precision] asks", count(points, "point")), help))
    }
}
