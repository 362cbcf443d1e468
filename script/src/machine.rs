//! One instance's variables, and the running of code on them.

use std::fmt;
use std::sync::Arc;

use evtick_runtime::{Name, Text, Value, ValueType, Variables};

use crate::error::Outcome;
use crate::program::Compiled;
use crate::{
    Data, Event, Expression, Foreach, Host, Location, Program, Script, ScriptError, Variable, native, quickjs,
};

enum State {
    Native(native::State),
    QuickJs(Box<quickjs::Instance>),
}

/// The variables of one instance of a [`Program`]. It stays on the thread that made it.
///
/// Its methods may panic if they are given a handle of another program.
pub struct Machine {
    program: Arc<Program>,
    state: State,
}

/// The value of an expression, not copied, on its way to a variable of the machine that evaluated it.
pub struct Held(HeldValue);

enum HeldValue {
    Native(native::Val),
    QuickJs(Box<quickjs::Held>),
}

impl Held {
    /// The value, if native code made it and it is a number.
    #[doc(hidden)]
    #[inline]
    pub fn native_number(&self) -> Option<f64> {
        if let HeldValue::Native(value) = &self.0 { value.as_number() } else { None }
    }
}

/// What is left of the shallow copy that a `<foreach>` goes through.
pub struct Items {
    head: Foreach,
    items: std::iter::Enumerate<std::vec::IntoIter<Held>>,
}

/// Calls the method of one name on whichever back end the machine has.
macro_rules! on_backend {
    ($machine:ident, $state:expr, $method:ident($($argument:expr),*)) => {
        match (&$machine.program.compiled, $state) {
            (Compiled::Native(program), State::Native(state)) => state.$method(program, $($argument),*),
            (_, State::QuickJs(instance)) => instance.$method($($argument),*),
            _ => unreachable!("a machine has the back end of its program"),
        }
    };
}

/// Runs the code numbered `$code`, and places its error.
macro_rules! run {
    ($machine:ident.$method:ident($code:expr $(, $argument:expr)*)) => {
        on_backend!($machine, &mut $machine.state, $method($code as usize $(, $argument)*))
            .map_err(|error| $machine.program.locate(error, $code))
    };
}

impl Machine {
    /// An instance whose declared variables are all `undefined`.
    pub fn new(program: &Arc<Program>) -> Machine {
        let state = match &program.compiled {
            Compiled::Native(native) => State::Native(native::State::new(native)),
            Compiled::QuickJs(_) => State::QuickJs(Box::new(quickjs::Instance::new(program))),
        };
        Machine { program: Arc::clone(program), state }
    }

    /// The program that it runs.
    #[inline]
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// The variables of native code. On QuickJS there are none.
    #[inline(always)]
    pub(crate) fn native_slots(&mut self) -> &mut [native::Val] {
        if let State::Native(state) = &mut self.state { &mut state.slots } else { &mut [] }
    }

    /// The shortcut of the code numbered `code`, and the variables for it to work on.
    #[inline(always)]
    fn shortcut(&mut self, code: u32) -> Option<(&native::Shortcut, &mut [native::Val])> {
        let (Compiled::Native(program), State::Native(state)) = (&self.program.compiled, &mut self.state) else {
            return None;
        };
        Some((program.shortcuts.get(code as usize)?, &mut state.slots))
    }

    /// Evaluates a condition.
    #[inline]
    pub fn truth(&mut self, expression: Expression, host: &mut Host) -> Result<bool, ScriptError> {
        self.shortcut(expression.0)
            .and_then(|(short, slots)| short.truth(slots, host.context))
            .map_or_else(|| run!(self.truth(expression.0, host)), Ok)
    }

    /// Evaluates a number. Any other value, even `'5'` or `null`, is an error that shows the value.
    #[inline(always)]
    pub fn number(&mut self, expression: Expression, host: &mut Host) -> Result<f64, ScriptError> {
        match self.shortcut(expression.0).and_then(|(short, slots)| short.number(slots, host.context)) {
            Some(number) => Ok(number),
            None => self.number_without_shortcut(expression, host),
        }
    }

    #[inline(never)]
    fn number_without_shortcut(&mut self, expression: Expression, host: &mut Host) -> Result<f64, ScriptError> {
        run!(self.number(expression.0, host))
    }

    /// Evaluates an expression and converts it as `String()` does.
    pub fn text(&mut self, expression: Expression, host: &mut Host) -> Result<Text, ScriptError> {
        run!(self.text(expression.0, host))
    }

    /// Evaluates a message. `undefined` becomes null, and a value that contains itself is an error.
    #[inline]
    pub fn value(&mut self, expression: Expression, host: &mut Host) -> Result<Value, ScriptError> {
        self.shortcut(expression.0)
            .and_then(|(short, slots)| short.message(slots, host.context))
            .map_or_else(|| run!(self.value(expression.0, host)), Ok)
    }

    /// Evaluates the data of an event: as [`value`](Machine::value), but `undefined` and XML stay what they are.
    pub fn data(&mut self, expression: Expression, host: &mut Host) -> Result<Data, ScriptError> {
        run!(self.data(expression.0, host))
    }

    /// Runs a script or an assignment.
    #[inline]
    pub fn run(&mut self, script: Script, host: &mut Host) -> Result<(), ScriptError> {
        self.shortcut(script.0)
            .and_then(|(short, slots)| short.run(slots, host.context))
            .map_or_else(|| run!(self.run(script.0, host)), Ok)
    }

    /// Stores `data` in a location.
    pub fn assign(&mut self, location: Location, data: impl Into<Data>, host: &mut Host) -> Result<(), ScriptError> {
        run!(self.assign(location.0, data.into(), host))
    }

    /// Evaluates an expression for [`store`](Machine::store), so that several can read the old state.
    #[inline]
    pub fn hold(&mut self, expression: Expression, host: &mut Host) -> Result<Held, ScriptError> {
        match self.shortcut(expression.0).and_then(|(short, slots)| short.primitive(slots, host.context)) {
            Some(value) => Ok(value.into()),
            None => run!(self.hold(expression.0, host)),
        }
    }

    /// Sets a variable to a value that this machine evaluated.
    #[inline]
    pub fn store(&mut self, variable: Variable, held: Held) {
        self.store_at(variable.0 as usize, held);
    }

    #[inline]
    fn store_at(&mut self, slot: usize, held: Held) {
        match (&mut self.state, held.0) {
            (State::Native(state), HeldValue::Native(value)) => state.store(slot, value),
            (State::QuickJs(instance), HeldValue::QuickJs(value)) => instance.store(slot, &value),
            _ => panic!("the value was evaluated by another machine"),
        }
    }

    /// Sets a variable to the value of an expression.
    #[inline]
    pub fn bind(&mut self, variable: Variable, expression: Expression, host: &mut Host) -> Result<(), ScriptError> {
        if self.shortcut(expression.0).and_then(|(short, slots)| short.update(variable.0 as usize, slots)).is_some() {
            return Ok(());
        }
        self.hold(expression, host).map(|held| self.store(variable, held))
    }

    /// Sets a variable. A list or object is not copied unless code changes it.
    #[inline]
    pub fn set(&mut self, variable: Variable, data: impl Into<Data>) {
        on_backend!(self, &mut self.state, set(variable.0 as usize, data.into()));
    }

    /// Sets a variable to a number.
    #[inline(always)]
    pub fn set_number(&mut self, variable: Variable, number: f64) {
        match self.native_slots().get_mut(variable.0 as usize) {
            Some(native::Val::Number(old)) => *old = number,
            _ => self.set(variable, Value::Number(number)),
        }
    }

    /// The value of a variable, as a message.
    #[inline]
    pub fn get(&self, variable: Variable) -> Result<Value, ScriptError> {
        self.get_at(variable.0 as usize).map(Option::unwrap_or_default)
    }

    /// `None` for a variable that does not exist yet or holds a function.
    #[inline]
    fn get_at(&self, slot: usize) -> Outcome<Option<Value>> {
        on_backend!(self, &self.state, get(slot))
    }

    /// The value of a variable, if it is a number.
    #[inline(always)]
    pub fn get_number(&self, variable: Variable) -> Option<f64> {
        match &self.state {
            State::Native(state) => state.slot(variable).as_number(),
            State::QuickJs(_) => self.get(variable).ok()?.as_number(),
        }
    }

    /// Whether a variable's value is of this type. Natively, nothing is copied to find out.
    #[inline]
    pub fn is_of_type(&self, variable: Variable, value_type: &ValueType) -> bool {
        match &self.state {
            State::Native(state) => state.slot(variable).is_of_type(value_type),
            State::QuickJs(_) => self.get(variable).map_or_else(
                |_| *value_type.kind() == evtick_runtime::TypeKind::Any,
                |value| value_type.contains(&value),
            ),
        }
    }

    /// The variables for records to show: the declared ones, then those that code has made, without functions.
    ///
    /// A value that cannot be a message is shown as a text that says why.
    pub fn variables(&self) -> Variables {
        let mut variables: Variables =
            self.listed().filter_map(|(slot, name)| Some((name, self.show(slot)?))).collect();
        if let State::QuickJs(instance) = &self.state {
            variables.extend(instance.unforeseen_variables().into_iter().map(|(name, value)| (name, shown(value))));
        }
        variables
    }

    /// One of [`variables`](Machine::variables).
    pub fn variable(&self, name: Name) -> Option<Value> {
        match self.listed().find(|listed| listed.1 == name) {
            Some((slot, _)) => self.show(slot),
            None => self.variables().into_iter().find(|variable| variable.0 == name).map(|variable| variable.1),
        }
    }

    fn listed(&self) -> impl Iterator<Item = (usize, Name)> {
        let declared = self.program.source.variables.iter().copied();
        let all = declared.chain(self.program.globals.iter().map(|&name| (name, true)));
        all.enumerate().filter_map(|(slot, (name, listed))| listed.then_some((slot, name)))
    }

    fn show(&self, slot: usize) -> Option<Value> {
        self.get_at(slot).transpose().map(shown)
    }

    /// Sets `_sessionid` and `_name`, and with them `_ioprocessors`. It is needed only if [`Reads::session`] is set.
    ///
    /// [`Reads::session`]: crate::Reads::session
    pub fn set_session(&mut self, id: &str, name: Option<&str>) {
        on_backend!(self, &mut self.state, set_session(id, name));
    }

    /// Sets `_event`. Only what the program reads is kept, and `data` is not copied unless code changes it.
    #[inline]
    pub fn set_event(&mut self, event: &Event, data: impl Into<Data>) {
        on_backend!(self, &mut self.state, set_event(event, data.into()));
    }

    /// Lets go of `_event` when a transition is over, so that its data can later be sent on without being shared.
    ///
    /// No code that reads `_event` should run before the next [`set_event`](Machine::set_event).
    #[inline]
    pub fn clear_event(&mut self) {
        on_backend!(self, &mut self.state, clear_event());
    }

    /// Starts a `<foreach>`: evaluates its array and takes a shallow copy.
    pub fn items(&mut self, head: Foreach, host: &mut Host) -> Result<Items, ScriptError> {
        if let Some(problem) = &self.program.loop_problems[head.0 as usize] {
            return Err(ScriptError::thrown(problem.clone()));
        }
        let array = self.program.source.loops[head.0 as usize].array;
        Ok(Items { head, items: run!(self.items(array.0, host))?.into_iter().enumerate() })
    }

    /// Sets the item and index variables for the next turn of a `<foreach>`. False if there is none.
    pub fn next_item(&mut self, items: &mut Items) -> bool {
        let Some((index, item)) = items.items.next() else { return false };
        let (item_slot, index_slot) = self.program.loop_slots[items.head.0 as usize];
        self.store_at(item_slot, item);
        if let Some(slot) = index_slot {
            self.set(Variable(slot as u32), Value::from(index));
        }
        true
    }
}

fn shown(value: Outcome<Value>) -> Value {
    value.unwrap_or_else(|error| format!("({})", error.diagnostic().message()).into())
}

impl From<native::Val> for Held {
    #[inline]
    fn from(value: native::Val) -> Held {
        Held(HeldValue::Native(value))
    }
}

impl From<quickjs::Held> for Held {
    fn from(value: quickjs::Held) -> Held {
        Held(HeldValue::QuickJs(Box::new(value)))
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.variables()).finish()
    }
}
