//! The atomic behind actions, SYNC, SELECT and initial nodes: a queue, a server, and a way to choose the outgoing flows.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Diagnostic, Expiry, Name, Result, StateReader, StateWriter, States, Time, Value,
    Variables, name,
};

use super::matching::Matching;
use super::spec::{Edge, Evaluator, Inlet, NodeSpec};
use super::tally::Tally;
use crate::notations::composite::NodeKind;

/// What is served at once: a token, or the list of a set of tokens.
struct Job {
    load: Value,
    since: Time,
}

impl Job {
    #[inline(always)]
    fn tokens(&self, spec: &NodeSpec) -> &[Value] {
        match &self.load {
            Value::List(set) if spec.set_size > 1 => set,
            token => std::slice::from_ref(token),
        }
    }

    fn save(writer: &mut StateWriter, job: &Job) {
        writer.value(&job.load);
        writer.aside(|writer| writer.since(job.since));
    }

    fn restored(reader: &mut StateReader, spec: &NodeSpec) -> Result<Job> {
        let job = Job { load: reader.value()?, since: reader.aside(StateReader::since)? };
        reader.require(!job.tokens(spec).is_empty(), "a job has no token").map(|()| job)
    }
}

pub(super) struct Node {
    spec: Arc<NodeSpec>,
    state: NodeState,
}

struct NodeState {
    evaluator: Evaluator,
    capacity: usize,
    plain_outlet: Option<Name>,
    unmatched: Matching,
    queue: VecDeque<Job>,
    serving: Option<Job>,
    deadline: Time,
    /// For `pick="free"`: the outgoing flows that are free, and the one that the job in service has taken.
    free: BTreeSet<usize>,
    taken: usize,
    chances: Vec<f64>,
    tally: Tally,
}

impl Node {
    pub(super) fn new(spec: &Arc<NodeSpec>, capacity: usize) -> Node {
        let state = NodeState {
            evaluator: Evaluator::new(spec),
            capacity,
            plain_outlet: spec.plain_outlet(),
            unmatched: Matching::default(),
            queue: VecDeque::new(),
            serving: None,
            deadline: Time::NEVER,
            free: all_free(spec),
            taken: 0,
            chances: Vec::new(),
            tally: Tally::default(),
        };
        Node { spec: Arc::clone(spec), state }
    }
}

fn all_free(spec: &NodeSpec) -> BTreeSet<usize> {
    (0..if spec.definition.picks_free { spec.outgoing.len() } else { 0 }).collect()
}

impl Atomic for Node {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        context.level(name!("queue"), 0.0);
        if self.spec.definition.kind == NodeKind::Initial {
            self.state.offer(&self.spec, Job { load: Value::Null, since: context.time() }, context)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn time_advance(&self) -> Advance {
        Advance::At(self.state.deadline)
    }

    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        let (spec, state) = (&*self.spec, &mut self.state);
        if let Some(job) = state.stop_serving(spec, context) {
            match state.plain_outlet {
                Some(port) => {
                    state.tally.completed += 1;
                    context.outputs().send(port, job.load);
                }
                None => state.complete(spec, job, context)?,
            }
        }
        state.serve_next(spec, context)?;
        state.note_queue(spec, context);
        Ok(Expiry::Transitioned)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (spec, state) = (&*self.spec, &mut self.state);
        if spec.definition.picks_free {
            state.free_flows(spec, bag, context)?;
        }
        let mut discards = false;
        for position in 0..bag.len() {
            match spec.inlets.get(bag[position].port) {
                Some(&Inlet::Token(flow)) => state.receive(spec, flow, bag.take_value(position), context)?,
                Some(Inlet::Discard) => discards = true,
                Some(Inlet::Frees(_)) | None => {}
            }
        }
        if discards {
            state.discard(spec, context);
        }
        state.note_queue(spec, context);
        Ok(())
    }

    fn states(&self) -> States {
        [name!("passive"), name!("waiting"), name!("busy")][self.state_digest() as usize].into()
    }

    #[inline(always)]
    fn state_digest(&self) -> u64 {
        if self.state.serving.is_some() { 2 } else { u64::from(self.state.tally.waiting > 0) }
    }

    fn save(&self, writer: &mut StateWriter) -> bool {
        let state = &self.state;
        state.unmatched.save(writer);
        writer.list(state.queue.iter(), Job::save);
        writer.optional(state.serving.as_ref(), Job::save);
        writer.deadline(state.deadline);
        writer.list(state.free.iter(), |writer, &flow| writer.count(flow));
        writer.count(if state.serving.is_some() { state.taken } else { 0 });
        state.tally.save(writer);
        state.evaluator.save(&self.spec.code, writer)
    }

    fn restore(&mut self, reader: &mut StateReader, context: &mut Context) -> Result<()> {
        let (spec, state) = (&*self.spec, &mut self.state);
        state.unmatched = Matching::restored(reader, spec.set_size)?;
        state.queue = reader.list(|reader| Job::restored(reader, spec))?;
        state.serving = reader.optional(|reader| Job::restored(reader, spec))?;
        state.deadline = reader.deadline()?;
        state.free = reader.list(|reader| reader.position(spec.outgoing.len()))?;
        state.taken = reader.position(spec.outgoing.len().max(1))?;
        state.tally = Tally::restored(reader, state.unmatched.len() + state.queue.len() * spec.set_size)?;
        state.evaluator.restore(reader, context)
    }

    fn variables(&self) -> Variables {
        self.state.tally.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.state.tally.variable(name, self.state.unmatched.len())
    }
}

impl NodeState {
    #[inline(always)]
    fn receive(&mut self, spec: &NodeSpec, flow: usize, token: Value, context: &mut Context) -> Result<()> {
        self.tally.received += 1;
        if spec.set_size == 1 {
            return self.offer(spec, Job { load: token, since: context.time() }, context);
        }
        self.match_token(spec, flow, token, context)
    }

    #[inline(never)]
    fn match_token(&mut self, spec: &NodeSpec, flow: usize, token: Value, context: &mut Context) -> Result<()> {
        let key = match &spec.definition.key {
            Some(key) => {
                self.evaluator.show(&spec.code, std::slice::from_ref(&token));
                self.evaluator.value(key, context)?.to_string()
            }
            None => String::new(),
        };
        match self.unmatched.add(&key, flow, spec.set_size, token, context.time()) {
            Some((load, since)) => self.offer(spec, Job { load, since }, context),
            None => Ok(()),
        }
    }

    /// Serves a job, or queues it, or loses it.
    #[inline(always)]
    fn offer(&mut self, spec: &NodeSpec, job: Job, context: &mut Context) -> Result<()> {
        if self.can_serve(spec) {
            return self.serve(spec, job, context);
        }
        if self.queue.len() < self.capacity {
            self.queue.push_back(job);
        } else {
            self.tally.lost += spec.set_size as u64;
        }
        Ok(())
    }

    #[inline(always)]
    fn can_serve(&self, spec: &NodeSpec) -> bool {
        self.serving.is_none() && !(spec.definition.picks_free && self.free.is_empty())
    }

    #[inline(always)]
    fn serve_next(&mut self, spec: &NodeSpec, context: &mut Context) -> Result<()> {
        if self.can_serve(spec)
            && let Some(job) = self.queue.pop_front()
        {
            self.serve(spec, job, context)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn serve(&mut self, spec: &NodeSpec, job: Job, context: &mut Context) -> Result<()> {
        self.deadline = match &spec.definition.time {
            Some(time) => {
                if spec.code.token.is_some() || spec.code.tokens.is_some() {
                    self.evaluator.show(&spec.code, job.tokens(spec));
                }
                let delay = self.evaluator.number(time, context)?;
                context.deadline(delay).map_err(|error| error.at(&time.place))?
            }
            None => context.time(),
        };
        if spec.definition.picks_free {
            self.taken = self.free.pop_first().unwrap_or_default();
        }
        self.tally.begin_service(job.since, context);
        self.serving = Some(job);
        Ok(())
    }

    #[inline(always)]
    fn stop_serving(&mut self, spec: &NodeSpec, context: &mut Context) -> Option<Job> {
        let job = self.serving.take()?;
        self.deadline = Time::NEVER;
        self.tally.end_service(spec.definition.kind, context);
        Some(job)
    }

    #[inline(never)]
    fn complete(&mut self, spec: &NodeSpec, job: Job, context: &mut Context) -> Result<()> {
        let definition = &*spec.definition;
        self.evaluator.show(&spec.code, job.tokens(spec));
        let edges = if definition.kind.selects() { self.select(spec, context)? } else { Some(&spec.outgoing[..]) };
        let Some(edges) = edges else {
            self.tally.lost += 1;
            context.warn(lost_token(spec, &job.load));
            return Ok(());
        };
        self.tally.completed += 1;
        let mut token = match &definition.result {
            Some(result) => self.evaluator.value(result, context)?,
            None if spec.set_size > 1 => job.tokens(spec)[0].clone(),
            None => job.load,
        };
        for (position, edge) in edges.iter().enumerate() {
            let carried = match &edge.flow.value {
                Some(value) => {
                    self.evaluator.show_token(&spec.code, &token);
                    self.evaluator.on(spec, edge, |evaluator| evaluator.value(value, context))?
                }
                None if position + 1 == edges.len() => std::mem::take(&mut token),
                None => token.clone(),
            };
            context.outputs().send(edge.port, carried);
        }
        Ok(())
    }

    /// The one flow that a decision or merge sends its token on, if any takes it.
    fn select<'a>(&mut self, spec: &'a NodeSpec, context: &mut Context) -> Result<Option<&'a [Edge]>> {
        let only = |position: usize| spec.outgoing.get(position..=position);
        if spec.definition.picks_free {
            return Ok(only(self.taken));
        }
        if spec.draws_by_chance() {
            if let Some(warning) = self.evaluator.chances(spec, &mut self.chances, context)? {
                context.warn(warning);
            }
            // Only chances that are all 0 cannot be drawn from.
            return Ok(context.random().choice(&self.chances).ok().and_then(only));
        }
        for (position, edge) in spec.outgoing.iter().enumerate() {
            if self.evaluator.allows(spec, edge, context)? {
                return Ok(only(position));
            }
        }
        Ok(None)
    }

    #[cold]
    fn discard(&mut self, spec: &NodeSpec, context: &mut Context) {
        self.stop_serving(spec, context);
        (self.unmatched, self.queue, self.free) = (Matching::default(), VecDeque::new(), all_free(spec));
    }

    /// Flows are freed before tokens are taken, so that it does not matter where in the bag either lies.
    #[inline(never)]
    fn free_flows(&mut self, spec: &NodeSpec, bag: &Bag, context: &mut Context) -> Result<()> {
        for message in bag.iter() {
            if let Some(&Inlet::Frees(edge)) = spec.inlets.get(message.port) {
                self.free_flow(spec, &spec.freeing[edge], &message.value, context)?;
            }
        }
        self.serve_next(spec, context)
    }

    fn free_flow(&mut self, spec: &NodeSpec, edge: &Edge, token: &Value, context: &mut Context) -> Result<()> {
        let Some(frees) = &edge.flow.frees else { return Ok(()) };
        self.evaluator.show(&spec.code, std::slice::from_ref(token));
        let number = self.evaluator.on(spec, edge, |evaluator| evaluator.number(frees, context))?;
        if number.fract() != 0.0 || !(0.0..spec.outgoing.len() as f64).contains(&number) {
            let (number, count) = (Value::Number(number), spec.outgoing.len());
            let message = format!("`frees` is {number}, but the decision has {count} outgoing flows, numbered from 0");
            return Err(Diagnostic::error(message).at(&frees.place));
        }
        self.free.insert(number as usize);
        Ok(())
    }

    #[inline(always)]
    fn note_queue(&mut self, spec: &NodeSpec, context: &mut Context) {
        self.tally.set_waiting(self.unmatched.len() + self.queue.len() * spec.set_size, context);
    }
}

#[cold]
fn lost_token(spec: &NodeSpec, token: &Value) -> Diagnostic {
    Diagnostic::warning("lost-token", format!("no flow takes the token {}, so it is lost", token.brief()))
        .at(&spec.definition.place)
        .with_help("add a flow with when=\"else\", to a <flow-final> if such tokens are meant to end here")
}
