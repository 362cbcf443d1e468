//! The diagram and the figures of each model that a report follows.

use std::collections::HashMap;

use evtick_experiments::{AtomicSummary, Coverage, Covered, DocumentCoverage, Statistics};
use evtick_models::activity::{self, NodeStatistics};
use evtick_runtime::{Model, Name, Path, Simulation, Time};
use serde_json::{Value as Json, json};

use super::budget::{Budget, brief, brief_path, key_text};
use super::cast::{Cast, Member, outwards};
use crate::diagram::Diagram;

/// Laying out takes a while, so only this many diagrams are drawn.
const MOST_DIAGRAMS: usize = 100;
const MOST_GROUPS: usize = 100;
const PERCENTAGES: [f64; 2] = [50.0, 95.0];

/// Diagrams, each drawn and stored once however many models share it.
#[derive(Debug)]
pub(super) struct Diagrams {
    /// By the diagram's Graphviz text, which is cheap and says all that the picture does.
    positions: HashMap<String, Option<usize>>,
    pub(super) pictures: Vec<Json>,
    budget: Budget,
}

impl Diagrams {
    pub(super) fn new() -> Diagrams {
        Diagrams { positions: HashMap::new(), pictures: Vec::new(), budget: Budget::kilobytes(2500) }
    }

    pub(super) fn position(&mut self, model: &Model, joined: &[(Path, Model)]) -> Option<usize> {
        let (diagram, has_room) = (Diagram::with_joined(model, joined), self.positions.len() < MOST_DIAGRAMS);
        *self.positions.entry(diagram.dot()).or_insert_with(|| {
            self.pictures.push(has_room.then(|| self.budget.admit(json!(diagram.svg_for_page())))??);
            Some(self.pictures.len() - 1)
        })
    }

    pub(super) fn remark(&self) -> Option<String> {
        let missing = self.positions.len() - self.pictures.len();
        (missing > 0)
            .then(|| format!("There was no room for {missing} more diagrams. `evtick draw` draws any of them."))
    }
}

fn covered<Id: ToString>(item: &Covered<Id>) -> Json {
    json!({"id": item.id.to_string(), "label": brief(&item.label), "line": item.place.line(), "count": item.count})
}

fn coverage(document: &DocumentCoverage) -> Json {
    json!({
        "name": brief(document.name),
        "file": brief(document.place.source().name()),
        "states": document.states.iter().map(covered).collect::<Json>(),
        "transitions": document.transitions.iter().map(covered).collect::<Json>(),
    })
}

fn node(node: &NodeStatistics) -> Json {
    json!({
        "received": node.received, "completed": node.completed, "lost": node.lost, "throughput": node.throughput,
        "utilisation": node.utilisation, "wait": node.mean_wait, "queue": node.mean_queue, "longest": node.longest_queue,
    })
}

fn figures(summary: &AtomicSummary) -> Json {
    let with_groups = summary.distributions.iter().flat_map(|(name, whole)| {
        let groups =
            summary.groups.iter().filter(move |group| group.0 == *name && group.2.is_level() == whole.is_level());
        let groups = groups.take(MOST_GROUPS).map(move |(_, key, group)| (name, Some(key_text(key)), group));
        [(name, None, whole)].into_iter().chain(groups)
    });
    let distributions = with_groups.map(|(name, key, distribution)| {
        json!({
            "name": brief(name), "key": key, "isLevel": distribution.is_level(), "count": distribution.count(),
            "mean": distribution.mean(), "sd": distribution.sd(), "min": distribution.min(), "max": distribution.max(),
            "percentiles": distribution.percentiles(&PERCENTAGES),
        })
    });
    let states: Json = summary.states.iter().map(|(state, seconds)| json!([state.as_str(), seconds])).collect();
    json!({"seconds": summary.seconds, "states": states, "distributions": distributions.collect::<Json>()})
}

/// The last step of a path, as diagrams call the part.
fn part_name(path: &Path) -> String {
    let name = path.name().map(brief).unwrap_or_default();
    path.index().map(|index| format!("{name}[{index}]")).unwrap_or(name)
}

/// What a run has found out about its models.
pub(super) struct Findings<'a> {
    pub(super) simulation: &'a Simulation,
    pub(super) cast: &'a Cast,
    pub(super) statistics: &'a Statistics,
    pub(super) coverage: &'a Coverage,
    pub(super) end: Time,
}

impl Findings<'_> {
    /// The page's `models`, `diagrams` and `coverage`.
    pub(super) fn describe(&self, remarks: &mut Vec<String>) -> (Vec<Json>, Vec<Json>, Vec<Json>) {
        let mut models: Vec<Json> = self.cast.members.iter().map(|member| self.introduce(member)).collect();
        let (mut budget, mut has_more_keys) = (Budget::kilobytes(1500), false);
        for summary in self.statistics.summaries(self.end) {
            if let Some(position) = self.cast.position(&summary.path) {
                models[position]["figures"] = json!(budget.admit(figures(&summary)));
            }
            let keys = |name: &Name| summary.groups.iter().filter(|group| group.0 == *name).count();
            has_more_keys |= summary.distributions.iter().any(|(name, _)| keys(name) > MOST_GROUPS);
        }
        if has_more_keys {
            remarks.push(format!("The statistics list only the first {MOST_GROUPS} keys of a sample or a level."));
        }
        self.add_activities(&mut models);
        let documents = self.add_coverage(&mut models, &mut budget);
        if budget.refused > 0 {
            remarks.push(format!("There was no room for the statistics or coverage of {} models.", budget.refused));
        }
        let mut diagrams = Diagrams::new();
        // A node of an activity is seen in its activity's diagram.
        for (member, model) in self.cast.members.iter().zip(&mut models).filter(|pair| pair.1["node"].is_null()) {
            model["diagram"] = json!(diagrams.position(&member.model, &member.joined));
        }
        remarks.extend(diagrams.remark());
        (models, diagrams.pictures, documents)
    }

    fn introduce(&self, member: &Member) -> Json {
        let path = &member.path;
        json!({
            "path": brief_path(path),
            "part": part_name(path),
            "name": brief(member.model.interface().name()),
            "parent": outwards(path).skip(1).find_map(|outer| self.cast.position(outer)),
            "totals": member.lane.as_ref().map(|lane| lane.totals()),
        })
    }

    fn add_activities(&self, models: &mut [Json]) {
        for activity in activity::statistics(self.simulation) {
            let times = json!({"processing": activity.processing_time, "control": activity.control_time});
            let nodes = activity.nodes.iter().map(|statistics| (&statistics.path, "node", node(statistics)));
            for (path, key, figures) in nodes.chain([(&activity.path, "activity", times)]) {
                if let Some(position) = self.cast.position(path) {
                    models[position][key] = figures;
                }
            }
        }
    }

    fn add_coverage(&self, models: &mut [Json], budget: &mut Budget) -> Vec<Json> {
        let (mut documents, mut positions) = (Vec::new(), HashMap::new());
        for (member, model) in self.cast.members.iter().zip(models) {
            let Some(document) = self.coverage.document_at(&member.path, self.simulation) else { continue };
            let position = positions.entry(std::ptr::from_ref(document)).or_insert_with(|| {
                documents.push(budget.admit(coverage(document))?);
                Some(documents.len() - 1)
            });
            model["coverage"] = json!(position);
        }
        documents
    }
}
