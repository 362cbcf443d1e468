//! One instance's slots, and the ways into compiled code.

use evtick_runtime::{Text, Value};

use super::env::Env;
use super::node::Node;
use super::{Entry, Program, Slot, Val};
use crate::error::Outcome;
use crate::{Data, Event, Held, Host, ScriptError, Variable};

pub(crate) struct State {
    pub(crate) slots: Box<[Val]>,
    allocated: u64,
}

impl State {
    pub(crate) fn new(program: &Program) -> State {
        let initial =
            |slot: &Slot| if matches!(slot, Slot::Declared | Slot::Session) { Val::Undefined } else { Val::Unset };
        State { slots: program.slots.iter().map(initial).collect(), allocated: 0 }
    }

    #[inline]
    fn enter<R>(
        &mut self,
        program: &Program,
        code: usize,
        host: &mut Host,
        work: impl FnOnce(&Node, &mut Env) -> R,
    ) -> R {
        let (Entry::Node(node) | Entry::Store(_, node)) = &program.entries[code];
        let State { slots, allocated } = self;
        let mut env =
            Env { slots, host, program, allocated, locals: Vec::new(), base: 0, calls: 0, stack_start: 0, work: 0 };
        let result = work(node, &mut env);
        env.finish();
        result
    }

    #[inline]
    pub(crate) fn truth(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<bool> {
        self.enter(program, code, host, Node::truth)
    }

    #[inline]
    pub(crate) fn number(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<f64> {
        match self.enter(program, code, host, Node::value)? {
            Val::Number(number) => Ok(number),
            other => Err(ScriptError::not_a_number(other.to_data()?)),
        }
    }

    pub(crate) fn text(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<Text> {
        self.enter(program, code, host, |node, env| node.value(env).and_then(|value| env.text(&value)))
    }

    #[inline]
    pub(crate) fn value(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<Value> {
        self.enter(program, code, host, Node::message)
    }

    pub(crate) fn data(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<Data> {
        self.enter(program, code, host, Node::value)?.to_data()
    }

    #[inline]
    pub(crate) fn run(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<()> {
        self.enter(program, code, host, |node, env| match program.entries[code] {
            Entry::Store(slot, _) => node.store(env, slot),
            Entry::Node(_) => node.run(env),
        })
    }

    /// A location finds the value to store in its first local.
    pub(crate) fn assign(&mut self, program: &Program, code: usize, data: Data, host: &mut Host) -> Outcome<()> {
        self.enter(program, code, host, |node, env| {
            env.grow_locals(1);
            env.local(0).set(Val::import_data(data));
            node.run(env)
        })
    }

    #[inline]
    pub(crate) fn hold(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<Held> {
        self.enter(program, code, host, Node::value).map(Held::from)
    }

    pub(crate) fn items(&mut self, program: &Program, code: usize, host: &mut Host) -> Outcome<Vec<Held>> {
        let value = self.enter(program, code, host, Node::value)?;
        let items = value.as_array().ok_or_else(ScriptError::not_a_list)?.items();
        Ok(items.iter().map(|item| item.clone().present().unwrap_or_default().into()).collect())
    }

    #[inline]
    pub(crate) fn store(&mut self, slot: usize, value: Val) {
        self.slots[slot].replace(value);
    }

    #[inline]
    pub(crate) fn set(&mut self, _: &Program, slot: usize, data: Data) {
        self.store(slot, Val::import_data(data));
    }

    #[inline]
    pub(crate) fn get(&self, program: &Program, slot: usize) -> Outcome<Option<Value>> {
        match (&self.slots[slot], program.slots[slot]) {
            (Val::Unset, _) | (Val::Bool(true), Slot::Function(_)) => Ok(None),
            (value, _) => value.to_message().map(Some),
        }
    }

    #[inline]
    pub(crate) fn slot(&self, variable: Variable) -> &Val {
        &self.slots[variable.0 as usize]
    }

    pub(crate) fn set_session(&mut self, program: &Program, id: &str, name: Option<&str>) {
        for (slot, text) in program.session.into_iter().zip([Some(id), name]) {
            slot.into_iter().for_each(|slot| self.set_text(slot, text));
        }
    }

    fn set_text(&mut self, slot: usize, text: Option<&str>) {
        if text.is_none() || self.slots[slot].as_text().map(|old| &**old) != text {
            self.slots[slot] = text.map(Val::from).unwrap_or_default();
        }
    }

    #[inline]
    pub(crate) fn set_event(&mut self, program: &Program, event: &Event, data: Data) {
        if let Some(slot) = program.event_data {
            self.set(program, slot, data);
        }
        for &(field, slot) in &program.event_fields {
            self.set_text(slot, event.fields()[field]);
        }
    }

    /// Only the data is let go. The other fields are mostly the same next time, and then need no allocation.
    #[inline]
    pub(crate) fn clear_event(&mut self, program: &Program) {
        if let Some(slot) = program.event_data {
            self.store(slot, Val::Unset);
        }
    }
}
