//! What one node counts while it runs.

use evtick_runtime::{Context, Name, Result, StateReader, StateWriter, Time, Value, Variables, name};

use crate::notations::composite::NodeKind;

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
