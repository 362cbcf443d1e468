//! The statistics of activities, made of what their nodes have counted.

use evtick_runtime::{Diagnostic, EndReason, Path, Simulation, Value, name};

use crate::notations::composite::{NodeDefinition, NodeKind};

/// A node's tally, read from a run.
struct Reading<'a> {
    path: &'a Path,
    definition: &'a NodeDefinition,
    tally: Value,
}

impl Reading<'_> {
    fn get(&self, key: &str) -> f64 {
        self.tally.get(key).and_then(Value::as_number).unwrap_or_default()
    }
}

/// The nodes of each activity in the run.
fn readings(simulation: &Simulation) -> Vec<Vec<Reading<'_>>> {
    let nodes = simulation.models().filter_map(|(path, model)| {
        let definition = model.interface().document::<NodeDefinition>()?;
        Some(Reading { path, definition, tally: simulation.variable(path, name!("ev:tally"))? })
    });
    let mut by_activity = std::collections::BTreeMap::<_, Vec<Reading>>::new();
    nodes.for_each(|node| by_activity.entry(node.path.parent().map(Path::id)).or_default().push(node));
    by_activity.into_values().collect()
}

/// What one activity measured. Its nested activities have entries of their own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ActivityStatistics {
    /// The activity's path.
    pub path: Path,
    /// The time for which its actions were busy, added up.
    pub processing_time: f64,
    /// The time for which its other nodes were busy, added up.
    pub control_time: f64,
    /// Its nodes.
    pub nodes: Vec<NodeStatistics>,
}

/// What one node measured, from time 0 to the end of the run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeStatistics {
    /// The node's path.
    pub path: Path,
    /// Its kind.
    pub kind: NodeKind,
    /// The tokens that came.
    pub received: u64,
    /// The services that ended with a token sent on.
    pub completed: u64,
    /// The tokens that found no waiting place, or that no flow took.
    pub lost: u64,
    /// Completed services for each second.
    pub throughput: f64,
    /// The time for which it was busy.
    pub busy_time: f64,
    /// The share of the run for which it was busy.
    pub utilisation: f64,
    /// The mean time from the arrival of a token, or of the first of a set, to the start of its service.
    pub mean_wait: f64,
    /// The time-weighted mean of the number of tokens that wait.
    pub mean_queue: f64,
    /// The most tokens that waited at once.
    pub longest_queue: u64,
}

/// The statistics of every activity in a run that has ended. Nodes keep them whatever is recorded.
pub fn statistics(simulation: &Simulation) -> Vec<ActivityStatistics> {
    let step = simulation.settings().resolution.step();
    let seconds = simulation.summary().time;
    let (end, rate) = (seconds / step, |amount: f64| if seconds > 0.0 { amount / seconds } else { 0.0 });
    let of_node = |node: &Reading| {
        let busy_time = (node.get("busy") + (end - node.get("busy_since")).max(0.0)) * step;
        let queue_area = node.get("queue_area") + node.get("waiting") * (end - node.get("queue_changed")).max(0.0);
        NodeStatistics {
            path: node.path.clone(),
            kind: node.definition.kind,
            received: node.get("received") as u64,
            completed: node.get("completed") as u64,
            lost: node.get("lost") as u64,
            throughput: rate(node.get("completed")),
            busy_time,
            utilisation: rate(busy_time),
            mean_wait: node.get("mean_wait") * step,
            mean_queue: rate(queue_area * step),
            longest_queue: node.get("longest_queue") as u64,
        }
    };
    let of_activity = |readings: Vec<Reading>| {
        let nodes: Vec<NodeStatistics> = readings.iter().map(of_node).collect();
        let busy_time = |of_actions: bool| {
            let chosen = nodes.iter().filter(|node| (node.kind == NodeKind::Action) == of_actions);
            chosen.fold(0.0, |sum, node| sum + node.busy_time)
        };
        let path = nodes.first()?.path.parent()?.clone();
        Some(ActivityStatistics { path, processing_time: busy_time(true), control_time: busy_time(false), nodes })
    };
    readings(simulation).into_iter().filter_map(of_activity).collect()
}

/// A warning for each join at which a run that has ended left tokens that nothing under way could complete.
pub fn stuck_tokens(simulation: &Simulation) -> Vec<Diagnostic> {
    let activities = readings(simulation);
    if activities.is_empty() {
        return Vec::new();
    }
    let is_passive = simulation.summary().reason == EndReason::Passive;
    let is_under_way =
        |node: &Reading| node.get("waiting") > node.get("unmatched") || node.get("busy_since").is_finite();
    let mut warnings = Vec::new();
    for nodes in activities.iter().filter(|nodes| is_passive || !nodes.iter().any(is_under_way)) {
        for node in nodes.iter().filter(|node| node.get("unmatched") > 0.0) {
            let tokens = match node.get("unmatched") {
                1.0 => "1 token".to_owned(),
                count => format!("{count} tokens"),
            };
            let warning =
                Diagnostic::warning("stuck-tokens", format!("the run ended with {tokens} stuck at `{}`", node.path));
            warnings
                .push(warning.at(&node.definition.place).with_help("a join waits for a token on every incoming flow"));
        }
    }
    warnings
}
