//! Calls: of the model's operations, of libraries that are understood, and of all else, which is replaced.

use std::ops::Range;

use super::body::{Body, Call, Gap, Outcome, This, Want};
use super::declarations::Routine;
use super::identifiers::identifier;
use super::js::{CONDITIONAL, Js};
use super::messages::Target;
use crate::action::{Argument, Dialect, Expression, ExpressionKind as Node};
use crate::classes::{Operation, Sort};
use crate::label::{self, excerpt};
use crate::report::Standing;
use crate::uml::{Parameter, Type};

impl Body<'_, '_> {
    pub(super) fn call(
        &mut self,
        whole: &Expression,
        callee: &Expression,
        arguments: &[Argument],
        want: Want,
    ) -> Outcome {
        let (object, name) = match &callee.kind {
            Node::Member { object, name, .. } => (Some(&**object), name),
            Node::Name(path) => (None, &path[path.len() - 1]),
            _ => return Err(self.unreadable()),
        };
        let call = Call { whole, name, arguments, want };
        if let Some(done) = object.and_then(|object| self.call_on_port(object, call)) {
            return done;
        }
        let is_own = object.map_or(callee.name().is_some(), Expression::is_this);
        if let Some(done) = self.this().filter(|_| is_own).and_then(|this| self.call_feature(&this, call)) {
            return done;
        }
        let is_arrow = matches!(callee.kind, Node::Member { is_arrow: true, .. });
        let path = if is_own { Some(vec![name.clone()]) } else { self.path_of(callee) };
        if let Some(done) = path
            .filter(|it| !is_arrow || self.class_named(&it[..it.len() - 1]).is_none())
            .and_then(|path| self.call_named(&path, call))
        {
            return done;
        }
        match object {
            Some(object) if !is_own && !self.is_outside(object) => {
                if let Some(done) = self.change_links(object, call) {
                    return done;
                }
                let receiver = self.attempt(object, Want::Value)?;
                self.call_on(&receiver, call, is_arrow)
            }
            None if self.lookup(name).is_some_and(|it| it.of == Type::Native) => {
                Ok(Js::call(name, self.values(arguments), Type::Unknown))
            }
            _ => Err(Gap::Outside),
        }
    }

    pub(super) fn values(&mut self, arguments: &[Argument]) -> Vec<Js> {
        arguments.iter().map(|argument| self.value(&argument.value)).collect()
    }

    /// The value for each parameter, by its name or its position. `None` where the call gives none.
    pub(super) fn matched(&mut self, parameters: &[Parameter], arguments: &[Argument]) -> Outcome<Vec<Option<String>>> {
        let mut values = vec![None; parameters.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let position = match &argument.name {
                Some(name) => parameters
                    .iter()
                    .position(|it| it.name == *name)
                    .ok_or_else(|| format!("has the unknown argument `{name}`")),
                None => Some(position)
                    .filter(|&it| it < parameters.len())
                    .ok_or_else(|| "has too many arguments".to_owned()),
            };
            let (position, value) = (position.map_err(Gap::Cannot)?, self.value(&argument.value));
            values[position] = Some(self.converted(value, &parameters[position].of, &argument.value).text);
        }
        Ok(values)
    }

    /// The values of an operation's inputs, with defaults for those that the call leaves out.
    pub(super) fn inputs(&mut self, operation: &Operation, arguments: &[Argument]) -> Outcome<Vec<String>> {
        let inputs: Vec<Parameter> = operation.inputs().cloned().collect();
        let written: Vec<Parameter> = operation.parameters.iter().filter(|it| !it.is_returned).cloned().collect();
        let parameters = if arguments.len() > inputs.len() { written } else { inputs };
        let values = self.matched(&parameters, arguments)?.into_iter().zip(&parameters).filter(|(_, it)| it.is_input);
        let complete = |(value, parameter): (Option<String>, &Parameter)| {
            value.unwrap_or_else(|| match &parameter.default {
                Some(default) => self.program.constant(default, &parameter.of),
                None => self.program.blank(&parameter.of, 0),
            })
        };
        Ok(values.map(complete).collect())
    }

    /// Of the operations with the call's name, that which its arguments fit best.
    pub(super) fn overload(&mut self, candidates: Vec<usize>, arguments: &[Argument]) -> Option<usize> {
        let (classes, is_ambiguous) = (self.classes, candidates.len() > 1);
        let types: Vec<Type> =
            if is_ambiguous { self.values(arguments).into_iter().map(|it| it.of).collect() } else { Vec::new() };
        candidates.into_iter().rev().max_by_key(|&it| {
            let inputs: Vec<&Parameter> = classes.operations[it].inputs().collect();
            (
                inputs.len() == arguments.len(),
                inputs.iter().zip(&types).filter(|(parameter, of)| parameter.of == **of).count(),
            )
        })
    }

    /// A call by a name that is no variable's.
    fn call_named(&mut self, path: &[String], call: Call) -> Option<Outcome> {
        let (classes, qualifiers) = (self.classes, &path[..path.len() - 1]);
        let function = classes.find_function(path, self.context(), call.arguments.len());
        let is_meant = |it: &usize| qualifiers.last().is_none_or(|last| classes.operations[*it].path.contains(last));
        if let Some(function) = function.filter(is_meant).filter(|&it| classes.operations[it].method.is_some()) {
            return Some(self.invoke(Routine::Operation(function), None, function, call));
        }
        if let Some(done) = self.call_association(qualifiers, call) {
            return Some(done);
        }
        if let Some(class) = self.class_named(qualifiers).filter(|_| call.arguments.is_empty()) {
            match call.name {
                "instances" | "allInstances" => return Some(Ok(self.extent(class, &call.whole.span))),
                "getInstance" | "instance" => {
                    return Some(Ok(Js::new(
                        format!("{}[0]", self.extent(class, &call.whole.span).object()),
                        Type::Of(class),
                    )));
                }
                _ => {}
            }
        }
        let is_made = |sort| matches!(sort, Sort::Class | Sort::DataType | Sort::Signal);
        let made = classes
            .find(path, self.context(), is_made)
            .filter(|_| call.want != Want::Effect && call.want != Want::Truth);
        // A factory's `createThing()`.
        let created = call
            .name
            .strip_prefix("create")
            .filter(|_| qualifiers.last().is_some_and(|it| it.to_lowercase().ends_with("factory")));
        match made.or_else(|| self.class_named(&[created?.to_owned()])) {
            Some(classifier) => Some(self.make_classifier(classifier, call.arguments, &call.whole.span)),
            None => self.call_library(path, call),
        }
    }

    pub(super) fn invoke(&mut self, routine: Routine, object: Option<&Js>, operation: usize, call: Call) -> Outcome {
        let operation = &self.classes.operations[operation];
        let inputs = self.inputs(operation, call.arguments)?;
        let of = operation.result().map_or(Type::Unknown, |result| result.of.clone());
        let invoked =
            Js::call(&self.program.routine(routine), object.map(|it| it.text.clone()).into_iter().chain(inputs), of);
        let given = operation.parameters.iter().filter(|it| !it.is_returned).zip(call.arguments);
        match &given.filter(|(parameter, _)| parameter.is_output && self.code.flowchart.is_none()).collect::<Vec<_>>()[..]
        {
            [] => Ok(invoked),
            [(parameter, argument)] if operation.result().is_some_and(|result| result.name == parameter.name) => {
                let variable = self.value(&argument.value);
                Ok(Js::loose(format!("{} = {}", variable.text, invoked.text), invoked.of, 0))
            }
            _ => Err(Gap::Cannot("has more than one result, of which a function gives back only one".to_owned())),
        }
    }

    fn call_on(&mut self, receiver: &Js, call: Call, is_arrow: bool) -> Outcome {
        if let Some(done) = self.call_feature(receiver, call) {
            return done;
        }
        if let Some(done) = self.call_sequence(receiver, call, is_arrow) {
            return Ok(done);
        }
        match &receiver.of {
            Type::Many(element) => self.scoped(|body| {
                let item = body.temporary("item", (**element).clone());
                let each = body.call_on(&item, call, false)?;
                let method = if call.want == Want::Effect { "slice().forEach" } else { "flatMap" };
                Ok(Js::new(format!("{}.{method}(({}) => {})", receiver.object(), item.text, each.text), each.of.many()))
            }),
            Type::Native => Ok(Js::call(
                &receiver.member(call.name, Type::Unknown).text,
                self.values(call.arguments),
                Type::Unknown,
            )),
            Type::Of(class) => Err(Gap::Cannot(format!(
                "calls `{}`, which `{}` does not have",
                call.name,
                self.classes.classifiers[*class].name()
            ))),
            Type::Unknown => {
                // Its type is not written, but only one class has such an operation.
                let mut owners = self
                    .classes
                    .operations
                    .iter()
                    .filter(|it| it.name == call.name && !it.is_static)
                    .filter_map(|it| it.owner);
                let owner = owners.next().filter(|&first| owners.all(|other| self.classes.is_a(other, first)));
                owner
                    .and_then(|class| self.call_feature(&receiver.clone().typed(Type::Of(class)), call))
                    .unwrap_or(Err(Gap::Outside))
            }
            _ => Err(Gap::Outside),
        }
    }

    /// A call of an operation, a reception or an accessor of an object, if its class has one of that name.
    fn call_feature(&mut self, object: &Js, call: Call) -> Option<Outcome> {
        let classes = self.classes;
        let is_own = object.text == "$self";
        let class = if let Type::Of(class) = object.of { Some(class) } else { None };
        let target = || if is_own { Target::Own } else { Target::Objects(object.clone()) };
        let named = class.into_iter().flat_map(|class| classes.operations_of(class));
        let named =
            named.filter(|&it| classes.operations[it].name == call.name || classes.operations[it].id == call.name);
        if let Some((class, operation)) = class.zip(self.overload(named.collect(), call.arguments)) {
            return Some(self.call_operation(object, class, operation, call));
        }
        let is_active = is_own && matches!(self.this, This::Own) || class.is_some_and(|class| classes.is_remote(class));
        // Without `this`, a name alone is more likely the host's function than a signal to the object itself.
        let is_addressed = !matches!(&call.whole.kind, Node::Call(callee, _) if callee.name().is_some());
        let signal = classes.find(&[call.name.to_owned()], self.context(), |sort| sort == Sort::Signal);
        match (call.name, call.arguments) {
            _ if is_active && is_addressed && signal.is_some() => {
                Some(self.post_named(&target(), call.name, call.arguments))
            }
            ("generate_event" | "GEN" | "gen" | "send" | "post", [signal])
                if is_active && (is_addressed || call.name != "send") =>
            {
                Some(self.post_value(&target(), &signal.value))
            }
            ("destroy" | "delete", []) if class.is_some() => Some(self.destroy(object)),
            // Objects start as soon as they are made.
            ("start" | "startBehavior" | "perform_initialization", []) if is_active && !is_own => {
                Some(Ok(Js::new("", Type::Unknown)))
            }
            _ => self.call_accessor(object, class?, call),
        }
    }

    fn call_operation(&mut self, object: &Js, class: usize, number: usize, call: Call) -> Outcome {
        let (classes, is_own) = (self.classes, object.text == "$self");
        let (operation, method) = (&classes.operations[number], classes.method(class, number));
        self.program.report.uses(&operation.place);
        let has_method = |class: usize| classes.operations[classes.method(class, number)].method.is_some();
        let is_trigger = self.program.events.iter().any(|event| event.name == operation.name);
        if operation.is_static && has_method(class) {
            self.invoke(Routine::Operation(method), None, method, call)
        } else if is_own && has_method(class) {
            self.invoke(Routine::Own(method), None, method, call)
        } else if is_own && is_trigger {
            self.post_named(&Target::Own, &operation.name, call.arguments)
        } else if classes.is_remote(class) && !is_own && !operation.is_static {
            if call.want != Want::Effect {
                return Err(Gap::Cannot(
                    "needs an answer from another active object, which DEVS gives only by a message".to_owned(),
                ));
            }
            if self.signal_named(std::slice::from_ref(&operation.name)).is_none() {
                self.assume(
                    &call.whole.span,
                    format!("`{}` is called on another active object, so the caller does not wait", operation.name),
                );
            }
            self.post_named(&Target::Objects(object.clone()), &operation.name, call.arguments)
        } else if !is_own && classes.family(class).any(has_method) {
            let is_uniform = classes.family(class).all(|special| classes.method(special, number) == method);
            let routine = if is_uniform { Routine::Operation(method) } else { Routine::Dispatch(number) };
            // In Alf, a call on the first of no objects does nothing.
            if self.dialect != Dialect::Alf || !object.text.ends_with(']') {
                return self.invoke(routine, Some(object), number, call);
            }
            self.scoped(|body| {
                let item = body.temporary("item", object.of.clone());
                let each = body.invoke(routine, Some(&item), number, call)?;
                Ok(Js::new(format!("{}.map(({}) => {})[0]", object.list().text, item.text, each.text), each.of))
            })
        } else {
            self.call_accessor(object, class, call)
                .or_else(|| self.call_library(&[call.name.to_owned()], call))
                .unwrap_or(Err(Gap::Outside))
        }
    }

    /// `getSize()` and `setSize(x)`, which code generators add.
    fn call_accessor(&mut self, object: &Js, class: usize, call: Call) -> Option<Outcome> {
        let (verb, rest) = call.name.split_at_checked(3)?;
        let rest = rest.trim_start_matches('_');
        let is_property =
            |name: &String| self.classes.attribute(class, name).is_some() || self.classes.end(class, name).is_some();
        let name = [label::uncapitalised(rest), rest.to_owned()].into_iter().find(is_property)?;
        match (verb, call.arguments) {
            ("get", []) if object.text == "$self" => self.own(&name).map(Ok),
            ("get", []) => Some(self.feature(object, &name, call.whole)),
            ("set", [value]) => Some(self.set_property(object, class, &name, &value.value)),
            _ => None,
        }
    }

    /// What takes the place of an expression that cannot be translated.
    pub(super) fn replace(&mut self, expression: &Expression, want: Want, gap: &Gap) -> Js {
        let call = match &expression.kind {
            Node::Call(callee, arguments) => Some((&**callee, &arguments[..])),
            _ => None,
        };
        match (call, want) {
            (_, Want::Effect) => self.stub(&expression.span, call, gap),
            (Some((callee, [])), _) => {
                let parameter = match callee.name().filter(|_| matches!(gap, Gap::Outside)) {
                    Some(name) => self.open_name(name, want, &callee.span),
                    None if self.program.is_activity => self.stand_in(&expression.span, want, gap),
                    None => self.stand_in_for(&expression.span, want, gap, |name| Some(name.to_owned())),
                };
                self.standing = self.standing.max(Standing::CallsOutside);
                if self.program.is_activity { parameter } else { Js::call("$ask", [parameter], Type::Foreign) }
            }
            (Some((callee, arguments)), _) if !self.program.is_activity => {
                let function = identifier(&self.text(&callee.span), "the", &self.code.place);
                let parameter = self.stand_in_for(&expression.span, want, gap, |_| Some(function.clone())).text;
                let arguments: Vec<Js> = arguments.iter().map(|it| self.outside_argument(&it.value)).collect();
                let called = Js::call(&function, arguments, Type::Unknown).text;
                Js::loose(
                    format!("typeof {function} == 'function' ? {called} : {parameter}"),
                    Type::Foreign,
                    CONDITIONAL,
                )
            }
            _ => self.stand_in(&expression.span, want, gap),
        }
    }

    /// The call of a function that only logs, and that a host script can replace.
    pub(super) fn stub(&mut self, span: &Range<usize>, call: Option<(&Expression, &[Argument])>, gap: &Gap) -> Js {
        let (text, arguments) = (excerpt(&self.text(span)), call.map_or(&[][..], |call| call.1));
        let callee = call.map_or(text.clone(), |(callee, _)| excerpt(&self.text(&callee.span)));
        let is_bare = call.is_some_and(|(callee, arguments)| callee.name().is_some() && arguments.is_empty());
        let function = self.program.stub(&callee, if is_bare { &callee } else { &text }, &self.code.place);
        if is_bare && matches!(gap, Gap::Outside) {
            self.standing = self.standing.max(Standing::CallsOutside);
        } else {
            let help = format!("a host script can define `function {function}` to do more");
            self.report_gap(span, gap, "a logged action", help);
        }
        Js::call(
            &function,
            arguments.iter().map(|it| self.outside_argument(&it.value)).collect::<Vec<_>>(),
            Type::Unknown,
        )
    }
}
