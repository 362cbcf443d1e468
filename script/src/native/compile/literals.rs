//! Arrays, objects and template strings that are written out, and lists of arguments.

use evtick_runtime::{Keys, Value};
use oxc_ast::ast::{self, Expression, ObjectPropertyKind};
use smallvec::SmallVec;

use super::{Compiled, Compiler, refuse};
use crate::error::{Allowance, Outcome};
use crate::native::Val;
use crate::native::builtins::arrays::filled;
use crate::native::env::Env;
use crate::native::fields::{self, Fields, Key};
use crate::native::node::{Node, Op};
use crate::native::transfer::export_object;
use crate::native::value::intern;
use crate::syntax;

/// Expressions in order, each with whether it is spread.
pub(super) struct List(Vec<(Node, bool)>);

impl List {
    #[inline]
    pub(super) fn values(&self, env: &mut Env) -> Outcome<SmallVec<[Val; 4]>> {
        let mut values = SmallVec::new();
        for (node, is_spread) in &self.0 {
            let value = node.value(env)?;
            if !is_spread {
                values.push(value);
            } else if let Val::Heap(array) = env.iterable(value)? {
                env.allocate_heap(values.len() + array.length().unwrap_or(0))?;
                values.extend(array.items().iter().cloned().map(|item| filled(Some(item))));
            }
        }
        Ok(values)
    }

    /// Whether it gives at most `count` values.
    pub(super) fn is_within(&self, count: usize) -> bool {
        self.0.len() <= count && self.0.iter().all(|(_, is_spread)| !is_spread)
    }

    /// Its expressions, if there are exactly `N` and none is spread.
    pub(super) fn exactly<const N: usize>(self) -> Result<[Node; N], List> {
        if self.0.len() != N || !self.is_within(N) {
            return Err(self);
        }
        let mut nodes = self.0.into_iter().map(|(node, _)| node);
        Ok(std::array::from_fn(|_| nodes.next().unwrap_or_else(Node::undefined)))
    }
}

/// An object whose keys are known. If it is only sent, it is made as a message straight away.
struct Shaped(Keys, List);

impl Op for Shaped {
    fn value(&self, env: &mut Env) -> Outcome<Val> {
        let values = self.1.values(env)?;
        env.allocate_heap(values.len())?;
        Ok(Val::object(Fields::Shaped(self.0.clone(), values.into_vec())))
    }

    fn message(&self, env: &mut Env) -> Outcome<Value> {
        export_object(self.0.clone(), &self.1.values(env)?, 0, &mut Allowance::default())
    }
}

enum Field {
    Keyed(Node, Node),
    Spread(Node),
}

impl Compiler<'_> {
    pub(super) fn arguments(&mut self, arguments: &[ast::Argument]) -> Compiled<List> {
        let compile = |argument: &ast::Argument| match argument {
            ast::Argument::SpreadElement(spread) => Ok((self.expression(&spread.argument)?, true)),
            other => Ok((self.expression(other.to_expression())?, false)),
        };
        arguments.iter().map(compile).collect::<Compiled<_>>().map(List)
    }

    pub(super) fn array(&mut self, array: &ast::ArrayExpression) -> Compiled<Node> {
        let compile = |item: &ast::ArrayExpressionElement| match item {
            ast::ArrayExpressionElement::SpreadElement(spread) => Ok((self.expression(&spread.argument)?, true)),
            ast::ArrayExpressionElement::Elision(_) => refuse("an array with a hole", array),
            other => Ok((self.expression(other.to_expression())?, false)),
        };
        let items = List(array.elements.iter().map(compile).collect::<Compiled<_>>()?);
        Ok(Node::new(move |env| items.values(env).and_then(|items| env.new_array(items.into_vec()))))
    }

    pub(super) fn object(&mut self, object: &ast::ObjectExpression) -> Compiled<Node> {
        let plain: Vec<(String, &Expression)> = object.properties.iter().filter_map(syntax::plain_field).collect();
        if plain.iter().any(|(key, _)| key == "__proto__") {
            return refuse("the property `__proto__`", object);
        }
        let keys = Keys::new(plain.iter().map(|(key, _)| intern(key).clone()));
        let is_distinct = || keys.iter().enumerate().all(|(index, key)| !keys[..index].contains(key));
        if keys.len() == object.properties.len() && fields::is_shape(&keys) && is_distinct() {
            let values = plain.iter().map(|(_, value)| Ok((self.expression(value)?, false)));
            return Ok(Node::Op(Box::new(Shaped(keys, List(values.collect::<Compiled<_>>()?)))));
        }
        let written = object.properties.iter().map(|field| self.field(field)).collect::<Compiled<Vec<_>>>()?;
        Ok(Node::new(move |env| {
            let mut fields = Fields::default();
            for field in &written {
                match field {
                    Field::Spread(source) => source.value(env).and_then(|source| env.spread(&mut fields, &source))?,
                    Field::Keyed(key, value) => {
                        let key: Key = key.value(env).and_then(|key| env.key(&key))?;
                        fields.insert(&key, value.value(env)?);
                    }
                }
            }
            env.allocate_heap(written.len() * 4).map(|()| Val::object(fields))
        }))
    }

    fn field(&mut self, field: &ObjectPropertyKind) -> Compiled<Field> {
        match (field, syntax::plain_field(field)) {
            (_, Some((key, value))) => Ok(Field::Keyed(Node::Literal(intern(&key)), self.expression(value)?)),
            (ObjectPropertyKind::SpreadProperty(spread), _) => self.expression(&spread.argument).map(Field::Spread),
            (ObjectPropertyKind::ObjectProperty(field), _) => match field.key.as_expression() {
                Some(key) if field.kind == ast::PropertyKind::Init => {
                    Ok(Field::Keyed(self.expression(key)?, self.expression(&field.value)?))
                }
                _ => refuse("a getter or setter", &**field),
            },
        }
    }

    pub(super) fn template(&mut self, template: &ast::TemplateLiteral) -> Compiled<Node> {
        let mut parts = Vec::new();
        for (index, text) in template.quasis.iter().enumerate() {
            let Some(cooked) = text.value.cooked.filter(|_| !text.lone_surrogates) else {
                return refuse("a string with a lone surrogate", text);
            };
            parts.push(Node::Literal(intern(&cooked)));
            parts.extend(self.optional(template.expressions.get(index))?);
        }
        Ok(Node::new(move |env| {
            let mut text = String::new();
            for part in &parts {
                let value = part.value(env)?;
                env.write(&mut text, &value, 0)?;
            }
            env.new_text(&text)
        }))
    }
}
