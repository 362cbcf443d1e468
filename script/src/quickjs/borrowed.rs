//! QuickJS's standard library as native code borrows it: one context for each thread, in which no model's code runs.

use std::cell::RefCell;
use std::rc::Rc;

use evtick_runtime::{Limits, Value};
use rquickjs::{Context, Ctx, Function, Object, Persistent};

use super::bytecode::Bytecode;
use super::convert::{Attempt, Converter, import};
use super::engine::Engine;
use super::environment::DATE;
use crate::ScriptError;
use crate::error::Outcome;

static BORROWED: Bytecode = Bytecode::strict(include_str!("borrowed.js"));

/// The fields are dropped in this order, as they must be.
struct Lender {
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
        Ok(Lender { tools: context.with(install)?, context, engine })
    }

    fn call(&self, ctx: &Ctx, owner: &str, name: &str, values: &Value) -> Attempt<Value> {
        let converter = Converter { ctx: ctx.clone(), tools: self.tools.clone().restore(ctx)? };
        converter.export(converter.tool("call")?.call((owner, name, import(ctx, values)?))?)
    }
}

/// Calls the function `name` of `owner`. The values and the answer are as `borrowed.js` has them.
pub(crate) fn borrow(owner: &str, name: &str, values: &Value, limits: &Limits) -> Outcome<Value> {
    thread_local!(static LENDER: RefCell<Option<Lender>> = const { RefCell::new(None) });
    LENDER.with_borrow_mut(|lender| {
        let lender = match lender {
            Some(lender) => lender,
            None => lender.insert(Lender::new().map_err(ScriptError::no_quickjs)?),
        };
        lender.engine.allow(limits);
        lender.context.with(|ctx| lender.engine.conclude(lender.call(&ctx, owner, name, values), &ctx, limits, false))
    })
}
