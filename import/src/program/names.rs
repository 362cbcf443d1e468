//! What the names in code refer to.

use std::ops::Range;

use super::body::{Body, This};
use super::identifiers::is_standard;
use super::js::{Js, quote};
use crate::action::{Dialect, Expression, ExpressionKind, TypeName};
use crate::classes::Sort;
use crate::label;
use crate::uml::{Event, Type};

const COLLECTIONS: &str = "vector list deque queue set array stack List ArrayList LinkedList Set HashSet Queue Deque \
    Bag Sequence OrderedSet Collection";

impl Body<'_, '_> {
    /// A local variable, an attribute, a link, a field of the event, a literal, or a name of ECMAScript's own.
    pub(super) fn lookup(&mut self, name: &str) -> Option<Js> {
        if let Some(local) = self.scopes.iter().rev().find_map(|scope| scope.get(name)) {
            return Some(local.clone());
        }
        // In `this.size = size`, the second is the event's.
        let is_hidden = ["this.", "this->", "self."].iter().any(|it| self.code.text.contains(&format!("{it}{name}")));
        let is_declared = |body: &Self| !body.program.variables.iter().any(|it| it.is_open && it.name == name);
        let field = (is_hidden || !is_declared(self)).then(|| self.event_field(name)).flatten();
        let found = field.or_else(|| self.own(name)).or_else(|| self.event_field(name));
        found.or_else(|| self.literal(&[name.to_owned()])).or_else(|| self.builtin(name))
    }

    /// The object that the code runs in.
    pub(super) fn this(&self) -> Option<Js> {
        let of = self.class.map_or(Type::Unknown, Type::Of);
        match &self.this {
            This::Own => Some(Js::new("$self", of)),
            This::Passive(variable) => Some(Js::new(variable, of)),
            This::None => None,
        }
    }

    /// An attribute or a link of that object, or else a parameter.
    pub(super) fn own(&mut self, name: &str) -> Option<Js> {
        if let Some((class, this)) = self.class.zip(self.this())
            && let Some(end) = self.classes.end(class, name)
        {
            return Some(self.navigate(&this, end));
        }
        let attribute = self.class.and_then(|class| Some((class, self.classes.attribute(class, name)?)));
        match (attribute, &self.this) {
            (Some((_, attribute)), This::Passive(_)) if !attribute.is_static => {
                Some(self.this()?.member(name, attribute.of.clone()))
            }
            (Some((class, attribute)), This::Passive(_) | This::None) => {
                attribute.is_static.then(|| self.static_attribute(class, name))?
            }
            (None, This::Passive(_) | This::None) if self.is_own_attribute(name) => None,
            _ => self.program.globals.get(name).map(|(variable, of)| Js::new(variable, of.clone())),
        }
    }

    fn is_own_attribute(&self, name: &str) -> bool {
        self.program.setting.class.is_some_and(|class| self.classes.attribute(class, name).is_some())
    }

    fn static_attribute(&mut self, class: usize, name: &str) -> Option<Js> {
        let attribute = self.classes.attribute(class, name).filter(|it| it.is_static)?;
        let is_own = self.program.setting.class.is_some_and(|own| self.classes.is_a(own, class));
        let variable =
            if is_own { self.program.attribute(name)?.to_owned() } else { self.program.shared(class, attribute) };
        Some(Js::new(variable, attribute.of.clone()))
    }

    fn known_events(&self) -> &[Event] {
        match self.this {
            This::Own if self.events.is_empty() => &self.program.events,
            _ => &self.events,
        }
    }

    /// An attribute of the signal, or a parameter of the event, that has led here.
    pub(super) fn event_field(&mut self, name: &str) -> Option<Js> {
        let name = name.strip_prefix("umlrtparam_").unwrap_or(name);
        // The argument on a label names the data only for that label's own guard and effect.
        let labelled = self
            .events
            .iter()
            .filter(|event| !event.is_matched)
            .find_map(|event| Some((event.arguments.iter().position(|it| it == name)?, event.arguments.len())));
        let mut fields = self.known_events().iter().flat_map(|event| self.classes.fields(&event.name));
        match (fields.find(|field| field.name == name), labelled) {
            (None, Some((position, 2..))) => {
                Some(Js::new(format!("(_event.data?.{name} ?? _event.data?.[{position}])"), Type::Unknown))
            }
            (None, Some(_)) => Some(self.read_field(name, Type::Unknown)),
            (field, _) => field.map(|field| self.read_field(name, field.of)),
        }
    }

    pub(super) fn read_field(&mut self, name: &str, of: Type) -> Js {
        let absent = self.program.blank(&of, 0);
        Js::call("$field", ["_event.data", &quote(name), &absent], of)
    }

    fn builtin(&mut self, name: &str) -> Option<Js> {
        Some(match name {
            "this" | "self" => self.this()?,
            "true" | "True" | "TRUE" => Js::new("true", Type::Boolean),
            "false" | "False" | "FALSE" => Js::new("false", Type::Boolean),
            "null" | "nullptr" | "NULL" | "None" => Js::new("null", Type::Unknown),
            "Infinity" | "NaN" | "undefined" => Js::new(name, Type::Real),
            "M_PI" => Js::new("Math.PI", Type::Real),
            "sigdata" | "rcvd_evt" | "params" if !self.known_events().is_empty() => {
                Js::new("_event.data", Type::Unknown)
            }
            "rtdata" => {
                let namespace =
                    |event: &Event| event.port.as_ref().map_or(self.context(), |port| self.protocol_of(port));
                let mut fields =
                    self.known_events().iter().flat_map(|it| self.classes.fields_near(&it.name, namespace(it)));
                let first = fields.next();
                first.map_or(Js::new("_event.data", Type::Unknown), |field| self.read_field(&field.name, field.of))
            }
            "_event" | "console" => Js::new(name, Type::Native),
            _ => Some(Js::new(name, Type::Native)).filter(|_| is_standard(name, &self.code.place))?,
        })
    }

    /// The literal of an enumeration, which is its name as text.
    fn literal(&self, path: &[String]) -> Option<Js> {
        let (name, qualifiers) = path.split_last()?;
        let has_it = |number: &usize| self.classes.classifiers[*number].literals.contains(name);
        let named = self.classes.find(qualifiers, self.context(), |sort| sort == Sort::Enumeration).filter(has_it);
        let enumeration = named.or_else(|| (0..self.classes.classifiers.len()).find(has_it))?;
        Some(Js::new(quote(name), Type::Of(enumeration)))
    }

    /// What a name with or without qualifiers refers to. That of a class stands for all its instances.
    pub(super) fn qualified(&mut self, path: &[String], span: &Range<usize>) -> Option<Js> {
        let (name, qualifiers) = path.split_last()?;
        let found = match self.class_named(qualifiers) {
            _ if qualifiers.is_empty() => self.lookup(name),
            Some(class) => self.static_attribute(class, name).or_else(|| self.literal(path)),
            None if name == "endl" => Some(Js::new("'\\n'", Type::Text)),
            None => self.literal(path),
        };
        let class = self.class_named(path).filter(|_| self.dialect == Dialect::Alf);
        found.or_else(|| Some(self.extent(class?, span)))
    }

    pub(super) fn class_named(&self, path: &[String]) -> Option<usize> {
        self.classes.find(path, self.context(), |sort| sort == Sort::Class)
    }

    pub(super) fn signal_of(&self, of: &Type) -> Option<usize> {
        match *of {
            Type::Of(number) if self.classes.classifiers[number].sort == Sort::Signal => Some(number),
            _ => None,
        }
    }

    pub(super) fn is_operation(&self, name: &str) -> bool {
        let own = self.class.into_iter().flat_map(|class| self.classes.operations_of(class));
        own.into_iter()
            .any(|it| self.classes.operations[it].name == name && self.classes.operations[it].method.is_some())
    }

    /// The names of `a::b` or `a.b`, where `a` is no variable.
    pub(super) fn path_of(&mut self, expression: &Expression) -> Option<Vec<String>> {
        let path = expression.dotted()?;
        let is_variable = self.lookup(&path[0]).is_some_and(|it| it.of != Type::Native);
        (!is_variable || matches!(expression.kind, ExpressionKind::Name(_))).then_some(path)
    }

    /// Whether it starts with a name that has no meaning here, as `motor->speed()` may.
    pub(super) fn is_outside(&mut self, expression: &Expression) -> bool {
        match &expression.kind {
            ExpressionKind::Member { object, .. } | ExpressionKind::Index(object, _) => self.is_outside(object),
            ExpressionKind::Call(callee, _) => {
                !matches!(callee.kind, ExpressionKind::Name(_)) && self.is_outside(callee)
            }
            ExpressionKind::Name(path) => match self.qualified(path, &expression.span) {
                Some(known) => {
                    known.of == Type::Unknown
                        && self.program.variables.iter().any(|it| it.is_open && it.name == known.text)
                }
                None => true,
            },
            _ => false,
        }
    }

    pub(super) fn type_of(&self, written: &TypeName) -> Type {
        let Some(last) = written.path.last() else { return Type::Unknown };
        let element = || written.element.as_ref().map_or(Type::Unknown, |element| self.type_of(element));
        let of = match self.classes.find(&written.path, self.context(), |_| true) {
            Some(classifier) => Type::Of(classifier),
            None if last == "char" => return Type::Text,
            None if last.ends_with("_ptr") => element(),
            None if COLLECTIONS.split_whitespace().any(|it| it == last) => element().many(),
            None if ["auto", "var", "let", "any", "void", "Object"].contains(&last.as_str()) => Type::Unknown,
            None => Type::primitive(last).unwrap_or(Type::Foreign),
        };
        if written.is_array { of.many() } else { of }
    }

    /// An argument of an outside call. A name in capitals is a constant there, and F Prime's `e` is the event.
    pub(super) fn outside_argument(&mut self, argument: &Expression) -> Js {
        match argument.dotted().filter(|_| self.is_outside(argument)) {
            Some(path) if path == ["e"] => Js::new("_event.data", Type::Unknown),
            Some(path) if path.last().is_some_and(|last| label::is_constant(last) && self.own(last).is_none()) => {
                Js::new(quote(&path[path.len() - 1]), Type::Text)
            }
            _ => self.value(argument),
        }
    }
}
