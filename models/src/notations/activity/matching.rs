//! Tokens that wait at a join for their partners.

use std::collections::{BTreeMap, VecDeque};

use evtick_runtime::{Result, StateReader, StateWriter, Time, Value};

/// One queue for each incoming flow, of tokens with the times at which they came.
struct Queues {
    by_flow: Vec<VecDeque<(Value, Time)>>,
    empty: usize,
}

/// The queues by key. A node without a `key` has the empty one alone.
#[derive(Default)]
pub(super) struct Matching {
    by_key: BTreeMap<String, Queues>,
    tokens: usize,
}

impl Matching {
    /// The number of tokens that wait.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.tokens
    }

    pub(super) fn save(&self, writer: &mut StateWriter) {
        writer.count(self.tokens);
        for (key, queues) in &self.by_key {
            for (flow, (token, came)) in
                queues.by_flow.iter().enumerate().flat_map(|(flow, it)| std::iter::repeat(flow).zip(it))
            {
                writer.text(key);
                writer.count(flow);
                writer.value(token);
                writer.aside(|writer| writer.since(*came));
            }
        }
    }

    pub(super) fn restored(reader: &mut StateReader, flows: usize) -> Result<Matching> {
        let mut matching = Matching::default();
        for _ in 0..reader.count()? {
            let (key, flow, token) = (reader.text()?, reader.position(flows)?, reader.value()?);
            let set = matching.add(key, flow, flows, token, reader.aside(StateReader::since)?);
            reader.require(set.is_none(), "a token waits although its partners have come")?;
        }
        Ok(matching)
    }

    /// Adds a token from the `flow`th of `flows`. If that completes a set, takes the set and when its first token came.
    pub(super) fn add(
        &mut self,
        key: &str,
        flow: usize,
        flows: usize,
        token: Value,
        now: Time,
    ) -> Option<(Value, Time)> {
        if !self.by_key.contains_key(key) {
            self.by_key.insert(key.to_owned(), Queues { by_flow: vec![VecDeque::new(); flows], empty: flows });
        }
        let queues = self.by_key.get_mut(key)?;
        queues.empty -= usize::from(queues.by_flow[flow].is_empty());
        queues.by_flow[flow].push_back((token, now));
        self.tokens += 1;
        if queues.empty > 0 {
            return None;
        }
        let mut since = now;
        let set = Value::list(queues.by_flow.iter_mut().filter_map(VecDeque::pop_front).map(|(token, came)| {
            since = since.min(came);
            token
        }));
        self.tokens -= flows;
        queues.empty = queues.by_flow.iter().filter(|queue| queue.is_empty()).count();
        if queues.empty == flows && !key.is_empty() {
            self.by_key.remove(key);
        }
        Some((set, since))
    }
}
