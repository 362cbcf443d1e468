//! An XML-DEVS atomic model, compiled to a table, and its instances.

use std::sync::Arc;

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Message, Name, Outputs, Result, StateReader, StateWriter, States, Time, Value,
};

/// The functions of an XML-DEVS `Atomic`, with a row for each state.
pub struct Table {
    pub(crate) rows: Vec<Row>,
    pub(crate) initial: usize,
}

pub(crate) struct Row {
    pub(crate) state: Name,
    pub(crate) timeout: f64,
    /// The row after the internal transition. Without one the state stays, and its timeout starts again.
    pub(crate) next: Option<usize>,
    pub(crate) outputs: Vec<Message>,
    pub(crate) reactions: Vec<Reaction>,
}

/// An external transition.
pub(crate) struct Reaction {
    pub(crate) port: Name,
    /// Any message will do if there is none.
    pub(crate) message: Option<Name>,
    pub(crate) next: usize,
}

impl Table {
    /// Its states, in the order written.
    pub fn states(&self) -> impl Iterator<Item = Name> {
        self.rows.iter().map(|row| row.state)
    }

    /// The position of the first state among the [`states`](Table::states).
    pub fn initial(&self) -> usize {
        self.initial
    }

    /// Each transition, as the positions of its two states and a label in UML's notation.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, usize, String)> {
        self.rows.iter().enumerate().flat_map(|(from, row)| {
            let sent: Vec<String> = row.outputs.iter().map(|sent| format!("{}({})", sent.port, sent.value)).collect();
            let effect = if sent.is_empty() { String::new() } else { format!(" / {}", sent.join("; ")) };
            let label = format!("after({}){effect}", Value::Number(row.timeout));
            let internal = row.timeout.is_finite().then_some((from, row.next.unwrap_or(from), label));
            let externals = row.reactions.iter().map(move |reaction| {
                let message = reaction.message.map(|message| format!("({message})")).unwrap_or_default();
                (from, reaction.next, format!("{}{message}", reaction.port))
            });
            internal.into_iter().chain(externals)
        })
    }

    /// The state that the internal transition out of `state` leads to.
    pub(crate) fn next_state(&self, state: Name) -> Option<Name> {
        let row = self.rows.iter().find(|row| row.state == state && row.timeout.is_finite())?;
        Some(row.next.map_or(state, |next| self.rows[next].state))
    }
}

impl Reaction {
    /// Messages are text in XML-DEVS, so a value from another kind of model is compared as it prints.
    fn takes(&self, mail: &Message) -> bool {
        self.port == mail.port
            && self.message.is_none_or(|message| match &mail.value {
                Value::Text(text) => **text == *message,
                other => other.to_string() == *message,
            })
    }
}

pub(super) struct Instance {
    table: Arc<Table>,
    row: usize,
    deadline: Time,
}

impl Instance {
    pub(super) fn new(table: &Arc<Table>) -> Instance {
        Instance { table: Arc::clone(table), row: table.initial, deadline: Time::NEVER }
    }

    fn row(&self) -> &Row {
        &self.table.rows[self.row]
    }

    fn enter(&mut self, row: usize, context: &mut Context) -> Result<()> {
        self.row = row;
        self.deadline = context.deadline(self.row().timeout)?;
        context.entered(self.row().state);
        Ok(())
    }
}

impl Atomic for Instance {
    fn time_advance(&self) -> Advance {
        Advance::At(self.deadline)
    }

    fn output(&self, outputs: &mut Outputs) {
        for message in &self.row().outputs {
            outputs.send(message.port, message.value.clone());
        }
    }

    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.enter(self.row, context)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.enter(self.row().next.unwrap_or(self.row), context)
    }

    /// Of simultaneous messages only the last is processed, as in the paper.
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let Some(mail) = bag.last() else {
            return Ok(());
        };
        if let Some(reaction) = self.row().reactions.iter().find(|reaction| reaction.takes(mail)) {
            return self.enter(reaction.next, context);
        }
        let state = self.row().state;
        context.explain(&mail.port, || {
            vec![format!("`{state}` has no external transition for {} on this port", mail.value.brief())]
        });
        Ok(())
    }

    fn save(&self, state: &mut StateWriter) -> bool {
        state.named(self.row, || self.row().state);
        state.deadline(self.deadline);
        true
    }

    fn restore(&mut self, state: &mut StateReader, _: &mut Context) -> Result<()> {
        let rows = &self.table.rows;
        (self.row, self.deadline) = (state.named("state", rows.len(), |row| rows[row].state)?, state.deadline()?);
        Ok(())
    }

    fn states(&self) -> States {
        self.row().state.into()
    }
}
