//! Calls of functions: the model's, the host's and the standard ones.

use evtick_runtime::Value;
use oxc_ast::ast::{self, Expression};

use super::expressions::name_of;
use super::literals::List;
use super::names::Meaning;
use super::operators::arithmetic;
use super::{Compiled, Compiler, refuse};
use crate::error::Outcome;
use crate::library::{self, Parameters, SAMPLERS, Sampler};
use crate::native::builtins::{Arguments, callbacks, functions, numbers};
use crate::native::env::Env;
use crate::native::node::Node;
use crate::native::routine::not_a_function;
use crate::native::{Val, range_error};
use crate::{HostFunction, ScriptError};

impl Compiler<'_> {
    pub(super) fn call(&mut self, call: &ast::CallExpression) -> Compiled<Node> {
        let callee = call.callee.without_parentheses();
        if call.optional {
            return refuse("an optional call", call);
        }
        if let Some(member) = callee.as_member_expression() {
            let Some(name) = name_of(member) else { return refuse("a call of a computed method", member) };
            let is_value = |name: &str| library::is_among(name, "Infinity NaN undefined _name _sessionid");
            return match self.standard_name(member.object()).filter(|object| !is_value(object)) {
                Some(object) => self.standard_call(object, &name, call),
                None => self.method_call(member, &name, call),
            };
        }
        if let Expression::Identifier(name) = callee {
            match self.meaning(&name.name) {
                Meaning::Standard => return self.standard_call("", &name.name, call),
                Meaning::Host(function) => return Ok(host_call(function, self.arguments(&call.arguments)?)),
                Meaning::Unknown => return self.identifier(name),
                _ => {}
            }
        }
        let (callee, arguments) = (self.callee(callee)?, self.arguments(&call.arguments)?);
        Ok(Node::new(move |env| {
            let (is_ready, arguments) = (callee.is_ready(env)?, arguments.values(env)?);
            if is_ready { callee.call(env, &arguments) } else { Err(not_a_function()) }
        }))
    }

    pub(super) fn new_array(&mut self, new: &ast::NewExpression) -> Compiled<Node> {
        match (self.standard_name(&new.callee), functions::function("", "Array")) {
            (Some("Array"), Some(function)) => Ok(built_in(function, self.arguments(&new.arguments)?)),
            (Some(class), _) => refuse(format!("`new {class}`"), new),
            _ => refuse("`new`", new),
        }
    }

    fn standard_call(&mut self, object: &str, name: &str, call: &ast::CallExpression) -> Compiled<Node> {
        if let ("Array", "from", [source, mapper]) = (object, name, &call.arguments[..])
            && let (Some(source), Some(mapper)) = (source.as_expression(), mapper.as_expression())
        {
            let (source, callee) = (self.expression(source)?, self.callee(mapper)?);
            return Ok(Node::new(move |env| {
                let (source, is_ready) = (source.value(env)?, callee.is_ready(env)?);
                callbacks::from(env, source, is_ready.then_some(&callee))
            }));
        }
        let arguments = self.arguments(&call.arguments)?;
        let node = match (object, name) {
            ("", "In") => self.is_in(arguments).map(Some),
            ("Math", _) => math(name, arguments).map(Some),
            ("rand", _) => sample(name, arguments).map(Some),
            ("Array", "from") | ("JSON", "stringify") if !arguments.is_within(1) => Ok(None),
            _ => Err(arguments),
        };
        let node = node.unwrap_or_else(|arguments| Some(built_in(functions::function(object, name)?, arguments)));
        let dot = if object.is_empty() { "" } else { "." };
        node.map_or_else(|| refuse(format!("this call of `{object}{dot}{name}`"), call), Ok)
    }

    fn is_in(&mut self, arguments: List) -> Result<Node, List> {
        self.reads.states = true;
        Ok(match arguments.exactly()? {
            [Node::Literal(id)] => {
                let state = self.source.states.get(&**id).copied();
                Node::new(move |env| Ok(state.is_some_and(|state| env.host.is_active(state))))
            }
            [id] => {
                let states = std::sync::Arc::clone(&self.source.states);
                Node::new(move |env| {
                    let state = id.value(env)?.as_text().and_then(|id| states.get(&**id));
                    Ok(state.is_some_and(|&state| env.host.is_active(state)))
                })
            }
        })
    }
}

fn built_in(function: functions::Function, arguments: List) -> Node {
    Node::new(move |env| arguments.values(env).and_then(|arguments| function(env, Arguments(&arguments))))
}

fn host_call(function: HostFunction, arguments: List) -> Node {
    Node::new(move |env| {
        let arguments = arguments.values(env)?.iter().map(Val::to_message).collect::<Outcome<Vec<Value>>>()?;
        env.host.call(function, &arguments).map(Val::import).map_err(ScriptError::thrown)
    })
}

/// The usual calls of `Math`, which need no list of arguments. Any other gets its arguments back.
fn math(name: &str, arguments: List) -> Result<Node, List> {
    if let Some(function) = numbers::unary(name) {
        return arguments.exactly().map(|[x]| Node::new(move |env| x.number(env).map(function)));
    }
    let pair = |arguments: List| arguments.exactly::<2>().map(<(Node, Node)>::from);
    Ok(match name {
        "random" => arguments.exactly().map(|[]| Node::new(|env| Ok(env.host.context.random().unit())))?,
        "max" => arithmetic(pair(arguments)?, numbers::max),
        "min" => arithmetic(pair(arguments)?, numbers::min),
        "pow" => arithmetic(pair(arguments)?, library::power),
        "atan2" => arithmetic(pair(arguments)?, libm::atan2),
        "imul" => arithmetic(pair(arguments)?, |a, b| numbers::to_int32(a).wrapping_mul(numbers::to_int32(b)).into()),
        _ => return Err(arguments),
    })
}

#[inline]
fn draw(env: &mut Env, sampler: Sampler, parameters: Parameters) -> Outcome<f64> {
    sampler(env.host.context.random(), parameters).map_err(|error| range_error(error.message()))
}

fn sample(name: &str, arguments: List) -> Result<Node, List> {
    let Some(&(_, count, sampler)) = SAMPLERS.iter().find(|sampler| sampler.0 == name) else { return Err(arguments) };
    let node = match arguments.exactly() {
        Ok([only]) => {
            Node::new(move |env| only.number(env).and_then(|only| draw(env, sampler, [only, f64::NAN, f64::NAN])))
        }
        Err(arguments) => Node::new(move |env| {
            let mut parameters = [f64::NAN; 3];
            for (parameter, value) in parameters.iter_mut().zip(&arguments.values(env)?).take(count) {
                *parameter = env.number(value)?;
            }
            draw(env, sampler, parameters)
        }),
    };
    Ok(if name == "bernoulli" { Node::new(move |env| node.truth(env)) } else { node })
}
