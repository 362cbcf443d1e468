//! Which states and transitions a run has exercised.

use evtick_models::formal::FormalAtomic;
use evtick_runtime::{Event, Model, Name, Path, Place, Record, Simulation};
use evtick_statecharts::{Chart, Transition};
use rustc_hash::FxHashMap;

/// How often each state and transition of each chart and formal atomic was exercised, over all their instances.
///
/// It needs [`Recording::coverage`](evtick_runtime::Recording).
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    documents: Vec<DocumentCoverage>,
    positions: FxHashMap<Place, usize>,
}

/// The coverage of one chart or formal atomic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DocumentCoverage {
    /// The model's name.
    pub name: Name,
    /// The place of its root element.
    pub place: Place,
    /// Its states or phases, in document order.
    pub states: Vec<Covered<Name>>,
    /// Its transitions or cases, by the numbers of [`Event::Fired`], in that order.
    pub transitions: Vec<Covered<u32>>,
    state_positions: FxHashMap<Name, usize>,
}

/// A state or a transition, and how often it was exercised.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Covered<Id> {
    /// What records call it.
    pub id: Id,
    /// What people call it.
    pub label: String,
    /// Where it is written.
    pub place: Place,
    /// How often it was entered or taken.
    pub count: u64,
}

impl<Id> Covered<Id> {
    fn new(id: Id, label: impl ToString, place: &Place) -> Covered<Id> {
        Covered { id, label: label.to_string(), place: place.clone(), count: 0 }
    }
}

fn place_of(model: &Model) -> Option<&Place> {
    let interface = model.interface();
    interface.document().map(Chart::place).or_else(|| interface.document().map(FormalAtomic::place))
}

/// Such as `idle → busy on job [free]`.
fn transition_label(chart: &Chart, transition: &Transition) -> String {
    let id = |&state: &usize| chart.states()[state].id.as_str();
    let targets: Vec<&str> = transition.targets.iter().map(id).collect();
    let pieces = [
        Some(id(&transition.source).to_owned()),
        (!targets.is_empty()).then(|| format!(" → {}", targets.join(" "))),
        (!transition.events.is_empty()).then(|| format!(" on {}", transition.events.join(" "))),
        transition.after.as_ref().map(|after| format!(" after {}", after.text)),
        transition.cond.as_ref().map(|cond| format!(" [{}]", cond.text)),
    ];
    pieces.into_iter().flatten().collect()
}

fn chart_items(chart: &Chart) -> (Vec<Covered<Name>>, Vec<Covered<u32>>) {
    // Neither the root nor a history is ever entered.
    let states = chart.states().iter().filter(|state| state.parent.is_some() && !state.kind.is_history());
    let transitions = (0..)
        .zip(chart.transitions())
        // Imported UML does its housekeeping in transitions of the whole chart, which its author never drew.
        .filter(|(_, transition)| transition.source != 0 || !transition.targets.is_empty())
        .map(|(number, transition)| Covered::new(number, transition_label(chart, transition), &transition.place));
    (states.map(|state| Covered::new(state.id, state.id, &state.place)).collect(), transitions.collect())
}

fn formal_items(formal: &FormalAtomic) -> (Vec<Covered<Name>>, Vec<Covered<u32>>) {
    let cases = formal.cases().map(|case| {
        let guard = case.when.as_ref().map(|when| format!(" [{}]", when.text)).unwrap_or_default();
        Covered::new(case.number, format!("{}{guard}", case.function.as_str()), &case.place)
    });
    (formal.phases().iter().map(|&phase| Covered::new(phase, phase, formal.place())).collect(), cases.collect())
}

impl DocumentCoverage {
    fn new(model: &Model, place: &Place) -> DocumentCoverage {
        let interface = model.interface();
        let items = interface.document().map(chart_items).or_else(|| interface.document().map(formal_items));
        let (states, mut transitions) = items.unwrap_or_default();
        transitions.sort_by_key(|transition| transition.id);
        let state_positions = states.iter().enumerate().map(|(position, state)| (state.id, position)).collect();
        DocumentCoverage { name: interface.name(), place: place.clone(), states, transitions, state_positions }
    }

    fn enter(&mut self, state: Name, times: u64) {
        if let Some(&position) = self.state_positions.get(&state) {
            self.states[position].count += times;
        }
    }

    fn fire(&mut self, number: u32, times: u64) {
        if let Ok(position) = self.transitions.binary_search_by_key(&number, |transition| transition.id) {
            self.transitions[position].count += times;
        }
    }

    /// Whether it is a chart of the built-in library.
    pub fn is_library(&self) -> bool {
        self.place.source().name().starts_with("lib:")
    }
}

impl Coverage {
    /// The documents of `simulation`, with nothing exercised yet.
    pub fn new(simulation: &Simulation) -> Coverage {
        let mut coverage = Coverage::default();
        for (_, model) in simulation.models() {
            coverage.include(model);
        }
        coverage
    }

    fn include(&mut self, model: &Model) -> Option<&mut DocumentCoverage> {
        let place = place_of(model)?;
        Some(self.entry(place, || DocumentCoverage::new(model, place)))
    }

    fn entry(&mut self, place: &Place, make: impl FnOnce() -> DocumentCoverage) -> &mut DocumentCoverage {
        let position = self.positions.get(place).copied().unwrap_or_else(|| {
            self.positions.insert(place.clone(), self.documents.len());
            self.documents.push(make());
            self.documents.len() - 1
        });
        &mut self.documents[position]
    }

    /// Takes in a record of `simulation`.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) {
        if matches!(record.event, Event::Entered { .. } | Event::Fired { .. }) {
            simulation.model_at(&record.model).into_iter().for_each(|model| self.count(model, &record.event, 1));
        }
    }

    /// Takes in what a run that has a focus has counted.
    pub(crate) fn read_tallies(&mut self, simulation: &Simulation) {
        simulation.tallies().for_each(|(model, event, times)| self.count(model, &event, times));
    }

    fn count(&mut self, model: &Model, event: &Event, times: u64) {
        match (self.include(model), event) {
            (Some(document), Event::Entered { state }) => document.enter(*state, times),
            (Some(document), Event::Fired { transition }) => document.fire(*transition, times),
            _ => {}
        }
    }

    /// Adds the counts of another run, of the same model or of another.
    pub fn merge(&mut self, other: &Coverage) {
        for theirs in &other.documents {
            let is_new = !self.positions.contains_key(&theirs.place);
            let ours = self.entry(&theirs.place, || theirs.clone());
            if !is_new {
                theirs.states.iter().for_each(|state| ours.enter(state.id, state.count));
                theirs.transitions.iter().for_each(|transition| ours.fire(transition.id, transition.count));
            }
        }
    }

    /// Every document, by the name of its file and its place in that.
    pub fn documents(&self) -> Vec<&DocumentCoverage> {
        let mut documents: Vec<_> = self.documents.iter().collect();
        documents.sort_by_key(|document| (document.place.source().name(), document.place.bytes().start));
        documents
    }

    /// The document of the atomic at `path`.
    pub fn document_at(&self, path: &Path, simulation: &Simulation) -> Option<&DocumentCoverage> {
        self.positions.get(place_of(simulation.model_at(path)?)?).map(|&position| &self.documents[position])
    }
}
