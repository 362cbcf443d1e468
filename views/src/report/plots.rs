//! Variables, levels and samples over time.

use std::collections::HashSet;

use evtick_runtime::{Diagnostic, Event, Name, Record, Result, Simulation, Time, TransitionKind, Value};
use serde_json::Value as Json;

use super::budget::{Budget, brief, brief_path, key_text};
use super::census::Census;
use super::curve::{Curve, Kind, MOST_POINTS};

const MOST_SERIES: usize = 48;
/// So that one atomic with many variables does not take every plot, when none is chosen.
const MOST_UNCHOSEN_VARIABLES: usize = 6;
/// A plot has a colour for so many keys.
const MOST_KEYS: usize = 8;
const MOST_KNOWN_NAMES: usize = 2000;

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

/// A quantity that could be plotted.
#[derive(Debug)]
struct Offer {
    kind: Kind,
    name: Name,
    key: Option<Value>,
    /// The positions of its series.
    series: Vec<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Plots {
    /// Each choice, and whether anything has matched it. With none, all that is a number is plotted.
    choices: Vec<(String, bool)>,
    from: Time,
    series: Vec<Curve>,
    /// By the id of a path: what that atomic has offered.
    offers: Vec<Vec<Offer>>,
    /// Each count, with the position of its series.
    censuses: Vec<(Census, usize)>,
    /// The instant that the counts are of. They are plotted once it is over.
    counted_at: (Time, f64),
    has_more_keys: bool,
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
        let mut plots = Plots { from, ..Plots::default() };
        for choice in choices {
            match Census::parse(choice) {
                Some(_) if plots.series.len() == MOST_KEYS => plots.crowded_out += 1,
                Some(census) => {
                    plots.series.push(Curve::new("count".into(), Some(brief(census.title())), Kind::Count, Vec::new()));
                    plots.censuses.push((census, plots.series.len() - 1));
                }
                None => plots.choices.push((choice.clone(), false)),
            }
        }
        plots
    }

    /// Whether it wants the records of an atomic that the rest of the report does not follow.
    pub(super) fn has_choices(&self) -> bool {
        !self.choices.is_empty() || !self.censuses.is_empty()
    }

    pub(super) fn read(&mut self, record: &Record, simulation: &Simulation) {
        let id = record.model.id();
        self.offers.resize_with(self.offers.len().max(id + 1), Vec::new);
        let now = (record.instant, record.time);
        if now != self.counted_at {
            self.plot_counts();
            self.counted_at = now;
        }
        self.censuses.iter_mut().for_each(|(census, _)| census.read(record, simulation));
        match &record.event {
            Event::Observe { name, value } => self.measure(record, Kind::Sample, *name, None, *value),
            Event::Level { name, value } => self.measure(record, Kind::Level, *name, None, *value),
            Event::KeyedObserve { name, key, value } => self.measure(record, Kind::Sample, *name, Some(key), *value),
            Event::KeyedLevel { name, key, value } => self.measure(record, Kind::Level, *name, Some(key), *value),
            Event::Transition(transition) => {
                if transition.kind == TransitionKind::Init {
                    self.offer_variables(record, simulation);
                }
                for offer in self.offers[id].iter().filter(|offer| offer.kind == Kind::Variable) {
                    let value = simulation.variable(&record.model, offer.name).unwrap_or_default();
                    for &position in &offer.series {
                        let series = &mut self.series[position];
                        series.add(now, number(&value, &series.fields).unwrap_or(f64::NAN), self.from);
                    }
                }
            }
            _ => {}
        }
    }

    fn plot_counts(&mut self) {
        for (census, position) in &self.censuses {
            self.series[*position].add(self.counted_at, census.count() as f64, self.from);
        }
    }

    fn offer_variables(&mut self, record: &Record, simulation: &Simulation) {
        let mut variables = simulation.snapshot(&record.model).map(|snapshot| snapshot.variables).unwrap_or_default();
        if !self.has_choices() {
            variables.retain(|(_, value)| number(value, &[]).is_some());
            // Half of the room is kept for samples and levels, which come later and matter more.
            variables.truncate(MOST_UNCHOSEN_VARIABLES.min((MOST_SERIES / 2).saturating_sub(self.series.len())));
        }
        variables.into_iter().for_each(|(name, _)| self.offer(record, Kind::Variable, name, None));
        self.offers[record.model.id()].retain(|offer| offer.kind != Kind::Variable || !offer.series.is_empty());
    }

    fn measure(&mut self, record: &Record, kind: Kind, name: Name, key: Option<&Value>, value: f64) {
        let id = record.model.id();
        let is_alike = |offer: &Offer| offer.kind == kind && offer.name == name;
        let offer = match self.offers[id].iter().position(|offer| is_alike(offer) && offer.key.as_ref() == key) {
            Some(known) => known,
            None if self.offers[id].iter().filter(|offer| is_alike(offer)).count() == MOST_KEYS => {
                self.has_more_keys |= self.offers[id].iter().any(|offer| is_alike(offer) && !offer.series.is_empty());
                return;
            }
            None => {
                self.offer(record, kind, name, key);
                self.offers[id].len() - 1
            }
        };
        let now = (record.instant, record.time);
        self.offers[id][offer].series.iter().for_each(|&position| self.series[position].add(now, value, self.from));
    }

    /// Starts a series for each choice that names this quantity.
    fn offer(&mut self, record: &Record, kind: Kind, name: Name, key: Option<&Value>) {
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
            self.series.push(Curve::new(title, key.map(key_text), kind, fields));
        }
        let series = (first..self.series.len()).collect();
        self.offers[record.model.id()].push(Offer { kind, name, key: key.cloned(), series });
        self.known.extend((self.known.len() < MOST_KNOWN_NAMES).then_some(title));
    }

    /// Fails if a choice has matched nothing.
    pub(super) fn check(&self) -> Result<()> {
        self.censuses.iter().try_for_each(|(census, _)| census.check())?;
        let Some((wrong, _)) = self.choices.iter().find(|choice| !choice.1) else { return Ok(()) };
        let error = Diagnostic::error(format!("there is no variable, level or sample `{wrong}` to plot"));
        let ending = format!(".{wrong}");
        Err(match self.known.iter().find(|known| known.ends_with(&ending)) {
            Some(known) => error.with_help(format!("did you mean `{known}`?")),
            None => error.suggest(wrong, &self.known),
        })
    }

    pub(super) fn finish(mut self, end: Time, simulation: &Simulation, remarks: &mut Vec<String>) -> Vec<Json> {
        self.plot_counts();
        if !self.has_choices() {
            // A variable that is also reported as a level would be plotted twice.
            let mut titles = HashSet::new();
            self.series.sort_by_key(|series| series.kind == Kind::Variable);
            self.series.retain(|series| {
                let is_keyed = series.label.is_some();
                (is_keyed || series.has_varied)
                    && (titles.insert(series.title.clone()) || series.kind != Kind::Variable)
            });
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
        let plots = budget.fit(self.series.into_iter().map(|series| series.finish(end, resolution, is_late)));
        if self.has_more_keys {
            remarks.push(format!("A plot shows only the first {MOST_KEYS} keys of a sample or a level."));
        }
        if let missing @ 1.. = self.crowded_out + budget.refused {
            remarks.push(format!("There was no room for {missing} more plots. Choose among them with --plot."));
        }
        plots
    }
}
