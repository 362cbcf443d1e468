//! What a verification says.

use evtick_models::formal::FormalAtomic;
use evtick_runtime::exploration::{Doubt, Origin};
use evtick_runtime::{Diagnostic, Name, Place, Value};
use evtick_script::Backend;
use evtick_statecharts::Chart;

use super::bounds::{Bounds, Progress};
use super::confirmation::Counterexample;
use super::plan::Plan;
use super::round::{Finding, Suspect};
use super::survey::{Cutoff, Survey};
use super::transition_cache::GROWS;
use crate::{Coverage, Covered};

/// The checks that come before those of the expectations.
const OWN_CHECKS: [&str; 2] = ["the model runs without an error", "every instant can end"];

/// What can be said of a check, or of several. That of several is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conclusion {
    /// The search was complete, and no behaviour breaks it.
    Holds,
    /// No failure was found, but there may be one.
    Undecided,
    /// The ordinary engine has made a run that breaks it.
    Fails,
}

/// What a verification has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each point of the scenario's sweep.
    pub points: Vec<PointReport>,
}

/// What it has found at one point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointReport {
    /// The values of the swept parameters.
    pub parameters: Vec<(Name, Value)>,
    /// Whether the model runs without an error, whether every instant can end, and then each expectation.
    pub checks: Vec<Checked>,
    /// The distinct states that the atomics were found in between instants, without their timers.
    pub states: u64,
    /// How far the search got.
    pub progress: Progress,
    /// Whether it followed every behaviour.
    pub is_complete: bool,
    /// Why it did not, or could not decide a check.
    pub reasons: Vec<Diagnostic>,
    /// If it is complete, what no behaviour reaches.
    pub unreached: Vec<Unreached>,
    /// The variables with numbers on which nothing depended.
    pub forgotten: Vec<String>,
    /// The warnings that some behaviour gives.
    pub warnings: Vec<Diagnostic>,
}

/// How one check fared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// What was checked.
    pub title: String,
    /// What can be said of it.
    pub conclusion: Conclusion,
    /// A run in which it fails.
    pub counterexample: Option<Counterexample>,
}

/// A state or a transition that no behaviour reaches, in any instance of its document.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unreached {
    /// The name of the chart or the formal atomic.
    pub model: Name,
    /// Whether it is a state, and no transition.
    pub is_state: bool,
    /// What people call it.
    pub label: String,
    /// Where it is written.
    pub place: Place,
}

impl Conclusion {
    /// The word for it in JSON.
    pub fn as_str(self) -> &'static str {
        ["holds", "undecided", "fails"][self as usize]
    }
}

impl Report {
    /// What can be said of all checks at all points.
    pub fn conclusion(&self) -> Conclusion {
        self.points.iter().map(PointReport::conclusion).max().unwrap_or(Conclusion::Undecided)
    }

    /// The run of the first check that fails.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        self.points.iter().flat_map(|point| &point.checks).find_map(|checked| checked.counterexample.as_ref())
    }
}

impl PointReport {
    /// What can be said of all its checks.
    pub fn conclusion(&self) -> Conclusion {
        self.checks.iter().map(|checked| checked.conclusion).max().unwrap_or(Conclusion::Undecided)
    }

    /// Confirms the failures of `survey`. If it was stopped from outside, `interruption` says why.
    pub(super) fn new(survey: Survey, plan: &Plan, bounds: &Bounds, interruption: Option<Diagnostic>) -> PointReport {
        let mut reasons: Vec<_> = survey.doubts.iter().map(|(suspect, doubt)| explain(*suspect, doubt, plan)).collect();
        reasons.sort_by_key(|it| {
            (it.place().map(|at| (at.source().name().to_owned(), at.bytes().start)), it.message().to_owned())
        });
        reasons.dedup_by(|a, b| a.place().is_some() && a.place() == b.place());
        reasons.extend(plan.model.lot().map(|_| {
            undecided("the model's structure is drawn by chance, and only that of this seed has been searched")
        }));
        let is_followed =
            plan.model.lot().is_none() && survey.doubts.iter().all(|it| !matches!(it.0, Suspect::Model(_)));
        let is_complete = is_followed && survey.cutoff.is_none();
        reasons.extend(survey.cutoff.and_then(|cutoff| explain_cutoff(cutoff, &survey, plan, bounds, interruption)));

        let titles =
            OWN_CHECKS.map(String::from).into_iter().chain(plan.scenario.expectations.iter().map(ToString::to_string));
        let conclusion = if is_complete { Conclusion::Holds } else { Conclusion::Undecided };
        let mut checks: Vec<_> = titles.map(|title| Checked { title, conclusion, counterexample: None }).collect();
        for (suspect, _) in &survey.doubts {
            if let Suspect::Expectation(position) = suspect {
                checks[OWN_CHECKS.len() + position].conclusion = Conclusion::Undecided;
            }
        }
        let mut unconfirmed = Vec::new();
        for (finding, witness) in &survey.failures {
            let position = match *finding {
                Some(Finding::Breach(position) | Finding::BreachAtEnd(position)) => OWN_CHECKS.len() + position,
                other => usize::from(other.is_none()),
            };
            let checked = &mut checks[position];
            checked.counterexample =
                checked.counterexample.take().or_else(|| Counterexample::confirm(*finding, witness.as_ref()?, plan));
            checked.conclusion =
                if checked.counterexample.is_some() { Conclusion::Fails } else { Conclusion::Undecided };
            unconfirmed.push(position);
        }
        unconfirmed.dedup();
        unconfirmed.retain(|&position| checks[position].counterexample.is_none());
        reasons.extend(unconfirmed.into_iter().map(|position| explain_unconfirmed(position, &checks[position], plan)));
        PointReport {
            parameters: plan.scenario.point(plan.point),
            checks,
            states: survey.states as u64,
            progress: survey.progress,
            is_complete,
            reasons,
            unreached: if is_complete { unreached(&survey.coverage) } else { Vec::new() },
            forgotten: survey.forgotten,
            warnings: survey.warnings,
        }
    }
}

pub(super) fn undecided(message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning("undecided", message)
}

fn explain(suspect: Suspect, doubt: &Doubt, plan: &Plan) -> Diagnostic {
    let outline = plan.outline();
    let (subject, model, place) = match suspect {
        Suspect::Model(atomic) => {
            let path = atomic.map(|atomic| &plan.atomics[atomic]);
            (
                crate::query::owner(&path.map(ToString::to_string).unwrap_or_default()),
                path.and_then(|it| outline.model_at(it)),
                None,
            )
        }
        Suspect::Expectation(position) => {
            ("this expectation".into(), None, Some(&plan.scenario.expectations[position].place))
        }
    };
    let (chart, formal) = (
        model.and_then(|it| it.interface().document::<Chart>()),
        model.and_then(|it| it.interface().document::<FormalAtomic>()),
    );
    let place = doubt.place.as_ref().or(place).or(chart.map(Chart::place)).or(formal.map(FormalAtomic::place));
    let backend = chart.map(|chart| chart.program().backend()).or(formal.map(FormalAtomic::backend));
    let (deed, help) = match (doubt.origin, backend) {
        (_, Some(Backend::QuickJs(construct))) => {
            let reason = construct.as_ref().map_or("was asked for".into(), |it| format!("{} needs", it.description));
            let message = format!("{subject} runs on QuickJS, which {reason}, and which does not give out its state");
            return undecided(message).at(construct.as_ref().map(|it| &it.place).or(place));
        }
        (Some(Origin::Clock), _) => (
            format!("{} a value that depends on the time", doubt.deed),
            Some("let a timer stand for the comparison: `ev:after`, or a <send> with a delay"),
        ),
        (Some(_), _) => (
            format!("{} a continuous draw", doubt.deed),
            Some("such a draw can be a delay; choose among outcomes with rand.bernoulli, rand.integer or rand.choice"),
        ),
        (None, _) => (
            doubt.deed.to_owned(),
            (doubt.deed == GROWS).then_some("give a queue a capacity, or the environment a `count`"),
        ),
    };
    let reason = undecided(format!("{subject} {deed}, which cannot be followed exactly")).at(place);
    help.into_iter().fold(reason, Diagnostic::with_help)
}

fn explain_cutoff(
    cutoff: Cutoff,
    survey: &Survey,
    plan: &Plan,
    bounds: &Bounds,
    interruption: Option<Diagnostic>,
) -> Option<Diagnostic> {
    let reason = match cutoff {
        Cutoff::States => {
            undecided(format!("the search has reached its limit of {} states (--max-states)", bounds.states))
        }
        Cutoff::Memory => {
            undecided(format!("the search has reached its limit of {} bytes (--max-memory)", bounds.memory))
        }
        Cutoff::Stopped => {
            interruption.unwrap_or_else(|| undecided("a few states have more successors than memory would hold"))
        }
        Cutoff::Aftermath => return None,
    };
    let largest = survey.largest.filter(|largest| largest.1 > 1000 && plan.atomics.len() > 1);
    let hints = [
        (!survey.restless.is_empty())
            .then(|| format!("much depends on `{}`, with hundreds of values", survey.restless.join("`, `"))),
        largest.map(|(atomic, states)| {
            format!("`{}` alone has {states} states: is there a queue without a bound?", plan.atomics[atomic])
        }),
    ];
    Some(hints.into_iter().flatten().next().into_iter().fold(reason, Diagnostic::with_help))
}

fn explain_unconfirmed(position: usize, checked: &Checked, plan: &Plan) -> Diagnostic {
    let place = position.checked_sub(OWN_CHECKS.len()).map(|position| &plan.scenario.expectations[position].place);
    undecided(format!("the search found a way for \"{}\" to fail, but no run could be made to take it", checked.title))
        .at(place)
        .with_help("one draw may set several delays, or the way may need times between the steps of the clock")
}

fn unreached(coverage: &Coverage) -> Vec<Unreached> {
    fn missed<Id>(items: &[Covered<Id>], model: Name, is_state: bool) -> impl Iterator<Item = Unreached> {
        let missed = items.iter().filter(|item| item.count == 0);
        missed.map(move |item| Unreached { model, is_state, label: item.label.clone(), place: item.place.clone() })
    }
    let documents = coverage.documents().into_iter().filter(|document| !document.is_library());
    documents.flat_map(|it| missed(&it.states, it.name, true).chain(missed(&it.transitions, it.name, false))).collect()
}
