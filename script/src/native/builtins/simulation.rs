//! What code gets from its model: `sim`, `rand`, `In`, `console`, and the host's functions.

use evtick_runtime::{Diagnostic, Value};

use super::{Call, Library};
use crate::library::{self, SAMPLERS};
use crate::native::Val;
use crate::native::vm::{Abrupt, Flow, Vm, range_error};
use crate::{HostFunction, ScriptError};

pub(super) fn add(library: &mut Library) {
    ["sim", "rand", "console"].into_iter().for_each(|name| library.namespace(name));
    library.getter("sim", "now", |vm, _| Ok(vm.now()));
    library.getter("sim", "elapsed", |vm, _| Ok(vm.context.elapsed().into()));
    library.getter("sim", "path", |vm, _| vm.new_text(&vm.context.path().to_string()));
    library.getter("sim", "bag", |vm, _| Ok(vm.import(vm.world.bag())));
    library.function("sim", "log", |vm, call| {
        let (label, value) = (vm.text(call.get(0))?, vm.export(call.get(1))?);
        vm.context.log(&label, value);
        Ok(Val::UNDEFINED)
    });
    library.function("", "In", |vm, call| {
        let state = vm.view().text(call.get(0)).and_then(|id| vm.realm.program.source.states.get(id).copied());
        Ok(state.map_or(Val::FALSE, |state| vm.is_in(Val::immediate(state as u32))))
    });
    library.function("console", "debug error info log warn", |vm, call| {
        let values = exported(vm, call.arguments)?;
        library::console(vm.context, call.name().trim_start_matches("log"), &values);
        Ok(Val::UNDEFINED)
    });
    library.function("Math", "random", |vm, _| Ok(vm.random()));
    library.function("rand", "choice", choice);
    library.function("rand", "empirical", |vm, call| {
        let (values, weights) = (numbers(vm, call.get(0))?, call.given(1).map(|it| numbers(vm, it)).transpose()?);
        vm.context.random().empirical(&values, weights.as_deref()).map(Val::from).map_err(refused)
    });
    for (name, ..) in SAMPLERS {
        library.function("rand", name, |vm, call| {
            let position = SAMPLERS.iter().position(|sampler| sampler.0 == call.name());
            draw(vm, position.unwrap_or(0), [0, 1, 2].map(|index| call.get(index)))
        });
    }
}

impl Vm<'_, '_> {
    pub(in crate::native) fn now(&mut self) -> Val {
        self.context.now().into()
    }

    pub(in crate::native) fn is_in(&mut self, state: Val) -> Val {
        match self.realm.code().marks.get(&state.payload()) {
            Some(&slot) => self.is_true(self.state.slots[slot as usize].get()).into(),
            None => self.world.is_active(state.payload()).into(),
        }
    }

    pub(in crate::native) fn random(&mut self) -> Val {
        self.context.random().unit().into()
    }

    /// Draws from the sampler at this position, which takes at most two numbers.
    pub(in crate::native) fn sample(&mut self, first: Val, second: Val, sampler: Val) -> Flow<Val> {
        draw(self, sampler.payload(), [first, second, Val::UNDEFINED])
    }

    /// The sampler that most delays come from.
    #[inline]
    pub(in crate::native) fn exponential(&mut self, mean: Val) -> Flow<Val> {
        let mean = self.number(mean)?;
        self.context.random().exponential(mean).map(Val::from).map_err(refused)
    }
}

#[cold]
fn refused(error: Diagnostic) -> Abrupt {
    range_error(error.message())
}

#[inline]
fn draw(vm: &mut Vm, sampler: usize, given: [Val; 3]) -> Flow<Val> {
    let ((name, count, sampler), mut parameters) = (SAMPLERS[sampler], [f64::NAN; 3]);
    for (parameter, value) in parameters.iter_mut().zip(given).take(count) {
        *parameter = vm.number(value)?;
    }
    let drawn = sampler(vm.context.random(), parameters).map_err(refused)?;
    Ok(if name == "bernoulli" { (drawn == 1.0).into() } else { drawn.into() })
}

/// The items of an array as numbers. What is no array has none.
fn numbers(vm: &mut Vm, array: Val) -> Flow<Vec<f64>> {
    let items = vm.view().array_length(array).map_or(Ok(Vec::new()), |_| vm.items_of(array))?;
    items.into_iter().map(|item| vm.number(item)).collect()
}

fn choice(vm: &mut Vm, call: Call) -> Flow<Val> {
    let count = vm.view().array_length(call.get(0)).unwrap_or(0);
    let fits = |weights| vm.view().array_length(weights) == Some(count);
    let weights = call.given(1).map(|weights| if fits(weights) { weights } else { Val::UNDEFINED });
    let weights = weights.map(|weights| numbers(vm, weights)).transpose()?;
    let position = library::choose(vm.context.random(), count, weights.as_deref()).map_err(refused)?;
    vm.item(call.get(0), position).map(Option::unwrap_or_default)
}

fn exported(vm: &mut Vm, values: &[Val]) -> Flow<Vec<Value>> {
    values.iter().map(|&value| vm.export(value)).collect()
}

pub(super) fn ask_host(vm: &mut Vm, function: usize, arguments: &[Val]) -> Flow<Val> {
    let (arguments, stack) = (exported(vm, arguments)?, &vm.realm.stack);
    let base = stack.base.replace(vm.top);
    let answer = vm.world.call(HostFunction(function as u32), &arguments);
    stack.base.set(base);
    Ok(vm.import(answer.map_err(ScriptError::thrown)?))
}
