//! What a context can reach outside itself: the host, for the time of an evaluation, and libm.

use std::sync::Arc;

use evtick_runtime::{Context, Diagnostic, Random, Value};
use rquickjs::function::Rest;
use rquickjs::{Coerced, Ctx, Exception, Function, Object, Value as Js};

use super::bytecode::Bytecode;
use super::convert::{Converter, Failure, define, import, number};
use crate::host::World;
use crate::library::{self, SAMPLERS, TRANSCENDENTAL};
use crate::{HostFunction, Program};

static PRELUDE: Bytecode = Bytecode::strict(include_str!("prelude.js"));
pub(super) static DATE: Bytecode = Bytecode::strict(include_str!("date.js"));
static SORT: Bytecode = Bytecode::strict(include_str!("sort.js"));

/// A [`Loan`] without its lifetimes.
pub(super) trait Lent {
    fn sim(&mut self, field: &str) -> Value;
    fn random(&mut self) -> &mut Random;
    fn is_in(&self, state: usize) -> bool;
    fn console(&mut self, label: &str, values: &[Value]);
    fn answer(&mut self, function: HostFunction, arguments: &[Value]) -> Result<Value, Diagnostic>;
}

/// What code on QuickJS can see.
pub(crate) struct Loan<'a, 'c> {
    pub(crate) context: &'a mut Context<'c>,
    pub(crate) world: &'a mut dyn World,
    /// Whether a state is active, if the instance keeps that itself.
    pub(crate) marks: &'a dyn Fn(usize) -> Option<bool>,
}

impl Lent for Loan<'_, '_> {
    fn sim(&mut self, field: &str) -> Value {
        match field {
            "now" => self.context.now().into(),
            "elapsed" => self.context.elapsed().into(),
            "path" => self.context.path().to_string().into(),
            _ => self.world.bag(),
        }
    }

    fn random(&mut self) -> &mut Random {
        self.context.random()
    }

    fn is_in(&self, state: usize) -> bool {
        (self.marks)(state).unwrap_or_else(|| self.world.is_active(state))
    }

    fn console(&mut self, label: &str, values: &[Value]) {
        library::console(self.context, label, values);
    }

    fn answer(&mut self, function: HostFunction, arguments: &[Value]) -> Result<Value, Diagnostic> {
        self.world.call(function, arguments)
    }
}

scoped_tls_hkt::scoped_thread_local!(static mut HOST: for<'a> &'a mut (dyn Lent + 'a));

pub(super) fn lend<R>(host: &mut Loan, work: impl FnOnce() -> R) -> R {
    HOST.set(host, work)
}

/// There is no host while variables are only being read, though a getter may run then.
fn with_host<R>(ctx: &Ctx, work: impl FnOnce(&mut dyn Lent) -> R) -> rquickjs::Result<R> {
    if HOST.is_set() {
        Ok(HOST.with(|host| work(host)))
    } else {
        Err(Exception::throw_type(ctx, "the model is not running"))
    }
}

fn draw<R>(ctx: &Ctx, work: impl FnOnce(&mut Random) -> Result<R, Diagnostic>) -> rquickjs::Result<R> {
    with_host(ctx, |host| work(host.random()))?.map_err(|error| Exception::throw_range(ctx, error.message()))
}

/// The first `N` arguments as numbers.
fn numbers<const N: usize>(arguments: &[Js]) -> rquickjs::Result<[f64; N]> {
    let mut numbers = [f64::NAN; N];
    for (number, argument) in numbers.iter_mut().zip(arguments) {
        *number = argument.get::<Coerced<f64>>()?.0;
    }
    Ok(numbers)
}

fn add<'js>(
    object: &Object<'js>,
    name: &str,
    body: impl Fn(&Ctx<'js>, &[Js<'js>]) -> rquickjs::Result<Js<'js>> + 'js,
) -> rquickjs::Result<()> {
    let function =
        Function::new(object.ctx().clone(), move |ctx: Ctx<'js>, arguments: Rest<Js<'js>>| body(&ctx, &arguments))?;
    object.prop(name, rquickjs::object::Property::from(function).writable().configurable())
}

fn replace_math<'js>(math: &Object<'js>) -> rquickjs::Result<()> {
    for (name, function) in TRANSCENDENTAL {
        add(math, name, move |ctx, arguments| numbers(arguments).map(|[x]| number(ctx, function(x))))?;
    }
    for (name, function) in [("pow", library::power as library::Binary), ("atan2", libm::atan2)] {
        add(math, name, move |ctx, arguments| numbers(arguments).map(|[x, y]| number(ctx, function(x, y))))?;
    }
    add(math, "hypot", |ctx, arguments| {
        let mut sides = arguments.iter().map(|side| side.get::<Coerced<f64>>());
        sides.try_fold(0.0, |sum, side| Ok(libm::hypot(sum, side?.0))).map(|length| number(ctx, length))
    })?;
    add(math, "random", |ctx, _| draw(ctx, |random| Ok(number(ctx, random.unit()))))
}

fn rand<'js>(ctx: &Ctx<'js>) -> rquickjs::Result<Object<'js>> {
    let rand = Object::new(ctx.clone())?;
    for (name, count, sampler) in SAMPLERS {
        add(&rand, name, move |ctx, arguments| {
            let parameters = numbers(&arguments[..count.min(arguments.len())])?;
            let drawn = draw(ctx, |random| sampler(random, parameters))?;
            Ok(if name == "bernoulli" { Js::new_bool(ctx.clone(), drawn == 1.0) } else { number(ctx, drawn) })
        })?;
    }
    add(&rand, "choice", |ctx, arguments| {
        let count = arguments.first().map_or(Ok(0), length)?;
        let weights = arguments
            .get(1)
            .filter(|weights| !weights.is_undefined())
            .map(|weights| numbers_in(weights, if length(weights)? == count { count } else { 0 }));
        let weights = weights.transpose()?;
        let position = draw(ctx, |random| library::choose(random, count as usize, weights.as_deref()))?;
        item(&arguments[0], position as u32)
    })?;
    add(&rand, "empirical", |ctx, arguments| {
        let numbers = |list| numbers_in(list, length(list)?);
        let values = arguments.first().map(numbers).transpose()?.unwrap_or_default();
        let weights = arguments.get(1).filter(|weights| !weights.is_undefined()).map(numbers).transpose()?;
        Ok(number(ctx, draw(ctx, |random| random.empirical(&values, weights.as_deref()))?))
    })?;
    Ok(rand)
}

/// The first `count` items of an array, as numbers.
fn numbers_in(array: &Js, count: u32) -> rquickjs::Result<Vec<f64>> {
    (0..count.min(crate::MAX_VALUE_SIZE as u32)).map(|index| Ok(item(array, index)?.get::<Coerced<f64>>()?.0)).collect()
}

/// The length of an array, and 0 for anything else.
pub(super) fn length(array: &Js) -> rquickjs::Result<u32> {
    array
        .as_object()
        .filter(|_| array.is_array())
        .map_or(Ok(0.0), |array| array.get("length"))
        .map(|length: f64| length as u32)
}

pub(super) fn item<'js>(array: &Js<'js>, index: u32) -> rquickjs::Result<Js<'js>> {
    array.get::<Object>()?.get(index)
}

/// The third argument as a message. The first is the tools of `prelude.js`.
fn exported<'js>(ctx: &Ctx<'js>, arguments: &[Js<'js>]) -> rquickjs::Result<Value> {
    let converter = Converter { ctx: ctx.clone(), tools: arguments[0].get()? };
    converter.export(arguments[2].clone()).map_err(|failure| match failure {
        Failure::Engine(error) => error,
        Failure::Script(error) => Exception::throw_message(ctx, error.diagnostic().message()),
    })
}

/// The functions that `prelude.js` builds on.
fn natives<'js>(ctx: &Ctx<'js>, program: &Arc<Program>) -> rquickjs::Result<Object<'js>> {
    let natives = Object::new(ctx.clone())?;
    add(&natives, "sim", |ctx, arguments| {
        let field: String = arguments[0].get()?;
        import(ctx, &with_host(ctx, |host| host.sim(&field))?)
    })?;
    let program = Arc::clone(program);
    add(&natives, "isIn", move |ctx, arguments| {
        let id = arguments.first().and_then(Js::as_string).map(|id| id.to_string_lossy()).transpose()?;
        let state = id.and_then(|id| program.source.states.get(&id));
        with_host(ctx, |host| Js::new_bool(ctx.clone(), state.is_some_and(|&state| host.is_in(state))))
    })?;
    add(&natives, "console", |ctx, arguments| {
        let (label, values) = (arguments[1].get::<String>()?, exported(ctx, arguments)?);
        with_host(ctx, |host| host.console(&label, values.as_list().unwrap_or_default()))?;
        Ok(Js::new_undefined(ctx.clone()))
    })?;
    add(&natives, "call", |ctx, arguments| {
        let values = exported(ctx, arguments)?;
        let function = HostFunction(arguments[1].get()?);
        match with_host(ctx, |host| host.answer(function, values.as_list().unwrap_or_default()))? {
            Ok(value) => import(ctx, &value),
            Err(error) => {
                let exception = Exception::from_message(ctx.clone(), error.message())?;
                exception.as_object().set("name", "")?;
                exception.as_object().set("__help", error.help())?;
                Err(exception.throw())
            }
        }
    })?;
    Ok(natives)
}

/// Makes a fresh context the environment of `program`, and gives the tools of `prelude.js`.
pub(super) fn install<'js>(
    ctx: &Ctx<'js>,
    program: &Arc<Program>,
    compiled: &super::Program,
) -> rquickjs::Result<Object<'js>> {
    let globals = ctx.globals();
    replace_math(&globals.get("Math")?)?;
    let natives = natives(ctx, program)?;
    if compiled.needs(&["rand"]) {
        natives.set("rand", rand(ctx)?)?;
    }
    if compiled.needs(&["Date"]) {
        DATE.run::<Function>(ctx)?.call::<_, ()>((natives.clone(),))?;
    } else {
        globals.remove("Date")?;
    }
    if compiled.needs(&["sort", "toSorted"]) {
        SORT.run::<()>(ctx)?;
    }
    let source = &program.source;
    let system = library::SYSTEM_VARIABLES.into_iter().filter(|_| source.has_system_variables).collect::<Vec<_>>();
    let tools = PRELUDE.run::<Function>(ctx)?.call((natives, system, source.functions.clone()))?;
    for (name, _) in source.variables.iter().filter(|(name, _)| !matches!(&**name, "undefined" | "NaN" | "Infinity")) {
        define(&globals, name, Js::new_undefined(ctx.clone()))?;
    }
    Ok(tools)
}
