//! Collecting a model's variables and code.

use std::sync::Arc;

use evtick_runtime::{Name, Place};
use rustc_hash::FxHashMap;

use crate::code::{Code, Role};
use crate::{Compilation, Data, Expression, Foreach, HostFunction, Location, Script, Variable};

#[derive(Debug)]
pub(crate) struct LoopHead {
    pub(crate) array: Expression,
    /// The item's name, and then the index's if there is one.
    pub(crate) names: Vec<String>,
    pub(crate) place: Place,
}

/// Collects the variables and code of a model, in any order, to compile them together.
///
/// Nothing here fails. Code that does not parse is one of [`Program::problems`], and throws when it is evaluated.
#[derive(Debug, Default)]
pub struct ProgramBuilder {
    /// Each with whether it is listed among the model's variables.
    pub(crate) variables: Vec<(Name, bool)>,
    pub(crate) positions: FxHashMap<&'static str, Variable>,
    pub(crate) codes: Vec<Code>,
    pub(crate) loops: Vec<LoopHead>,
    pub(crate) states: Arc<FxHashMap<String, usize>>,
    pub(crate) functions: Vec<String>,
    pub(crate) has_system_variables: bool,
    pub(crate) keeps_states: bool,
    pub(crate) force_quickjs: bool,
    pub(crate) compilation: Option<Compilation>,
}

impl ProgramBuilder {
    /// A builder with no variables and no code.
    pub fn new() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    /// Whether to run on QuickJS even what could be compiled natively.
    pub fn force_quickjs(&mut self, force: bool) {
        self.force_quickjs = force;
    }

    /// When to make machine code of this program, in place of what holds for the process.
    #[doc(hidden)]
    pub fn compilation(&mut self, compilation: Compilation) {
        self.compilation = Some(compilation);
    }

    /// Makes `In()` go by what routines [mark](crate::Routine::mark), not by the host.
    #[doc(hidden)]
    pub fn keep_states(&mut self) {
        self.keeps_states = true;
    }

    /// Declares a variable, which starts as `undefined`. A name that is declared again is the same variable.
    ///
    /// It shadows any standard object of that name, also `sim`, `rand` and `In`.
    pub fn variable(&mut self, name: &str) -> Variable {
        let variable = self.hidden_variable(name);
        self.variables[variable.0 as usize].1 = true;
        variable
    }

    /// Declares a variable that [`Machine::variables`](crate::Machine::variables) leaves out, such as `token`.
    pub fn hidden_variable(&mut self, name: &str) -> Variable {
        let name = Name::new(name);
        *self.positions.entry(name.as_str()).or_insert_with(|| {
            self.variables.push((name, false));
            Variable(self.variables.len() as u32 - 1)
        })
    }

    /// Declares SCXML's read-only `_event`, `_sessionid`, `_name` and `_ioprocessors`.
    pub fn system_variables(&mut self) {
        self.has_system_variables = true;
    }

    /// Tells `In()` which bit of [`Host::with_states`](crate::Host::with_states) stands for the state `id`.
    pub fn state(&mut self, id: &str, bit: usize) {
        Arc::make_mut(&mut self.states).insert(id.to_owned(), bit);
    }

    /// Declares a function that [`Host::with_functions`](crate::Host::with_functions) answers.
    ///
    /// It shadows any standard object of that name, and a variable shadows it.
    pub fn function(&mut self, name: &str) -> HostFunction {
        let known = self.functions.iter().position(|function| function == name);
        HostFunction(known.unwrap_or_else(|| {
            self.functions.push(name.to_owned());
            self.functions.len() - 1
        }) as u32)
    }

    /// Adds an expression. It may end in semicolons, and a blank one is `undefined`.
    pub fn expression(&mut self, code: &str, place: &Place) -> Expression {
        Expression(self.add(Role::Expression, code, place))
    }

    /// Lets an expression give the seconds, where its text would be a number and a unit of time.
    #[doc(hidden)]
    pub fn take_as_delay(&mut self, expression: Expression) {
        self.codes[expression.0 as usize].role = Role::Delay;
    }

    /// Lets an expression reuse the list in `variable`. Its value must replace that at once, and no code may take the
    /// variable whole but to spread it or send it.
    #[doc(hidden)]
    pub fn take_as_update(&mut self, expression: Expression, variable: Variable) {
        self.codes[expression.0 as usize].role = Role::Update(variable);
    }

    /// Adds an expression that gives a fresh copy of `data`.
    pub fn data(&mut self, data: Data, place: &Place) -> Expression {
        Expression(self.add(Role::Data(data), "", place))
    }

    /// Adds statements.
    pub fn script(&mut self, code: &str, place: &Place) -> Script {
        Script(self.add(Role::Script, code, place))
    }

    /// Adds a location. Assigning to it fails if its variable does not exist.
    pub fn location(&mut self, code: &str, place: &Place) -> Location {
        Location(self.add(Role::Location, code, place))
    }

    /// Adds a script that evaluates `value` and stores it, not a copy of it, in `location`.
    pub fn assignment(&mut self, location: Location, value: Expression) -> Script {
        let place = self.codes[value.0 as usize].place.clone();
        Script(self.add(Role::Assignment(location, value), "", &place))
    }

    /// Adds the head of a `<foreach>`. Running it declares `item` and `index`, and fails if they are no legal names.
    pub fn foreach(&mut self, array: Expression, item: &str, index: Option<&str>, place: &Place) -> Foreach {
        let names = std::iter::once(item).chain(index).map(|name| name.trim().to_owned()).collect();
        self.loops.push(LoopHead { array, names, place: place.clone() });
        Foreach(self.loops.len() as u32 - 1)
    }

    fn add(&mut self, role: Role, code: &str, place: &Place) -> u32 {
        self.codes.push(Code { role, text: code.to_owned(), place: place.clone() });
        self.codes.len() as u32 - 1
    }
}

/// The slot of each declared variable and global.
pub(crate) fn slots(source: &ProgramBuilder, globals: &[Name]) -> FxHashMap<&'static str, usize> {
    source.variables.iter().map(|variable| &variable.0).chain(globals).map(|name| name.as_str()).zip(0..).collect()
}
