//! The native back end, whose subset is still empty.
#![allow(dead_code)]

use evtick_runtime::{Name, Source, Text, Value, ValueType};

use crate::error::Outcome;
use crate::program::Unit;
use crate::{Construct, Data, Event, Held, Host, ProgramBuilder, Reads, Variable};

pub(crate) struct Program(std::convert::Infallible);
pub(crate) struct State(std::convert::Infallible);
pub(crate) struct Val(std::convert::Infallible);

pub(crate) fn compile(_: &ProgramBuilder, units: &[Unit], _: &[Name]) -> Result<(Program, Reads), Construct> {
    let place = units.first().map_or_else(|| Source::new("", "").place(0..0), |unit| unit.code.place.clone());
    Err(Construct { description: "code".into(), place })
}

macro_rules! unreachable_methods {
    ($($name:ident($($argument:ty),*) -> $result:ty;)*) => {$(
        pub(crate) fn $name(&self, $(_: $argument),*) -> $result {
            match self.0 {}
        }
    )*};
}

impl Val {
    unreachable_methods! {
        as_number() -> Option<f64>;
        is_of_type(&ValueType) -> bool;
    }
}

impl State {
    pub(crate) fn new(program: &Program) -> State {
        State(program.0)
    }

    unreachable_methods! {
        truth(&Program, usize, &mut Host) -> Outcome<bool>;
        number(&Program, usize, &mut Host) -> Outcome<f64>;
        text(&Program, usize, &mut Host) -> Outcome<Text>;
        value(&Program, usize, &mut Host) -> Outcome<Value>;
        data(&Program, usize, &mut Host) -> Outcome<Data>;
        run(&Program, usize, &mut Host) -> Outcome<()>;
        assign(&Program, usize, Data, &mut Host) -> Outcome<()>;
        hold(&Program, usize, &mut Host) -> Outcome<Held>;
        items(&Program, usize, &mut Host) -> Outcome<Vec<Held>>;
        store(usize, Val) -> ();
        set(&Program, usize, Data) -> ();
        get(&Program, usize) -> Outcome<Option<Value>>;
        slot(Variable) -> &Val;
        set_session(&Program, &str, Option<&str>) -> ();
        set_event(&Program, &Event, Data) -> ();
        clear_event(&Program) -> ();
    }
}
