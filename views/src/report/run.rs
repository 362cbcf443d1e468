//! The report of one run.

use evtick_experiments::{Coverage, Setup, Statistics, end_of};
use evtick_runtime::{Diagnostic, Event, Name, Record, Recording, Result, Simulation, Time, Value};
use serde_json::{Value as Json, json};

use super::budget::{Budget, brief};
use super::cast::{Cast, MOST_MODELS};
use super::detail::Detail;
use super::lane::Labels;
use super::page;
use super::plots::Plots;
use super::sheets::Findings;

const MOST_WARNINGS: usize = 50;

/// What a [`RunReport`] is to show.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// What to plot, such as `cpu[0].queue` or `count(cpu, busy)`. With none, the first few quantities are plotted.
    pub plots: Vec<String>,
    /// The paths of the parts to follow. With none, the whole model is.
    pub only: Vec<String>,
    /// Where the statistics start.
    pub warmup: Time,
    /// Where the record-by-record detail starts.
    pub detail_from: Time,
}

/// Reads the records of a run, and makes a page of them. Neither its memory nor the page grows with a long run.
#[derive(Debug)]
pub struct RunReport {
    warmup: Time,
    cast: Cast,
    detail: Detail,
    plots: Plots,
    statistics: Statistics,
    coverage: Coverage,
    errors: Vec<String>,
    warnings: Vec<String>,
    remarks: Vec<String>,
}

impl RunReport {
    /// What the run must record. Turn on `signals` too, and the sequence diagram can show them.
    pub fn recording() -> Recording {
        let mut recording = Recording::default();
        (recording.measures, recording.coverage, recording.steps) = (true, true, true);
        recording
    }

    /// A report on `simulation`, which has not started.
    pub fn new(simulation: &Simulation, options: &ReportOptions) -> RunReport {
        RunReport {
            warmup: options.warmup,
            cast: Cast::new(simulation, &options.only),
            detail: Detail::new(options.detail_from, Budget::kilobytes(5000)),
            plots: Plots::new(&options.plots, options.detail_from),
            statistics: Statistics::new(simulation, options.warmup),
            coverage: Coverage::new(simulation),
            errors: Vec::new(),
            warnings: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// Takes in the next record. `simulation` must be as the step that made the record left it.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) {
        match &record.event {
            Event::Entered { .. } | Event::Fired { .. } => return self.coverage.read(record, simulation),
            Event::Warning(error) if record.event.unhandled_error().is_some() && self.errors.len() < MOST_WARNINGS => {
                self.errors.push(long_text(error));
            }
            Event::Warning(warning) if self.warnings.len() < MOST_WARNINGS => self.warnings.push(long_text(warning)),
            _ => {}
        }
        self.cast.welcome(record, simulation);
        self.detail.begin(record.instant, &self.cast);
        let member = self.cast.position(&record.model);
        if member.is_some() || self.plots.has_choices() {
            self.plots.read(record, simulation);
        }
        if matches!(record.event, Event::Left) {
            self.statistics.read(record, simulation);
            for member in self.cast.dismiss(record) {
                self.detail.read(record, member, &self.cast, simulation);
            }
        } else if let Some(member) = member {
            self.statistics.read(record, simulation);
            self.detail.read(record, member, &self.cast, simulation);
            self.cast.members[member].lane.iter_mut().for_each(|lane| lane.read(record));
        }
    }

    /// Adds a sentence to those that say what the report leaves out.
    pub fn remark(&mut self, sentence: impl Into<String>) {
        self.remarks.push(sentence.into());
    }

    /// Adds a sentence to the errors at the top of the page, such as that the run's log is damaged.
    #[doc(hidden)]
    pub fn alert(&mut self, sentence: impl ToString) {
        self.errors.insert(0, long_text(sentence));
    }

    /// The page, once the run of `setup` is over. `failure` is the error that ended it, if one did.
    ///
    /// Fails if the run succeeded and something that the options name has not turned up in it.
    pub fn into_html(mut self, setup: &Setup, simulation: &Simulation, failure: Option<&Diagnostic>) -> Result<String> {
        if failure.is_none() {
            self.cast.check(simulation)?;
            self.plots.check()?;
        }
        let end = if failure.is_some() { simulation.time() } else { end_of(simulation) };
        let resolution = simulation.settings().resolution;
        self.detail.begin(Time::NEVER, &self.cast);
        self.remarks.extend(self.cast_remarks().into_iter().chain(self.detail.remark(simulation)));
        self.remarks.extend(self.detail.microstep_remark());
        let are_plots_chosen = self.plots.has_choices();
        let plots = self.plots.finish(end, simulation, &mut self.remarks);
        let (cast, statistics, coverage) = (&self.cast, &self.statistics, &self.coverage);
        let (mut models, diagrams, coverage) =
            Findings { simulation, cast, statistics, coverage, end }.describe(&mut self.remarks);
        let mut labels = Labels::new(Budget::kilobytes(500));
        for (member, model) in self.cast.members.into_iter().zip(&mut models).filter(|_| !self.detail.is_whole()) {
            model["summary"] = json!(member.lane.map(|lane| lane.summarise(end, resolution, &mut labels)));
        }
        if labels.budget.refused > 0 {
            self.remarks.push(format!("The timeline leaves {} configurations blank.", labels.budget.refused));
        }
        let data = json!({
            "kind": "run",
            "facts": facts(setup, simulation, self.warmup),
            "totals": totals(simulation, failure),
            "end": resolution.seconds(end),
            "hasSignals": simulation.settings().recording.signals,
            "errors": failure.map(long_text).into_iter().chain(self.errors).collect::<Json>(),
            "warnings": self.warnings,
            "remarks": self.remarks,
            "models": models,
            "diagrams": diagrams,
            "coverage": coverage,
            "labels": labels.texts,
            "detail": self.detail.finish(simulation),
            "plots": plots,
            "arePlotsChosen": are_plots_chosen,
        });
        Ok(page::html(&simulation.model().interface().name(), &data))
    }

    fn cast_remarks(&self) -> Vec<String> {
        let crowded =
            self.cast.chosen.into_iter().zip(["atomics", "coupled models"]).filter(|kind| kind.0 > MOST_MODELS);
        let remark = |(count, kind)| {
            format!(
                "The report follows {MOST_MODELS} of the {count} {kind}; the totals and the coverage count them all. \
                 Choose others with --only."
            )
        };
        crowded.map(remark).collect()
    }
}

pub(super) fn long_text(text: impl ToString) -> String {
    text.to_string().chars().take(2000).collect()
}

/// The parameters of the root. An argument whose name starts with `ev:` is a switch of the loader's, and none of them.
pub(super) fn argument_facts(arguments: &[(Name, Value)]) -> impl Iterator<Item = (&'static str, String)> {
    let parameters = arguments.iter().filter(|argument| !argument.0.starts_with("ev:"));
    parameters.take(50).map(|(name, value)| (name.as_str(), value.brief()))
}

/// What it takes to repeat the run.
fn facts(setup: &Setup, simulation: &Simulation, warmup: Time) -> Json {
    let settings = simulation.settings();
    let facts = [
        Some(("model", brief(&setup.model))),
        Some(("seed", settings.seed.to_string())),
        (settings.replication > 0).then(|| ("replication", settings.replication.to_string())),
        (warmup > Time::ZERO).then(|| ("statistics from", settings.resolution.seconds(warmup).to_string())),
    ];
    facts.into_iter().flatten().chain(argument_facts(&setup.arguments)).map(|fact| json!(fact)).collect()
}

fn totals(simulation: &Simulation, failure: Option<&Diagnostic>) -> Json {
    let summary = simulation.summary();
    json!({
        "reason": if failure.is_some() { "failed" } else { summary.reason.as_str() },
        "internal": summary.internal,
        "external": summary.external,
        "confluent": summary.confluent,
        "messages": summary.messages,
        "dropped": summary.dropped,
    })
}
