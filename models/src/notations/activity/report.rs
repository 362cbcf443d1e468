//! What nodes count as they run, and the statistics made of that.

use evtick_runtime::{
    Context, Diagnostic, EndReason, Name, Path, Result, Simulation, StateReader, StateWriter, Time, Value, Variables,
    name,
};

use super::{NodeDefinition, NodeKind};

/// A node's running totals. Durations are in steps of the clock.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) received: u64,
    pub(super) completed: u64,
    pub(super) lost: u64,
    pub(super) waiting: usize,
    longest_queue: usize,
    /// The integral of `waiting` up to `queue_changed`.
    queue_area: u128,
    queue_changed: Time,
    services: u64,
    waited: u128,
    /// Without the service under way.
    busy: u64,
    busy_since: Option<Time>,
}

impl Tally {
    #[inline(always)]
    pub(super) fn begin_service(&mut self, came: Time, context: &mut Context) {
        let wait = context.time().since(came);
        self.services += 1;
        self.waited += u128::from(wait.steps());
        self.busy_since = Some(context.time());
        if context.recording().measures {
            context.observe(name!("wait"), context.resolution().seconds(wait));
        }
    }

    #[inline(always)]
    pub(super) fn end_service(&mut self, kind: NodeKind, context: &mut Context) {
        let service = context.time().since(self.busy_since.take().unwrap_or(Time::NEVER));
        self.busy += service.steps();
        if context.recording().measures {
            let name = if kind == NodeKind::Action { name!("processing") } else { name!("control") };
            context.observe(name, context.resolution().seconds(service));
        }
    }

    #[inline(always)]
    pub(super) fn set_waiting(&mut self, waiting: usize, context: &mut Context) {
        self.queue_area += self.waiting as u128 * u128::from(context.time().since(self.queue_changed).steps());
        self.queue_changed = context.time();
        self.longest_queue = self.longest_queue.max(waiting);
        if context.wants_levels() && waiting != self.waiting {
            context.level(name!("queue"), waiting as f64);
        }
        self.waiting = waiting;
    }

    /// Writes all but `waiting`, which the queues tell.
    pub(super) fn save(&self, writer: &mut StateWriter) {
        for (name, count) in self.counts() {
            writer.labelled((name, u64::MAX), |writer| writer.number(count as f64));
        }
        writer.aside(|writer| {
            let counts = [self.longest_queue as u64, self.services];
            let sums = [self.queue_area, self.waited, self.busy.into()].map(|sum| [(sum >> 64) as u64, sum as u64]);
            counts.iter().chain(sums.as_flattened()).for_each(|&integer| writer.integer(integer));
            writer.since(self.queue_changed);
            writer.optional(self.busy_since, StateWriter::since);
        });
    }

    pub(super) fn restored(reader: &mut StateReader, waiting: usize) -> Result<Tally> {
        let sum =
            |it: &mut StateReader| Result::<_>::Ok(u128::from(it.counter()?) << 64 | u128::from(it.integer::<u64>()?));
        let mut count = || reader.number().map(|count| (count as u64).min(1 << 53));
        let (received, completed, lost) = (count()?, count()?, count()?);
        reader.aside(|reader| {
            Ok(Tally {
                received,
                completed,
                lost,
                waiting,
                longest_queue: reader.integer()?,
                services: reader.counter()?,
                queue_area: sum(reader)?,
                waited: sum(reader)?,
                busy: sum(reader)?.min(Time::NEVER.steps().into()) as u64,
                queue_changed: reader.since()?,
                busy_since: reader.optional(StateReader::since)?,
            })
        })
    }

    fn counts(&self) -> [(Name, u64); 3] {
        [(name!("received"), self.received), (name!("completed"), self.completed), (name!("lost"), self.lost)]
    }

    pub(super) fn variables(&self) -> Variables {
        self.counts().map(|(name, count)| (name, count.into())).into()
    }

    /// A variable; or, under a name that no expression can spell, the totals that [`Reading`] takes apart.
    pub(super) fn variable(&self, name: Name, unmatched: usize) -> Option<Value> {
        if name != name!("ev:tally") {
            return self.variables().into_iter().find(|variable| variable.0 == name).map(|variable| variable.1);
        }
        let busy_since = self.busy_since.map_or(f64::INFINITY, |since| since.steps() as f64);
        Some(Value::object([
            ("received", self.received as f64),
            ("completed", self.completed as f64),
            ("lost", self.lost as f64),
            ("waiting", self.waiting as f64),
            ("unmatched", unmatched as f64),
            ("longest_queue", self.longest_queue as f64),
            ("queue_area", self.queue_area as f64),
            ("queue_changed", self.queue_changed.steps() as f64),
            ("mean_wait", self.waited as f64 / self.services.max(1) as f64),
            ("busy", self.busy as f64),
            ("busy_since", busy_since),
        ]))
    }
}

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
