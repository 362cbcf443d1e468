//! Variables, levels and samples over time.

use std::collections::HashSet;

use evtick_runtime::{Diagnostic, Event, Name, Record, Result, Simulation, Time, TransitionKind, Value};
use serde_json::{Value as Json, json};

use super::buckets::{Bucket, Buckets};
use super::budget::{Budget, brief, brief_path};

const MOST_SERIES: usize = 48;
/// So that one atomic with many variables does not take every plot, when none is chosen.
const MOST_UNCHOSEN_VARIABLES: usize = 6;
const MOST_POINTS: usize = 2000;
const MOST_KNOWN_NAMES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Variable,
    Level,
    Sample,
}

/// The least, the greatest and the last value of a span.
impl Bucket for Option<[f64; 3]> {
    fn absorb(&mut self, later: Self) {
        if let Some([low, high, last]) = later {
            *self = Some(self.map_or([low, high, last], |earlier| [earlier[0].min(low), earlier[1].max(high), last]));
        }
    }
}

#[derive(Debug)]
struct Series {
    title: String,
    kind: Kind,
    /// The way from the variable to the number, as in `job.size`.
    fields: Vec<String>,
    latest: Option<f64>,
    has_varied: bool,
    /// The last point before the detail starts, and those after it.
    points: Vec<(f64, f64)>,
    /// The time of the first point that had no room.
    cut: Option<f64>,
    spans: Buckets<Option<[f64; 3]>>,
}

/// A number as itself, a truth value as 0 or 1, and a list as its length.
fn number(value: &Value, fields: &[String]) -> Option<f64> {
    match (value, fields) {
        (Value::Number(number), []) => Some(*number),
        (Value::Bool(truth), []) => Some(f64::from(*truth)),
        (Value::List(items), [] | [_]) if fields.iter().all(|field| field == "length") => Some(items.len() as f64),
        (_, [field, rest @ ..]) => number(value.get(field)?, rest),
        _ => None,
    }
}

impl Series {
    /// NaN leaves a gap.
    fn add(&mut self, record: &Record, value: f64, from: Time) {
        let value = if value.is_finite() { value } else { f64::NAN };
        if self.kind != Kind::Sample && self.latest.is_some_and(|latest| latest.to_bits() == value.to_bits()) {
            return;
        }
        self.has_varied |= self.latest.replace(value).is_some_and(|latest| latest != value && !value.is_nan());
        self.spans.at(record.instant).absorb(Some([value; 3]));
        if record.instant < from {
            self.points.clear();
        }
        if self.points.len() < MOST_POINTS {
            self.points.push((record.time, value));
        } else {
            self.cut.get_or_insert(record.time);
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Plots {
    /// Each choice, and whether anything has matched it. With none, all that is a number is plotted.
    choices: Vec<(String, bool)>,
    from: Time,
    series: Vec<Series>,
    /// By the id of a path: what that atomic has offered, with the positions of its series.
    offers: Vec<Vec<(Kind, Name, Vec<usize>)>>,
    /// What could have been chosen, for suggestions.
    known: Vec<String>,
    crowded_out: usize,
}

/// The fields that `choice` asks for, if it names `name` of the atomic at `path`. An array stands for its members.
fn fields_of(choice: &str, path: &str, name: &str) -> Option<Vec<String>> {
    let mut wanted = choice.split('.');
    for step in path.split('.').filter(|_| !path.is_empty()) {
        wanted.next().filter(|&wanted| wanted == step || step.split('[').next() == Some(wanted))?;
    }
    let rest = wanted.collect::<Vec<_>>().join(".");
    let fields = rest.strip_prefix(name).filter(|fields| fields.is_empty() || fields.starts_with('.'))?;
    Some(fields.split('.').skip(1).map(String::from).collect())
}

impl Plots {
    pub(super) fn new(choices: &[String], from: Time) -> Plots {
        Plots { choices: choices.iter().map(|choice| (choice.clone(), false)).collect(), from, ..Plots::default() }
    }

    /// Whether it wants the records of an atomic that the rest of the report does not follow.
    pub(super) fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    pub(super) fn read(&mut self, record: &Record, simulation: &Simulation) {
        let id = record.model.id();
        self.offers.resize_with(self.offers.len().max(id + 1), Vec::new);
        match &record.event {
            Event::Observe { name, value } => self.measure(record, Kind::Sample, *name, *value),
            Event::Level { name, value } => self.measure(record, Kind::Level, *name, *value),
            Event::Transition(transition) => {
                if transition.kind == TransitionKind::Init {
                    self.offer_variables(record, simulation);
                }
                for (_, name, positions) in self.offers[id].iter().filter(|offer| offer.0 == Kind::Variable) {
                    let value = simulation.variable(&record.model, *name).unwrap_or_default();
                    for &position in positions {
                        let series = &mut self.series[position];
                        series.add(record, number(&value, &series.fields).unwrap_or(f64::NAN), self.from);
                    }
                }
            }
            _ => {}
        }
    }

    fn offer_variables(&mut self, record: &Record, simulation: &Simulation) {
        let mut variables = simulation.snapshot(&record.model).map(|snapshot| snapshot.variables).unwrap_or_default();
        if !self.has_choices() {
            variables.retain(|(_, value)| number(value, &[]).is_some());
            // Half of the room is kept for samples and levels, which come later and matter more.
            variables.truncate(MOST_UNCHOSEN_VARIABLES.min((MOST_SERIES / 2).saturating_sub(self.series.len())));
        }
        variables.into_iter().for_each(|(name, _)| self.offer(record, Kind::Variable, name));
        self.offers[record.model.id()].retain(|offer| offer.0 != Kind::Variable || !offer.2.is_empty());
    }

    fn measure(&mut self, record: &Record, kind: Kind, name: Name, value: f64) {
        let id = record.model.id();
        let known = self.offers[id].iter().position(|offer| offer.0 == kind && offer.1 == name);
        let offer = known.unwrap_or_else(|| {
            self.offer(record, kind, name);
            self.offers[id].len() - 1
        });
        self.offers[id][offer].2.iter().for_each(|&position| self.series[position].add(record, value, self.from));
    }

    /// Starts a series for each choice that names this quantity.
    fn offer(&mut self, record: &Record, kind: Kind, name: Name) {
        let path = record.model.to_string();
        let title = if path.is_empty() { name.to_string() } else { format!("{}.{name}", brief_path(&record.model)) };
        let mut wanted = if self.has_choices() { Vec::new() } else { vec![Vec::new()] };
        for (choice, is_matched) in &mut self.choices {
            let fields = fields_of(choice, &path, &name).filter(|fields| kind == Kind::Variable || fields.is_empty());
            *is_matched |= fields.is_some();
            wanted.extend(fields.filter(|fields| !wanted.contains(fields)));
        }
        let first = self.series.len();
        self.crowded_out += (first + wanted.len()).saturating_sub(MOST_SERIES);
        for fields in wanted.into_iter().take(MOST_SERIES - first) {
            let title = fields.iter().fold(title.clone(), |title, field| format!("{title}.{field}"));
            let (latest, has_varied, points, cut, spans) = Default::default();
            self.series.push(Series { title, kind, fields, latest, has_varied, points, cut, spans });
        }
        self.offers[record.model.id()].push((kind, name, (first..self.series.len()).collect()));
        self.known.extend((self.known.len() < MOST_KNOWN_NAMES).then_some(title));
    }

    /// Fails if a choice has matched nothing.
    pub(super) fn check(&self) -> Result<()> {
        let Some((wrong, _)) = self.choices.iter().find(|choice| !choice.1) else { return Ok(()) };
        let error = Diagnostic::error(format!("there is no variable, level or sample `{wrong}` to plot"));
        let ending = format!(".{wrong}");
        Err(match self.known.iter().find(|known| known.ends_with(&ending)) {
            Some(known) => error.with_help(format!("did you mean `{known}`?")),
            None => error.suggest(wrong, &self.known),
        })
    }

    pub(super) fn finish(mut self, end: Time, simulation: &Simulation, remarks: &mut Vec<String>) -> Vec<Json> {
        if !self.has_choices() {
            // A variable that is also reported as a level would be plotted twice.
            let mut titles = HashSet::new();
            self.series.sort_by_key(|series| series.kind == Kind::Variable);
            self.series.retain(|series| series.has_varied && titles.insert(series.title.clone()));
        }
        let (resolution, is_late) = (simulation.settings().resolution, self.from > Time::ZERO);
        if is_late || self.series.iter().any(|series| series.cut.is_some()) {
            remarks.push(format!(
                "A plot holds up to {MOST_POINTS} points, from time {}. Elsewhere it shows the least and the greatest \
                 value of each short span, as a band.",
                resolution.seconds(self.from)
            ));
        }
        let mut budget = Budget::kilobytes(3000);
        let plots = budget.fit(self.series.into_iter().map(|series| {
            let is_summarised = is_late || series.cut.is_some();
            let summary = is_summarised.then(|| series.spans.finish(end, resolution, |span| json!(span)));
            let kind = format!("{:?}", series.kind).to_lowercase();
            json!({"title": brief(series.title), "kind": kind, "points": series.points, "cut": series.cut, "summary": summary})
        }));
        if let missing @ 1.. = self.crowded_out + budget.refused {
            remarks.push(format!("There was no room for {missing} more plots. Choose among them with --plot."));
        }
        plots
    }
}
