//! What can be assigned to, and the assignments.

use std::borrow::Cow;

use oxc_ast::ast::{self, AssignmentTarget, BindingPattern, Expression, SimpleAssignmentTarget};
use oxc_span::Span;

use super::expressions::{Selector, fixed_key};
use super::names::{Binding, Meaning};
use super::{Compiled, Compiler, operators, refuse};
use crate::ScriptError;
use crate::error::Outcome;
use crate::native::env::Env;
use crate::native::fields::Key;
use crate::native::node::{Node, Op};
use crate::native::{Slot, Val, not_defined, type_error};

pub(super) struct Property {
    object: Node,
    selector: Selector,
    is_strict: bool,
}

impl Property {
    /// The object, and the value of a computed key.
    #[inline]
    pub(super) fn evaluate(&self, env: &mut Env) -> Outcome<(Val, Val)> {
        let object = self.object.value(env)?;
        Ok((object, if let Selector::Computed(key) = &self.selector { key.value(env)? } else { Val::Undefined }))
    }

    #[inline]
    pub(super) fn key(&self, env: &mut Env, computed: &Val) -> Outcome<Cow<'_, Key>> {
        if let Selector::Fixed(key) = &self.selector {
            Ok(Cow::Borrowed(key))
        } else {
            env.key(computed).map(Cow::Owned)
        }
    }

    #[inline]
    fn put(&self, env: &mut Env, (object, key): &(Val, Val), value: Val) -> Outcome<()> {
        let key = self.key(env, key)?;
        env.put(object, &key, value, self.is_strict)
    }
}

pub(super) enum Target {
    Slot(usize),
    /// A slot that has to exist already.
    Existing(usize),
    Local(usize),
    Property(Property),
    /// `[a, , b]`.
    Items(Vec<Option<Target>>),
    /// `{a, b: c}`.
    Fields(Vec<(Key, Target)>),
    Failing(ScriptError),
}

impl Target {
    #[inline]
    pub(super) fn store(&self, env: &mut Env, value: Val) -> Outcome<()> {
        match self {
            Target::Existing(slot) if matches!(env.slots[*slot], Val::Unset) => return Err(env.unset(*slot)),
            Target::Slot(slot) | Target::Existing(slot) => env.slots[*slot].set(value),
            Target::Local(index) => env.local(*index).set(value),
            other => return other.store_elsewhere(env, value),
        }
        Ok(())
    }

    fn store_elsewhere(&self, env: &mut Env, value: Val) -> Outcome<()> {
        match self {
            Target::Property(property) => property.evaluate(env).and_then(|place| property.put(env, &place, value)),
            Target::Items(targets) => {
                let array = env.iterable(value)?;
                let mut targets = targets.iter().zip(0..).filter_map(|(target, index)| Some((target.as_ref()?, index)));
                targets.try_for_each(|(target, index)| target.store(env, array.get(&Key::Index(index), false)?))
            }
            Target::Fields(_) if value.is_nullish() => Err(type_error("Cannot convert undefined or null to object")),
            Target::Fields(targets) => {
                targets.iter().try_for_each(|(key, target)| target.store(env, value.get(key, true)?))
            }
            Target::Failing(error) => Err(error.clone()),
            variable => variable.store(env, value),
        }
    }

    /// The node that reads a variable.
    fn variable(&self) -> Option<Node> {
        match *self {
            Target::Slot(slot) | Target::Existing(slot) => Some(Node::Slot(slot)),
            Target::Local(index) => Some(Node::Local(index)),
            _ => None,
        }
    }
}

struct Assignment(Target, Node);

impl Op for Assignment {
    fn value(&self, env: &mut Env) -> Outcome<Val> {
        let Assignment(target, value) = self;
        let place =
            if let Target::Property(property) = target { Some((property, property.evaluate(env)?)) } else { None };
        let value = value.value(env)?;
        match place {
            Some((property, place)) => property.put(env, &place, value.clone())?,
            None => target.store(env, value.clone())?,
        }
        Ok(value)
    }

    fn run(&self, env: &mut Env) -> Outcome<()> {
        if let Target::Slot(slot) = self.0 { self.1.store(env, slot) } else { self.value(env).map(drop) }
    }
}

pub(super) fn assign(target: Target, value: Node) -> Node {
    Node::Op(Box::new(Assignment(target, value)))
}

impl Compiler<'_> {
    pub(super) fn variable_target(&mut self, name: &str, at: Span) -> Compiled<Target> {
        Ok(match self.meaning(name) {
            Meaning::Local(local) if local.is_ready && local.binding != Binding::Const => Target::Local(local.index),
            Meaning::Slot(slot) if self.is_strict && self.program.slots[slot] != Slot::Declared => {
                Target::Existing(slot)
            }
            Meaning::Slot(slot) => Target::Slot(slot),
            // Every name that code can make by assigning to it has a slot.
            Meaning::Unknown => Target::Failing(not_defined(name)),
            _ => return refuse(format!("an assignment to `{name}`"), &at),
        })
    }

    pub(super) fn property(&mut self, member: &ast::MemberExpression) -> Compiled<Property> {
        Ok(Property { object: self.owner(member)?, selector: self.selector(member)?, is_strict: self.is_strict })
    }

    pub(super) fn location_target(&mut self, location: &Expression) -> Compiled<Target> {
        match location.without_parentheses() {
            Expression::Identifier(variable) => self.variable_target(&variable.name, variable.span),
            member => self.property(member.to_member_expression()).map(Target::Property),
        }
    }

    fn simple_target(&mut self, target: &SimpleAssignmentTarget) -> Compiled<Target> {
        match (target, target.as_member_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(it), _) => self.variable_target(&it.name, it.span),
            (_, Some(member)) => self.property(member).map(Target::Property),
            _ => refuse("this kind of assignment", target),
        }
    }

    pub(super) fn target(&mut self, target: &AssignmentTarget) -> Compiled<Target> {
        match (target, target.as_simple_assignment_target()) {
            (_, Some(simple)) => self.simple_target(simple),
            (AssignmentTarget::ArrayAssignmentTarget(array), _) if array.rest.is_none() => {
                let item = |item: &Option<ast::AssignmentTargetMaybeDefault>| match item {
                    None => Ok(None),
                    Some(ast::AssignmentTargetMaybeDefault::AssignmentTargetIdentifier(it)) => {
                        self.variable_target(&it.name, it.span).map(Some)
                    }
                    Some(other) => refuse("destructuring into something other than a variable", other),
                };
                array.elements.iter().map(item).collect::<Compiled<_>>().map(Target::Items)
            }
            _ => refuse("this kind of destructuring", target),
        }
    }

    /// The target of a declaration or parameter, whose names can be used from here on.
    pub(super) fn pattern(&mut self, pattern: &BindingPattern, is_var: bool) -> Compiled<Target> {
        self.nested(pattern, |this| match pattern {
            BindingPattern::BindingIdentifier(name) => match this.scopes.find(&name.name) {
                Some(local) if is_var && local.binding != Binding::Var => refuse("a `var` that hides a `let`", pattern),
                Some(local) => {
                    local.is_ready = true;
                    Ok(Target::Local(local.index))
                }
                None => this.variable_target(&name.name, name.span),
            },
            BindingPattern::ArrayPattern(array) if array.rest.is_none() => {
                let items =
                    array.elements.iter().map(|item| item.as_ref().map(|item| this.pattern(item, is_var)).transpose());
                items.collect::<Compiled<_>>().map(Target::Items)
            }
            BindingPattern::ObjectPattern(object) if object.rest.is_none() => {
                let field = |field: &ast::BindingProperty| match &field.key {
                    ast::PropertyKey::StaticIdentifier(key) => {
                        Ok((fixed_key(&key.name, field)?, this.pattern(&field.value, is_var)?))
                    }
                    _ => refuse("destructuring by a computed key", field),
                };
                object.properties.iter().map(field).collect::<Compiled<_>>().map(Target::Fields)
            }
            _ => refuse("destructuring with a default or a rest", pattern),
        })
    }

    pub(super) fn assignment(&mut self, assignment: &ast::AssignmentExpression) -> Compiled<Node> {
        let (target, value) = (self.target(&assignment.left)?, self.expression(&assignment.right)?);
        match (assignment.operator.to_binary_operator(), assignment.operator.to_logical_operator()) {
            (Some(operator), _) => {
                Ok(self.modify(target, |old, target| assign(target, operators::operation(operator, (old, value)))))
            }
            (_, Some(operator)) => {
                Ok(self.modify(target, |old, target| operators::logical(operator, old, assign(target, value))))
            }
            _ => Ok(assign(target, value)),
        }
    }

    pub(super) fn update(&mut self, update: &ast::UpdateExpression) -> Compiled<Node> {
        let (target, is_prefix) = (self.simple_target(&update.argument)?, update.prefix);
        let change = if update.operator == ast::UpdateOperator::Increment { 1.0 } else { -1.0 };
        Ok(self.modify(target, |old, target| {
            Node::new(move |env| {
                let old = old.number(env)?;
                target.store(env, Val::Number(old + change))?;
                Ok(if is_prefix { old + change } else { old })
            })
        }))
    }

    /// Code that reads a target and then writes it. The object and key of a property are evaluated once, into locals.
    fn modify(&mut self, target: Target, build: impl FnOnce(Node, Target) -> Node) -> Node {
        let Target::Property(property) = target else {
            return match target {
                Target::Failing(error) => Node::failing(error),
                _ => build(target.variable().unwrap_or_else(Node::undefined), target),
            };
        };
        let (object, key, is_strict) = (self.scopes.new_local(), self.scopes.new_local(), property.is_strict);
        let saved = || {
            let selector = match &property.selector {
                Selector::Fixed(key) => Selector::Fixed(key.clone()),
                Selector::Computed(_) => Selector::Computed(Node::Local(key)),
            };
            Property { object: Node::Local(object), selector, is_strict }
        };
        let source = saved();
        let old = Node::new(move |env| {
            let (object, key) = source.evaluate(env)?;
            object.get(&*source.key(env, &key)?, true)
        });
        let rest = build(old, Target::Property(saved()));
        Node::new(move |env| {
            let place = property.evaluate(env)?;
            let name = if let Val::Heap(_) = place.1 { Val::Text(env.text(&place.1)?) } else { place.1 };
            env.local(object).set(place.0);
            env.local(key).set(name);
            rest.value(env)
        })
    }
}
