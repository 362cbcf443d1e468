//! Expressions in general, and the reading of members.

use evtick_runtime::Value;
use oxc_ast::ast::{self, Expression, MemberExpression};

use super::{Compiled, Compiler, refuse};
use crate::library::is_among;
use crate::native::Val;
use crate::native::access::{self, OBJECT_MEMBERS};
use crate::native::builtins::numbers;
use crate::native::fields::Key;
use crate::native::node::{Conditional, Node};
use crate::native::value::intern;
use crate::syntax;

/// Members that show that the code expects an XML value, which may come with an event.
const DOM_MEMBERS: &str = "childNodes documentElement firstChild firstElementChild lastChild localName namespaceURI \
    nextSibling nodeName nodeType nodeValue parentNode previousSibling tagName textContent";

/// The key of a member.
pub(super) enum Selector {
    Fixed(Key),
    Computed(Node),
}

impl Compiler<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Compiled<Node> {
        let expression = expression.without_parentheses();
        self.nested(expression, |this| match expression {
            Expression::Identifier(identifier) => this.identifier(identifier),
            Expression::ArrayExpression(array) => this.array(array),
            Expression::ObjectExpression(object) => this.object(object),
            Expression::TemplateLiteral(template) => this.template(template),
            Expression::UnaryExpression(unary) => this.unary(unary),
            Expression::BinaryExpression(binary) => this.binary(binary),
            Expression::LogicalExpression(logical) => this.logical(logical),
            Expression::ConditionalExpression(conditional) => this.conditional(conditional),
            Expression::SequenceExpression(sequence) => this.sequence(sequence),
            Expression::AssignmentExpression(assignment) => this.assignment(assignment),
            Expression::UpdateExpression(update) => this.update(update),
            Expression::CallExpression(call) => this.call(call),
            Expression::NewExpression(new) => this.new_array(new),
            Expression::ChainExpression(chain) => this.chain(chain),
            other => match other.as_member_expression() {
                Some(member) => this.member(member),
                None => literal(other),
            },
        })
    }

    pub(super) fn optional(&mut self, expression: Option<&Expression>) -> Compiled<Option<Node>> {
        expression.map(|expression| self.expression(expression)).transpose()
    }

    fn conditional(&mut self, it: &ast::ConditionalExpression) -> Compiled<Node> {
        let parts = [self.expression(&it.test)?, self.expression(&it.consequent)?, self.expression(&it.alternate)?];
        Ok(Node::Op(Box::new(Conditional(parts))))
    }

    fn sequence(&mut self, sequence: &ast::SequenceExpression) -> Compiled<Node> {
        if sequence.expressions.first().is_some_and(|first| first.is_specific_string_literal("use quickjs")) {
            return refuse("'use quickjs'", sequence);
        }
        let parts = sequence.expressions.iter().map(|part| self.expression(part)).collect::<Compiled<Vec<_>>>()?;
        Ok(Node::new(move |env| parts.iter().try_fold(Val::Undefined, |_, part| part.value(env))))
    }

    /// The object before each `?.` goes into a local, and the rest of the chain runs only if that is not nullish.
    fn chain(&mut self, chain: &ast::ChainExpression) -> Compiled<Node> {
        let outer = std::mem::take(&mut self.guards);
        let whole = match (&chain.expression, chain.expression.as_member_expression()) {
            (ast::ChainElement::CallExpression(call), _) => self.call(call)?,
            (_, Some(member)) => self.member(member)?,
            _ => return refuse("this optional chain", chain),
        };
        let guarded = |rest: Node, (object, local): (Node, usize)| {
            Node::new(move |env| match object.value(env)? {
                object if object.is_nullish() => Ok(Val::Undefined),
                object => {
                    env.local(local).set(object);
                    rest.value(env)
                }
            })
        };
        Ok(std::mem::replace(&mut self.guards, outer).into_iter().rfold(whole, guarded))
    }

    /// The object of a member.
    pub(super) fn owner(&mut self, member: &MemberExpression) -> Compiled<Node> {
        let object = self.expression(member.object())?;
        if !member.optional() {
            return Ok(object);
        }
        let local = self.scopes.new_local();
        self.guards.push((object, local));
        Ok(Node::Local(local))
    }

    pub(super) fn selector(&mut self, member: &MemberExpression) -> Compiled<Selector> {
        match (member, name_of(member)) {
            (_, Some(name)) => fixed_key(&name, member).map(Selector::Fixed),
            (MemberExpression::ComputedMemberExpression(it), _) => {
                self.expression(&it.expression).map(Selector::Computed)
            }
            _ => refuse("a private field", member),
        }
    }

    fn member(&mut self, member: &MemberExpression) -> Compiled<Node> {
        if let (Some(object), Some(name), false) =
            (self.standard_name(member.object()), name_of(member), member.optional())
        {
            return self
                .standard_member(object, &name)
                .map_or_else(|| refuse(format!("`{object}.{name}`"), member), Ok);
        }
        let object = self.owner(member)?;
        Ok(match (object, self.selector(member)?) {
            (Node::Slot(slot), Selector::Fixed(key)) if key.is("length") => Node::Length(slot),
            (object, Selector::Fixed(key)) if key.is("length") => {
                Node::new(move |env| object.value(env).and_then(|object| env.length(&object)))
            }
            (object, Selector::Fixed(key)) => {
                let may_inherit = access::is_built_in_member(&key.to_string());
                Node::new(move |env| match object.borrow(env) {
                    Some(object) => object.get(&key, may_inherit),
                    None => object.value(env)?.get(&key, may_inherit),
                })
            }
            (object, Selector::Computed(key)) => Node::new(move |env| {
                let (object, key) = (object.value(env)?, key.value(env)?);
                env.key(&key).and_then(|key| env.get(&object, &key))
            }),
        })
    }

    fn standard_member(&mut self, object: &str, name: &str) -> Option<Node> {
        Some(match (object, name) {
            ("_event", _) => Node::Slot(self.event_field(name)?),
            ("sim", "now") => Node::new(|env| Ok(env.host.context.now())),
            ("sim", "elapsed") => Node::new(|env| Ok(env.host.context.elapsed())),
            ("sim", "path") => Node::new(|env| env.new_text(&env.host.context.path().to_string())),
            ("sim", "bag") => {
                self.reads.bag = true;
                Node::new(|env| env.allocate_heap(env.host.bag.len() * 8).map(|()| Val::import(env.host.bag_value())))
            }
            _ => Node::Number(numbers::constant(object, name)?),
        })
    }
}

/// The key of a member, if it is written out.
pub(super) fn name_of(member: &MemberExpression) -> Option<String> {
    match member {
        MemberExpression::StaticMemberExpression(member) => Some(member.property.name.to_string()),
        MemberExpression::ComputedMemberExpression(member) => syntax::literal(&member.expression).map(syntax::key_text),
        MemberExpression::PrivateFieldExpression(_) => None,
    }
}

/// A key that is read or written. A built-in method is no value here, but `job.values` is likely to be a field.
pub(super) fn fixed_key(name: &str, at: &impl oxc_span::GetSpan) -> Compiled<Key> {
    let is_method = is_among(name, "concat includes pop push reduce slice splice substr substring unshift")
        || (name.contains(char::is_uppercase) && access::is_built_in_member(name));
    if is_method || is_among(name, OBJECT_MEMBERS) || is_among(name, DOM_MEMBERS) {
        return refuse(format!("the property `{name}`"), at);
    }
    Ok(Key::of(intern(name)))
}

fn literal(expression: &Expression) -> Compiled<Node> {
    let what = match (expression, syntax::literal(expression)) {
        (_, Some(Value::Null)) => return Ok(Node::new(|_| Ok(Val::Null))),
        (_, Some(value)) => return Ok(Node::constant(value)),
        (Expression::StringLiteral(_), _) => "a string with a lone surrogate",
        (Expression::RegExpLiteral(_), _) => "a regular expression",
        (Expression::BigIntLiteral(_), _) => "a BigInt",
        (Expression::FunctionExpression(_) | Expression::ArrowFunctionExpression(_), _) => "a function as a value",
        (Expression::ClassExpression(_), _) => "a class",
        (Expression::ThisExpression(_), _) => "`this`",
        (Expression::TaggedTemplateExpression(_), _) => "a tagged template",
        _ => "this kind of expression",
    };
    refuse(what, expression)
}
