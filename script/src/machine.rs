//! One instance's variables, and the running of code on them.

use std::fmt;
use std::sync::Arc;

use evtick_runtime::{Context, Name, Text, Value, ValueType, Variables};

use crate::error::Outcome;
use crate::{
    Data, Event, Expression, Failure, Foreach, Host, Label, Location, Program, Progress, Routine, Script, ScriptError,
    Variable, World, native, quickjs,
};

/// The variables of one instance of a [`Program`]. It stays on the thread that made it.
///
/// Its methods may panic if they are given a handle of another program.
pub struct Machine(pub(crate) native::Instance);

/// The value of an expression, not copied, on its way to a variable of the machine that evaluated it.
pub struct Held(HeldValue);

enum HeldValue {
    Native(native::Pinned),
    QuickJs(Box<quickjs::Held>),
}

/// What is left of the shallow copy that a `<foreach>` goes through.
pub struct Items {
    head: Foreach,
    items: std::iter::Enumerate<std::vec::IntoIter<Held>>,
}

/// Calls the method of one name on whichever back end the machine has.
macro_rules! on_backend {
    ($machine:ident.$method:ident($($argument:expr),*)) => {
        match $machine.0.quickjs_mut() {
            Some(instance) => instance.$method($($argument),*),
            None => $machine.0.$method($($argument),*),
        }
    };
}

/// The same for one that runs the code numbered `$code`.
macro_rules! run {
    ($machine:ident.$method:ident($code:expr $(, $argument:expr)*; $host:ident)) => {
        match $machine.0.quickjs() {
            Some(_) => {
                $machine.0.on_quickjs($code, $host, |instance, loan| instance.$method($code as usize $(, $argument)*, loan))
                    .map(Into::into)
            }
            None => $machine.0.$method($code $(, $argument)*, $host).map(Into::into),
        }
    };
}

impl Machine {
    /// An instance whose declared variables are all `undefined`.
    pub fn new(program: &Arc<Program>) -> Machine {
        Machine(native::Instance::new(program))
    }

    /// The program that it runs.
    #[inline]
    pub fn program(&self) -> &Arc<Program> {
        self.0.program()
    }

    /// Runs a routine of its program from `start`, and gives the number that it stops with.
    #[doc(hidden)]
    #[inline(always)]
    pub fn follow(
        &mut self,
        routine: &Routine,
        start: Label,
        world: &mut dyn World,
        progress: &mut Progress,
        context: &mut Context,
    ) -> Result<u32, Failure> {
        self.0.follow(routine, start, world, progress, context)
    }

    /// Evaluates a condition.
    pub fn truth(&mut self, expression: Expression, host: &mut Host) -> Result<bool, ScriptError> {
        run!(self.truth(expression.0; host))
    }

    /// Evaluates a number. Any other value, even `'5'` or `null`, is an error that shows the value.
    pub fn number(&mut self, expression: Expression, host: &mut Host) -> Result<f64, ScriptError> {
        run!(self.number(expression.0; host))
    }

    /// Evaluates an expression and converts it as `String()` does.
    pub fn text(&mut self, expression: Expression, host: &mut Host) -> Result<Text, ScriptError> {
        run!(self.text(expression.0; host))
    }

    /// Evaluates a message. `undefined` becomes null, and a value that contains itself is an error.
    pub fn value(&mut self, expression: Expression, host: &mut Host) -> Result<Value, ScriptError> {
        run!(self.value(expression.0; host))
    }

    /// Evaluates the data of an event: as [`value`](Machine::value), but `undefined` and XML stay what they are.
    pub fn data(&mut self, expression: Expression, host: &mut Host) -> Result<Data, ScriptError> {
        run!(self.data(expression.0; host))
    }

    /// Runs a script or an assignment.
    pub fn run(&mut self, script: Script, host: &mut Host) -> Result<(), ScriptError> {
        run!(self.run(script.0; host))
    }

    /// Stores `data` in a location.
    pub fn assign(&mut self, location: Location, data: impl Into<Data>, host: &mut Host) -> Result<(), ScriptError> {
        run!(self.assign(location.0, data.into(); host))
    }

    /// Evaluates an expression for [`store`](Machine::store), so that several can read the old state.
    pub fn hold(&mut self, expression: Expression, host: &mut Host) -> Result<Held, ScriptError> {
        run!(self.hold(expression.0; host))
    }

    /// Sets a variable to a value that this machine evaluated.
    pub fn store(&mut self, variable: Variable, held: Held) {
        match (self.0.quickjs_mut(), held.0) {
            (None, HeldValue::Native(value)) => self.0.store(variable.0 as usize, &value),
            (Some(instance), HeldValue::QuickJs(value)) => instance.store(variable.0 as usize, &value),
            _ => panic!("the value was evaluated by another machine"),
        }
    }

    /// Sets a variable to the value of an expression.
    pub fn bind(&mut self, variable: Variable, expression: Expression, host: &mut Host) -> Result<(), ScriptError> {
        match self.0.quickjs() {
            Some(_) => self.hold(expression, host).map(|held| self.store(variable, held)),
            None => self.0.bind(expression.0, variable.0 as usize, host),
        }
    }

    /// Sets a variable. A list or object is not copied unless code changes it.
    #[inline(always)]
    pub fn set(&mut self, variable: Variable, data: impl Into<Data>) {
        on_backend!(self.set(variable.0 as usize, data.into()));
    }

    /// Sets a variable to a number.
    #[inline]
    pub fn set_number(&mut self, variable: Variable, number: f64) {
        self.set(variable, Value::Number(number));
    }

    /// The value of a variable, as a message.
    #[inline]
    pub fn get(&self, variable: Variable) -> Result<Value, ScriptError> {
        self.get_at(variable.0 as usize).map(Option::unwrap_or_default)
    }

    /// `None` for a variable that does not exist yet or holds a function.
    fn get_at(&self, slot: usize) -> Outcome<Option<Value>> {
        self.0.quickjs().map_or_else(|| self.0.get(slot), |instance| instance.get(slot))
    }

    /// The value of a variable, if it is a number.
    #[inline]
    pub fn get_number(&self, variable: Variable) -> Option<f64> {
        match self.0.quickjs() {
            Some(_) => self.get(variable).ok()?.as_number(),
            None => self.0.get_number(variable.0 as usize),
        }
    }

    /// Whether a variable's value is of this type. Natively, nothing is copied to find out.
    pub fn is_of_type(&self, variable: Variable, value_type: &ValueType) -> bool {
        match self.0.quickjs() {
            Some(_) => self.get(variable).map_or_else(
                |_| *value_type.kind() == evtick_runtime::TypeKind::Any,
                |value| value_type.contains(&value),
            ),
            None => self.0.is_of_type(variable.0 as usize, value_type),
        }
    }

    /// The variables for records to show: the declared ones, then those that code has made, without functions.
    ///
    /// A value that cannot be a message is shown as a text that says why.
    pub fn variables(&self) -> Variables {
        let mut variables: Variables =
            self.listed().filter_map(|(slot, name)| Some((name, self.show(slot)?))).collect();
        if let Some(instance) = self.0.quickjs() {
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

    /// The length of a variable that is a list. Natively, nothing is copied to find out.
    #[doc(hidden)]
    pub fn length_of(&self, name: Name) -> Option<usize> {
        let slot = self.listed().find(|listed| listed.1 == name).filter(|_| self.0.quickjs().is_none());
        slot.and_then(|(slot, _)| self.0.get_length(slot))
    }

    fn listed(&self) -> impl Iterator<Item = (usize, Name)> {
        let declared = self.program().source.variables.iter().copied();
        let all = declared.chain(self.program().globals.iter().map(|&name| (name, true)));
        all.enumerate().filter_map(|(slot, (name, listed))| listed.then_some((slot, name)))
    }

    fn show(&self, slot: usize) -> Option<Value> {
        self.get_at(slot).transpose().map(shown)
    }

    /// Sets `_sessionid` and `_name`, and with them `_ioprocessors`. It is needed only if [`Reads::session`] is set.
    ///
    /// [`Reads::session`]: crate::Reads::session
    pub fn set_session(&mut self, id: &str, name: Option<&str>) {
        on_backend!(self.set_session(id, name));
    }

    /// Sets `_event`. Only what the program reads is kept, and `data` is not copied unless code changes it.
    #[inline]
    pub fn set_event(&mut self, event: &Event, data: impl Into<Data>) {
        on_backend!(self.set_event(event, data.into()));
    }

    /// The same for a program that reads no field of `_event` but `data`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn set_event_data(&mut self, data: Data) {
        self.0.set_event_data(data);
    }

    /// The same with a message's value, in whose place it may leave null.
    #[doc(hidden)]
    #[inline(always)]
    pub fn take_event_data(&mut self, data: &mut Value) {
        self.0.take_event_data(data);
    }

    /// Lets go of `_event` when a transition is over, so that its data can later be sent on without being shared.
    ///
    /// No code that reads `_event` should run before the next [`set_event`](Machine::set_event).
    #[inline(always)]
    pub fn clear_event(&mut self) {
        on_backend!(self.clear_event());
    }

    /// Starts a `<foreach>`: evaluates its array and takes a shallow copy.
    pub fn items(&mut self, head: Foreach, host: &mut Host) -> Result<Items, ScriptError> {
        if let Some(problem) = &self.program().loop_problems[head.0 as usize] {
            return Err(ScriptError::thrown(problem.clone()));
        }
        let array = self.program().source.loops[head.0 as usize].array;
        let items: Vec<Held> = match self.0.quickjs() {
            Some(_) => {
                let items = self.0.on_quickjs(array.0, host, |instance, loan| instance.items(array.0 as usize, loan));
                items?.into_iter().map(Held::from).collect()
            }
            None => self.0.items(array.0, host)?.into_iter().map(Held::from).collect(),
        };
        let (item, index) = self.program().loop_slots[head.0 as usize];
        std::iter::once(item).chain(index).for_each(|slot| on_backend!(self.declare(slot)));
        Ok(Items { head, items: items.into_iter().enumerate() })
    }

    /// Sets the item and index variables for the next turn of a `<foreach>`. False if there is none.
    pub fn next_item(&mut self, items: &mut Items) -> bool {
        let Some((index, item)) = items.items.next() else { return false };
        let (item_slot, index_slot) = self.program().loop_slots[items.head.0 as usize];
        self.store(Variable(item_slot as u32), item);
        if let Some(slot) = index_slot {
            self.set(Variable(slot as u32), Value::from(index));
        }
        true
    }
}

fn shown(value: Outcome<Value>) -> Value {
    value.unwrap_or_else(|error| format!("({})", error.diagnostic().message()).into())
}

impl From<native::Pinned> for Held {
    #[inline]
    fn from(value: native::Pinned) -> Held {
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
