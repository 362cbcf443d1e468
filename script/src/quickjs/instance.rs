//! One instance's context.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Limits, Name, Text, Value};
use rquickjs::{Coerced, Context, Ctx, Function, IntoJs, Object, Persistent, Value as Js};

use super::convert::{Attempt, Converter, Failure, define};
use super::engine::Engine;
use super::{Loan, Source, environment};
use crate::code::Role;
use crate::error::{Allowance, Outcome};
use crate::{Data, Event, Program, ScriptError};

/// A value, with the context that must outlive it.
pub(crate) struct Held {
    value: Persistent<Js<'static>>,
    _context: Context,
}

/// The fields are dropped in this order, as they must be.
struct Realm {
    functions: RefCell<Vec<Option<Persistent<Function<'static>>>>>,
    tools: Persistent<Object<'static>>,
    context: Context,
    engine: Rc<Engine>,
}

pub(crate) struct Instance {
    program: Arc<Program>,
    realm: Outcome<Realm>,
    /// The failure to set a variable, which the next evaluation reports.
    deferred: Option<ScriptError>,
    /// Those of the last evaluation.
    limits: Limits,
}

/// An instance while its context is entered.
struct Entered<'i, 'js> {
    program: &'i Program,
    realm: &'i Realm,
    converter: Converter<'js>,
}

fn compiled(program: &Program) -> &super::Program {
    program.quickjs.as_ref().expect("only a program for QuickJS has an instance")
}

fn has_jobs(program: &Program) -> bool {
    compiled(program).needs(&["Promise", "async", "queueMicrotask"])
}

impl Realm {
    fn new(program: &Arc<Program>) -> rquickjs::Result<Realm> {
        // A host function may enter another instance, and a runtime has one queue of jobs.
        let is_alone = !program.source.functions.is_empty() || has_jobs(program);
        let engine = if is_alone { Engine::new()? } else { Engine::shared()? };
        let context = engine.context()?;
        engine.allow(&Limits::default());
        let install = |ctx: Ctx| {
            Ok::<_, rquickjs::Error>(Persistent::save(&ctx, environment::install(&ctx, program, compiled(program))?))
        };
        let tools = context.with(install)?;
        Ok(Realm { functions: RefCell::new(vec![None; program.source.codes.len()]), tools, context, engine })
    }
}

impl Instance {
    pub(crate) fn new(program: &Arc<Program>) -> Instance {
        Instance {
            program: Arc::clone(program),
            realm: Realm::new(program).map_err(ScriptError::no_quickjs),
            deferred: None,
            limits: Limits::default(),
        }
    }

    fn enter<R>(&self, work: impl FnOnce(&Entered) -> Attempt<R>) -> Outcome<R> {
        let realm = self.realm.as_ref().map_err(ScriptError::clone)?;
        realm.engine.allow(&self.limits);
        realm.context.with(|ctx| {
            let attempt = realm.tools.clone().restore(&ctx).map_err(Failure::from).and_then(|tools| {
                work(&Entered { program: &self.program, realm, converter: Converter { ctx: ctx.clone(), tools } })
            });
            realm.engine.conclude(attempt, &ctx, &self.limits, compiled(&self.program).needs(&["throw"]))
        })
    }

    fn with_host<R>(&mut self, host: &mut Loan, work: impl FnOnce(&Entered) -> Attempt<R>) -> Outcome<R> {
        self.deferred.take().map_or(Ok(()), Err)?;
        self.limits = *host.context.limits();
        environment::lend(host, || {
            self.enter(|entered| {
                let result = work(entered)?;
                if has_jobs(&self.program) && entered.converter.ctx.drain_jobs().is_err() {
                    return Err(rquickjs::Error::Exception.into());
                }
                Ok(result)
            })
        })
    }

    fn change(&mut self, work: impl FnOnce(&Entered) -> Attempt<()>) {
        self.deferred = self.enter(work).err().or(self.deferred.take());
    }

    pub(crate) fn truth(&mut self, code: usize, host: &mut Loan) -> Outcome<bool> {
        self.with_host(host, |entered| Ok(entered.evaluate(code)?.get::<Coerced<bool>>()?.0))
    }

    pub(crate) fn number(&mut self, code: usize, host: &mut Loan) -> Outcome<f64> {
        match self.data(code, host)? {
            Data::Value(Value::Number(number)) => Ok(number),
            other => Err(ScriptError::not_a_number(other)),
        }
    }

    pub(crate) fn text(&mut self, code: usize, host: &mut Loan) -> Outcome<Text> {
        self.with_host(host, |entered| {
            let text: rquickjs::String = entered.converter.tool("text")?.call((entered.evaluate(code)?,))?;
            Ok(text.to_string_lossy()?.into())
        })
    }

    pub(crate) fn value(&mut self, code: usize, host: &mut Loan) -> Outcome<Value> {
        self.with_host(host, |entered| entered.converter.export(entered.evaluate(code)?))
    }

    pub(crate) fn data(&mut self, code: usize, host: &mut Loan) -> Outcome<Data> {
        self.with_host(host, |entered| entered.converter.export_data(entered.evaluate(code)?))
    }

    pub(crate) fn run(&mut self, code: usize, host: &mut Loan) -> Outcome<()> {
        let Role::Assignment(location, value) = self.program.source.codes[code].role else {
            return self.with_host(host, |entered| entered.evaluate(code).map(drop));
        };
        let mut culprit = value.0;
        let outcome = self.with_host(host, |entered| {
            let value = entered.evaluate(value.0 as usize)?;
            culprit = location.0;
            Ok(entered.function(location.0 as usize)?.call((value,))?)
        });
        outcome.map_err(|error| self.program.locate(error, culprit))
    }

    pub(crate) fn assign(&mut self, code: usize, data: Data, host: &mut Loan) -> Outcome<()> {
        self.with_host(host, |entered| Ok(entered.function(code)?.call((entered.converter.import(&data)?,))?))
    }

    pub(crate) fn hold(&mut self, code: usize, host: &mut Loan) -> Outcome<Held> {
        self.with_host(host, |entered| Ok(entered.hold(entered.evaluate(code)?)))
    }

    pub(crate) fn items(&mut self, code: usize, host: &mut Loan) -> Outcome<Vec<Held>> {
        self.with_host(host, |entered| {
            let array = Some(entered.evaluate(code)?).filter(Js::is_array).ok_or_else(ScriptError::not_a_list)?;
            let length = environment::length(&array)?;
            Allowance::default().container(0, length as usize)?;
            (0..length).map(|index| Ok(entered.hold(environment::item(&array, index)?))).collect()
        })
    }

    pub(crate) fn store(&mut self, slot: usize, held: &Held) {
        self.change(|entered| entered.store(slot, held.value.clone().restore(&entered.converter.ctx)?));
    }

    pub(crate) fn set(&mut self, slot: usize, data: Data) {
        self.change(|entered| entered.store(slot, entered.converter.import(&data)?));
    }

    /// Makes a variable `undefined` if it does not exist yet.
    pub(crate) fn declare(&mut self, slot: usize) {
        self.change(|entered| {
            match entered.converter.tool("has")?.call((entered.program.slot_name(slot).as_str(),))? {
                true => Ok(()),
                false => entered.store(slot, Js::new_undefined(entered.converter.ctx.clone())),
            }
        });
    }

    pub(crate) fn get(&self, slot: usize) -> Outcome<Option<Value>> {
        self.enter(|entered| entered.get(&self.program.slot_name(slot)))
    }

    /// The globals that code made in ways that cannot be seen before it runs.
    pub(crate) fn unforeseen_variables(&self) -> Vec<(Name, Outcome<Value>)> {
        let names =
            self.enter(|entered| Ok(entered.converter.ctx.globals().keys::<String>().flatten().collect::<Vec<_>>()));
        let known = crate::builder::slots(&self.program.source, &self.program.globals);
        let unforeseen = names.into_iter().flatten().filter(|name| !known.contains_key(name.as_str()));
        unforeseen
            .filter_map(|name| Some((Name::new(&name), self.enter(|entered| entered.get(&name)).transpose()?)))
            .collect()
    }

    pub(crate) fn set_session(&mut self, id: &str, name: Option<&str>) {
        self.change(|entered| Ok(entered.converter.tool("setSession")?.call((id, name))?));
    }

    pub(crate) fn set_event(&mut self, event: &Event, data: Data) {
        if !self.program.reads().event {
            return;
        }
        self.change(|Entered { converter, .. }| {
            let object = Object::new(converter.ctx.clone())?;
            for (key, field) in Event::FIELDS.into_iter().zip(event.fields()) {
                define(&object, key, field.into_js(&converter.ctx)?)?;
            }
            define(&object, "data", converter.import(&data)?)?;
            Ok(converter.tool("setEvent")?.call((object,))?)
        });
    }

    pub(crate) fn clear_event(&mut self) {
        if self.program.reads().event {
            self.change(|entered| Ok(entered.converter.tool("setEvent")?.call(())?));
        }
    }
}

impl<'js> Entered<'_, 'js> {
    fn evaluate(&self, code: usize) -> Attempt<Js<'js>> {
        Ok(match (&compiled(self.program).sources[code], &self.program.source.codes[code].role) {
            (_, Role::Data(data)) => self.converter.import(data)?,
            (Source::Declaring(text), _) => self.converter.tool("eval")?.call((text.as_str(),))?,
            (Source::StrictlyDeclaring(script), _) => script.run(&self.converter.ctx)?,
            _ => self.function(code)?.call(())?,
        })
    }

    fn function(&self, code: usize) -> Attempt<Function<'js>> {
        let ctx = &self.converter.ctx;
        if let Some(function) = &self.realm.functions.borrow()[code] {
            return Ok(function.clone().restore(ctx)?);
        }
        let function: Function = match &compiled(self.program).sources[code] {
            Source::Function(function) => function.run(ctx)?,
            Source::Invalid(error) => return Err(ScriptError::thrown(error.clone()).into()),
            _ => unreachable!("this code is no function"),
        };
        self.realm.functions.borrow_mut()[code] = Some(Persistent::save(ctx, function.clone()));
        Ok(function)
    }

    fn hold(&self, value: Js<'js>) -> Held {
        Held { value: Persistent::save(&self.converter.ctx, value), _context: self.realm.context.clone() }
    }

    fn store(&self, slot: usize, value: Js<'js>) -> Attempt<()> {
        Ok(self.converter.ctx.globals().set(self.program.slot_name(slot).as_str(), value)?)
    }

    fn get(&self, name: &str) -> Attempt<Option<Value>> {
        if !self.converter.tool("has")?.call::<_, bool>((name,))? {
            return Ok(None);
        }
        let value: Js = self.converter.ctx.globals().get(name)?;
        (!value.is_function()).then(|| self.converter.export(value)).transpose()
    }
}
