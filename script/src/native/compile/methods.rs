//! Calls of methods. Which kind of value gets the call is known only when it runs.

use oxc_ast::ast;

use super::literals::List;
use super::{Compiled, Compiler, refuse};
use crate::error::Outcome;
use crate::native::Val;
use crate::native::access::nullish_error;
use crate::native::builtins::{Arguments, arrays, callbacks, numbers, strings};
use crate::native::env::Env;
use crate::native::heap::{Content, VALUE_BYTES};
use crate::native::node::Node;
use crate::native::routine::not_a_function;
use crate::native::value::intern;

/// The value before the dot, and the name after it.
struct Receiver(Node, &'static str);

impl Receiver {
    /// The value, or `None` if it has a property of this name, which cannot be a function.
    #[inline]
    fn evaluate(&self, env: &mut Env) -> Outcome<Option<Val>> {
        match self.0.value(env)? {
            value if value.is_nullish() => Err(nullish_error("read", &value, &self.1)),
            Val::Heap(heap) if heap.hides(self.1) => Ok(None),
            value => Ok(Some(value)),
        }
    }

    fn call(
        self,
        arguments: List,
        method: impl Fn(&mut Env, &Val, Arguments) -> Outcome<Val> + Send + Sync + 'static,
    ) -> Node {
        Node::new(move |env| {
            let (this, arguments) = (self.evaluate(env)?, arguments.values(env)?);
            method(env, &this.ok_or_else(not_a_function)?, Arguments(&arguments))
        })
    }
}

/// Does `work` on the items of the ordinary array in a variable, if that is what `receiver` is.
#[inline]
fn on_queue<R>(
    receiver: &Node,
    env: &Env,
    work: impl FnOnce(&mut std::collections::VecDeque<Val>) -> Option<R>,
) -> Option<R> {
    match &mut *receiver.borrow(env)?.as_heap()?.0.borrow_mut() {
        Content::Array(array) if array.named.is_none() => work(&mut array.items),
        _ => None,
    }
}

fn push(receiver: Receiver, item: Node) -> Node {
    Node::new(move |env| {
        // The short way is for an item that needs no evaluating and an array that has room for it.
        if let Some(item) = item.borrow(env)
            && let Some(length) = on_queue(&receiver.0, env, |items| {
                (items.len() < items.capacity()).then(|| {
                    items.push_back(item.clone());
                    items.len()
                })
            })
        {
            return Ok(length);
        }
        let (this, item) = (receiver.evaluate(env)?, item.value(env)?);
        let array = this.as_ref().and_then(Val::as_array).ok_or_else(not_a_function)?;
        let growth = Some(array.items()).filter(|items| items.len() == items.capacity()).map(|items| items.len());
        growth.map_or(Ok(()), |added| env.allocate(added * VALUE_BYTES))?;
        let mut items = array.items();
        items.push_back(item);
        Ok(items.len())
    })
}

fn take<const FROM_FRONT: bool>(receiver: Receiver) -> Node {
    let take = |items: &mut std::collections::VecDeque<Val>| {
        arrays::filled(if FROM_FRONT { items.pop_front() } else { items.pop_back() })
    };
    Node::new(move |env| match on_queue(&receiver.0, env, |items| Some(take(items))) {
        Some(item) => Ok(item),
        None => {
            Ok(take(&mut receiver.evaluate(env)?.as_ref().and_then(Val::as_array).ok_or_else(not_a_function)?.items()))
        }
    })
}

impl Compiler<'_> {
    pub(super) fn method_call(
        &mut self,
        member: &ast::MemberExpression,
        name: &str,
        call: &ast::CallExpression,
    ) -> Compiled<Node> {
        let receiver = Receiver(self.owner(member)?, intern(name));
        if let (Some(method), Some((callback, rest))) = (callbacks::method(name), call.arguments.split_first()) {
            let Some(callback) = callback.as_expression() else { return refuse("a spread callback", callback) };
            let (callee, arguments) = (self.callee(callback)?, self.arguments(rest)?);
            // Until a variable is given its function it is undefined, which `sort` alone accepts.
            let fallback = (name == "sort").then_some(callbacks::sort_as_texts);
            return Ok(Node::new(move |env| {
                let (this, is_ready, rest) = (receiver.evaluate(env)?, callee.is_ready(env)?, arguments.values(env)?);
                let (this, arguments) = (&this.unwrap_or_default(), Arguments(&rest));
                let array = this.as_array().ok_or_else(not_a_function)?;
                if !is_ready {
                    return fallback.ok_or_else(not_a_function)?(env, this, array, arguments);
                }
                method(env, &callbacks::Call { this, array, callee: &callee, arguments })
            }));
        }
        let (arguments, is_bare) = (self.arguments(&call.arguments)?, call.arguments.is_empty());
        let node = match name {
            "push" => match arguments.exactly() {
                Ok([item]) => Some(push(receiver, item)),
                Err(arguments) => by_kind(receiver, arguments, arrays::method(name), None),
            },
            "shift" if is_bare => Some(take::<true>(receiver)),
            "pop" if is_bare => Some(take::<false>(receiver)),
            "sort" => by_kind(receiver, arguments, Some(callbacks::sort_as_texts), None),
            "toFixed" => Some(receiver.call(arguments, |env, this, arguments| {
                numbers::to_fixed(env, this.as_number().ok_or_else(not_a_function)?, arguments)
            })),
            "toString" if is_bare => {
                Some(receiver.call(arguments, |env, this, _| env.text(this).and_then(|text| env.new_text(&text))))
            }
            "hasOwnProperty" => Some(
                receiver.call(arguments, |env, this, arguments| Ok(this.has_own(&env.key(&arguments.get(0))?).into())),
            ),
            _ => by_kind(receiver, arguments, arrays::method(name), strings::method(name)),
        };
        node.map_or_else(|| refuse(format!("the method `{name}`"), member), Ok)
    }
}

fn by_kind(
    receiver: Receiver,
    arguments: List,
    of_arrays: Option<arrays::Method>,
    of_strings: Option<strings::Method>,
) -> Option<Node> {
    (of_arrays.is_some() || of_strings.is_some()).then(|| {
        receiver.call(arguments, move |env, this, arguments| {
            match (this.as_array().zip(of_arrays), this.as_text().zip(of_strings)) {
                (Some((array, method)), _) => method(env, this, array, arguments),
                (_, Some((text, method))) => env.glance(this).and_then(|()| method(env, text, arguments)),
                _ => Err(not_a_function()),
            }
        })
    })
}
