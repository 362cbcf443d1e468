//! Signals: to the object itself, along a link, through a port, or to whoever listens. And UML-RT's services.

use super::body::{Body, Call, Gap, Outcome, This, Want};
use super::js::{Js, quote, record};
use super::traffic::{Address, Sent, TIMEOUT};
use crate::action::{Argument, Expression, ExpressionKind as Node};
use crate::classes::Sort;
use crate::label::event_name;
use crate::uml::Type;

pub(super) enum Target {
    Anyone,
    Own,
    Objects(Js),
    /// With the index of one of its connections.
    Port(String, Option<Js>),
}

impl<'a> Body<'_, 'a> {
    /// The port that `name` or `this.name` is.
    fn port(&mut self, expression: &Expression) -> Option<String> {
        let name = match &expression.kind {
            Node::Member { object, name, .. } if object.is_this() => name,
            _ => expression.name().filter(|name| self.scopes.iter().all(|scope| !scope.contains_key(*name)))?,
        };
        let class = self.class.filter(|_| matches!(self.this, This::Own))?;
        let port = self.classes.ports(class).find(|port| port.name == name || port.id == name)?;
        self.program.report.uses(&port.place);
        Some(port.id.clone())
    }

    /// A receiver that the file does not declare is taken for an outside one, which any listener may be.
    fn target(&mut self, receiver: &Expression) -> Outcome<Target> {
        Ok(match self.port(receiver) {
            Some(port) => Target::Port(port, None),
            None if receiver.is_this() && matches!(self.this, This::Own) => Target::Own,
            None if self.is_outside(receiver) => {
                let text = self.text(&receiver.span);
                self.assume(&receiver.span, format!("the receiver `{text}` is not known, so the signal is an output"));
                Target::Anyone
            }
            None => Target::Objects(self.attempt(receiver, Want::Value)?),
        })
    }

    /// A signal by the name that the model or a code generator gives it.
    pub(super) fn signal_named(&self, path: &[String]) -> Option<usize> {
        let find = |path: &[String]| self.classes.find(path, self.context(), |sort| sort == Sort::Signal);
        let (last, qualifiers) = path.split_last()?;
        find(path).or_else(|| find(&[qualifiers, &[last.strip_suffix("_event")?.to_owned()]].concat()))
    }

    /// The full name and the arguments of a signal that is written out, as opposed to one in a variable.
    fn written<'e>(&mut self, signal: &'e Expression) -> Option<(Vec<String>, &'e [Argument])> {
        let (path, arguments) = match &signal.kind {
            Node::New(of, arguments) => (&of.path, &arguments[..]),
            Node::Call(callee, arguments) => match &callee.kind {
                Node::Name(path) if !self.is_operation(&path[0]) || self.signal_named(path).is_some() => {
                    (path, &arguments[..])
                }
                _ => return None,
            },
            Node::Name(path) => match self.lookup(&path[0]) {
                Some(variable) if self.signal_of(&variable.of).is_some() || variable.text == "_event.data" => {
                    return None;
                }
                _ => (path, &[][..]),
            },
            _ => return None,
        };
        let last = path.last()?;
        let path = self.signal_named(path).map_or(path, |signal| &self.classes.classifiers[signal].path);
        // The events that EMDW generates have a first argument that says whether they are internal.
        let skipped =
            usize::from(last.strip_suffix("_event") == path.last().map(String::as_str) && !arguments.is_empty());
        Some((path.clone(), &arguments[skipped..]))
    }

    /// What a message carries: an object with its fields or, if the file declares none, the arguments themselves.
    fn data(&mut self, name: &str, namespace: &[String], arguments: &[Argument]) -> Outcome<String> {
        let fields = self.classes.fields_near(name, namespace);
        self.program.traffic.has_data |= !fields.is_empty() || !arguments.is_empty();
        if fields.is_empty() {
            let values = self.values(arguments);
            return Ok(match &values[..] {
                [] => "null".to_owned(),
                _ if arguments.iter().all(|it| it.name.is_some()) => {
                    record(arguments.iter().filter_map(|it| it.name.as_ref()).zip(values.into_iter().map(|it| it.text)))
                }
                [only] => only.text.clone(),
                _ => format!("[{}]", values.iter().map(|it| &*it.text).collect::<Vec<_>>().join(", ")),
            });
        }
        let signal = self.classes.find(&[name.to_owned()], namespace, |sort| sort == Sort::Signal);
        let mut complete = Vec::new();
        for (field, value) in fields.iter().zip(self.matched(&fields, arguments)?) {
            let is_passive =
                |it: usize| self.classes.classifiers[it].sort == Sort::Class && !self.classes.is_remote(it);
            if matches!(*field.of.single(), Type::Of(class) if is_passive(class)) {
                let message =
                    format!("`{}` of `{name}` is a passive object, of which another atomic gets a copy", field.name);
                self.program.report.assume(&self.code.place, message);
            }
            let value =
                value.unwrap_or_else(|| match signal.and_then(|signal| self.classes.attribute(signal, &field.name)) {
                    Some(attribute) => self.program.initial_value(attribute, self.depth),
                    None => self.program.blank(&field.of, self.depth),
                });
            complete.push((&field.name, value));
        }
        Ok(record(complete))
    }

    pub(super) fn note_sent(&mut self, signal: &str, address: Address) -> String {
        let sent = Sent { signal: event_name(signal), address };
        let output = sent.output();
        self.program.traffic.sent.insert(sent);
        output
    }

    /// The output and the value of `send X(…)`.
    pub(super) fn unaddressed(&mut self, signal: &Expression) -> Option<(String, String)> {
        let (path, arguments) = self.written(signal)?;
        let data = self.data(path.last()?, &path, arguments).ok()?;
        Some((self.note_sent(path.last()?, Address::Anyone), data))
    }

    pub(super) fn send_statement(&mut self, signal: &Expression, receiver: Option<&Expression>) -> Outcome {
        // UML's own notation, `^receiver.signal(arguments)`.
        let (callee, arguments) = match &signal.kind {
            Node::Call(callee, arguments) => (&**callee, &arguments[..]),
            _ => (signal, &[][..]),
        };
        if let (Node::Member { object, name, .. }, None) = (&callee.kind, receiver) {
            let target = self.target(object)?;
            return self.post_named(&target, name, arguments);
        }
        let target = receiver.map_or(Ok(Target::Anyone), |receiver| self.target(receiver))?;
        self.post_value(&target, signal)
    }

    pub(super) fn post_value(&mut self, target: &Target, signal: &Expression) -> Outcome {
        if let Some((path, arguments)) = self.written(signal) {
            return self.post_near(target, &path[path.len() - 1], &path, arguments);
        }
        let value = self.attempt(signal, Want::Value)?;
        let (names, name) = match self.signal_of(&value.of) {
            _ if value.text == "_event.data" => (
                self.program.events.iter().flat_map(|it| self.program.signal_family(&it.name)).collect(),
                "_event.name".to_owned(),
            ),
            Some(signal) => match self.program.signal_family(self.classes.classifiers[signal].name()) {
                names if names.len() == 1 => (names.clone(), quote(&event_name(&names[0]))),
                names => (names, value.member("$class", Type::Text).text),
            },
            None => return Err(Gap::Cannot("sends something that is no signal".to_owned())),
        };
        Ok(self.post(target, &names, &name, &value.text))
    }

    pub(super) fn post_named(&mut self, target: &Target, name: &str, arguments: &[Argument]) -> Outcome {
        let namespace = match target {
            Target::Port(port, _) => self.protocol_of(port),
            Target::Objects(Js { of: Type::Of(class), .. }) => &self.classes.classifiers[*class].path,
            _ => self.context(),
        };
        self.post_near(target, name, namespace, arguments)
    }

    /// The namespace of the messages of a port, since protocols may have messages of the same name.
    pub(super) fn protocol_of(&self, port: &str) -> &'a [String] {
        let port = self.class.and_then(|class| self.classes.ports(class).find(|it| it.id == port));
        port.and_then(|port| port.protocol).map_or(self.context(), |protocol| &self.classes.classifiers[protocol].path)
    }

    fn post_near(&mut self, target: &Target, name: &str, namespace: &[String], arguments: &[Argument]) -> Outcome {
        let data = self.data(name, namespace, arguments)?;
        Ok(self.post(target, &[name.to_owned()], &quote(&event_name(name)), &data))
    }

    /// `name` is the code for one of `names`.
    pub(super) fn post(&mut self, target: &Target, names: &[String], name: &str, data: &str) -> Js {
        let address = match target {
            Target::Own => return Js::call("$later", ["0", name, data], Type::Unknown),
            Target::Anyone => Address::Anyone,
            Target::Objects(_) => Address::Object,
            Target::Port(port, None) => Address::Port(port.clone()),
            Target::Port(port, Some(_)) => Address::PortAt(port.clone()),
        };
        let outputs: Vec<String> = names.iter().map(|signal| self.note_sent(signal, address.clone())).collect();
        let output = match (target, &outputs[..]) {
            (Target::Port(..), [only]) => quote(only),
            (Target::Port(port, _), _) => format!("{} + {name}", quote(&format!("{port}_"))),
            _ => name.to_owned(),
        };
        match target {
            Target::Objects(receivers) => Js::call("$send", [&receivers.text, &output, data], Type::Unknown),
            Target::Port(_, Some(at)) => {
                Js::call("$emit", [output, record([("at", at.text.clone()), ("data", data.to_owned())])], Type::Unknown)
            }
            _ => Js::call("$emit", [&output, data], Type::Unknown),
        }
    }

    /// `port.signal(…)`, UML-RT's `port.signal(…).send()`, and the timers and the log behind its ports.
    pub(super) fn call_on_port(&mut self, object: &Expression, call: Call) -> Option<Outcome> {
        if let (Node::Call(callee, arguments), "send" | "sendAt" | "reply") = (&object.kind, call.name)
            && let Node::Member { object: port, name, .. } = &callee.kind
        {
            // A diagram declares no ports.
            let port = self.port(port).or_else(|| port.name().filter(|_| self.class.is_none()).map(str::to_owned))?;
            let at = call.arguments.first().filter(|_| call.name == "sendAt").map(|at| self.value(&at.value));
            if call.name == "reply" {
                self.assume(&call.whole.span, "a reply is sent like any signal, on all connections of its port");
            }
            return Some(self.post_named(&Target::Port(port, at), name, arguments));
        }
        let is_timer = matches!(call.name, "informIn" | "informEvery" | "informAt" | "cancelTimer");
        let port = self.port(object).or_else(|| object.name().filter(|_| is_timer).map(str::to_owned))?;
        let is_declared = self.signal_named(&[call.name.to_owned()]).is_some()
            || self.classes.operations.iter().any(|it| it.name == call.name);
        Some(match (call.name, call.arguments) {
            _ if is_declared => self.post_named(&Target::Port(port, None), call.name, call.arguments),
            ("cancelTimer", [timer]) => Ok(Js::call("$cancel", [self.value(&timer.value)], Type::Boolean)),
            (_, [time, rest @ ..]) if is_timer => {
                let (time, declared) = (self.value(&time.value), self.port(object));
                let event = quote(&self.program.event_on(TIMEOUT, declared.as_ref()));
                // A number alone after the time is a priority.
                let data = rest
                    .first()
                    .filter(|_| rest.len() > 1)
                    .map_or("null".to_owned(), |data| self.value(&data.value).text);
                let time = if call.name == "informAt" {
                    format!("Math.max(0, {} - sim.now)", time.object())
                } else {
                    time.text
                };
                Ok(Js::call(
                    if call.name == "informEvery" { "$every" } else { "$later" },
                    [time, event, data],
                    Type::Unknown,
                ))
            }
            ("log" | "show", [_, ..]) => Ok(self.print_formatted(call.arguments)),
            ("cr" | "crtab" | "space" | "tab" | "commit", _) => Ok(Js::new("", Type::Unknown)),
            ("incarnate", [_, ..]) => {
                self.assume(
                    &call.whole.span,
                    "an optional part is there from the start, so incarnating it does nothing",
                );
                Ok(Js::new(if call.want == Want::Effect { "" } else { "true" }, Type::Foreign))
            }
            ("send", [signal]) => self.post_value(&Target::Port(port, None), &signal.value),
            _ => Err(Gap::Outside),
        })
    }
}
