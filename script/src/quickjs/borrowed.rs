//! QuickJS's standard library as native code borrows it: one context for each thread, in which no model's code runs.

use std::cell::RefCell;
use std::rc::Rc;

use evtick_runtime::{Limits, Value};
use rquickjs::function::Args;
use rquickjs::{Context, Ctx, Function, Object, Persistent};
use rustc_hash::FxHashMap;

use super::bytecode::Bytecode;
use super::convert::{Attempt, Converter, import};
use super::engine::Engine;
use super::environment::DATE;
use crate::error::Outcome;
use crate::{Data, ScriptError};

static BORROWED: Bytecode = Bytecode::strict(include_str!("borrowed.js"));

/// A standard function's owner and name.
type Path = (&'static str, &'static str);

/// The fields are dropped in this order, as they must be.
struct Lender {
    direct: RefCell<FxHashMap<Path, Persistent<Function<'static>>>>,
    tools: Persistent<Object<'static>>,
    context: Context,
    engine: Rc<Engine>,
}

impl Lender {
    fn new() -> rquickjs::Result<Lender> {
        let engine = Engine::new()?;
        let context = engine.context()?;
        engine.allow(&Limits::default());
        let install = |ctx: Ctx| {
            DATE.run::<Function>(&ctx)?.call::<_, ()>(())?;
            Ok::<_, rquickjs::Error>(Persistent::save(&ctx, BORROWED.run::<Function>(&ctx)?.call::<_, Object>(())?))
        };
        Ok(Lender { direct: RefCell::default(), tools: context.with(install)?, context, engine })
    }
}

fn lend<R>(limits: &Limits, work: impl for<'js> FnOnce(&Lender, Converter<'js>) -> Attempt<R>) -> Outcome<R> {
    thread_local!(static LENDER: RefCell<Option<Lender>> = const { RefCell::new(None) });
    LENDER.with_borrow_mut(|lender| {
        let lender = match lender {
            Some(lender) => lender,
            None => lender.insert(Lender::new().map_err(ScriptError::no_quickjs)?),
        };
        lender.engine.allow(limits);
        lender.context.with(|ctx| {
            let tools = lender.tools.clone().restore(&ctx).map_err(Into::into);
            let attempt = tools.and_then(|tools| work(lender, Converter { ctx: ctx.clone(), tools }));
            lender.engine.conclude(attempt, &ctx, limits, false)
        })
    })
}

/// Calls a function. The values and the answer are as `borrowed.js` has them.
pub(crate) fn borrow((owner, name): Path, values: &Value, limits: &Limits) -> Outcome<Value> {
    lend(limits, |_, converter| {
        converter.export(converter.tool("call")?.call((owner, name, import(&converter.ctx, values)?))?)
    })
}

/// Calls a function that gives a primitive, with `this` and the arguments as they are.
pub(crate) fn borrow_directly(path: Path, values: &[Data], limits: &Limits) -> Outcome<Data> {
    lend(limits, |lender, converter| {
        let (ctx, known) = (&converter.ctx, lender.direct.borrow().get(&path).cloned());
        let function = match known {
            Some(function) => function.restore(ctx)?,
            None => {
                let function: Function = converter.tool("direct")?.call(path)?;
                lender.direct.borrow_mut().insert(path, Persistent::save(ctx, function.clone()));
                function
            }
        };
        let mut arguments = Args::new(ctx.clone(), values.len());
        values.iter().try_for_each(|value| arguments.push_arg(converter.import(value)?))?;
        converter.export_data(function.call_arg(arguments)?)
    })
}
