//! Unary, binary and logical operators. Each gets code of its own, with a short way for numbers.

use std::cmp::Ordering;

use oxc_ast::ast::{self, BinaryOperator as Binary, LogicalOperator, UnaryOperator as Unary};

use super::names::Meaning;
use super::{Compiled, Compiler, refuse};
use crate::error::Outcome;
use crate::native::builtins::numbers::{remainder, to_int32};
use crate::native::env::Env;
use crate::native::node::{Logical, Node};
use crate::native::value::intern;
use crate::native::{Val, type_error};

/// Both operands are evaluated before either is converted.
#[cfg_attr(not(debug_assertions), inline(always))]
fn apply<T>(
    env: &mut Env,
    (left, right): &(Node, Node),
    on_numbers: impl Fn(f64, f64) -> T,
    on_values: impl Fn(&mut Env, &Val, &Val) -> Outcome<T>,
) -> Outcome<T> {
    if let Some(left) = left.peek(env)
        && let Some(right) = right.peek(env)
    {
        return Ok(on_numbers(left, right));
    }
    match (left.value(env)?, right.value(env)?) {
        (Val::Number(left), Val::Number(right)) => Ok(on_numbers(left, right)),
        (left, right) => on_values(env, &left, &right),
    }
}

pub(super) fn arithmetic(operands: (Node, Node), work: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Node {
    if let (Node::Number(left), Node::Number(right)) = operands {
        return Node::Number(work(left, right));
    }
    Node::new(move |env| {
        apply(env, &operands, &work, |env, left, right| Ok(work(env.number(left)?, env.number(right)?)))
    })
}

fn bitwise(operands: (Node, Node), work: impl Fn(i32, i32) -> i32 + Send + Sync + 'static) -> Node {
    arithmetic(operands, move |left, right| work(to_int32(left), to_int32(right)).into())
}

fn relation(operands: (Node, Node), holds: impl Fn(f64, f64) -> bool + Send + Sync + 'static) -> Node {
    let sign = |order: Option<Ordering>| order.map_or(f64::NAN, |order| f64::from(order as i8));
    Node::new(move |env| {
        apply(env, &operands, &holds, |env, left, right| Ok(holds(sign(env.compare(left, right)?), 0.0)))
    })
}

fn equality<const IS_STRICT: bool, const WANTED: bool>(operands: (Node, Node)) -> Node {
    let compare = |env: &mut Env, left: &Val, right: &Val| {
        Ok(WANTED == if IS_STRICT { left.is_same(right) } else { env.is_equal(left, right)? })
    };
    let general = move |env: &mut Env, operands: &(Node, Node)| {
        apply(env, operands, |left, right| (left == right) == WANTED, compare)
    };
    let Node::Literal(word) = operands.1 else { return Node::new(move |env| general(env, &operands)) };
    Node::new(move |env| match operands.0.borrow(env) {
        Some(Val::Literal(text)) => Ok(std::ptr::eq(*text, word) == WANTED),
        Some(Val::Text(text)) => Ok((text == word) == WANTED),
        _ => general(env, &operands),
    })
}

/// Any binary operator but `instanceof`.
pub(super) fn operation(operator: Binary, operands: (Node, Node)) -> Node {
    match operator {
        Binary::Addition => {
            Node::new(move |env| apply(env, &operands, |a, b| Val::Number(a + b), |env, a, b| env.add(a, b)))
        }
        Binary::Subtraction => arithmetic(operands, |a, b| a - b),
        Binary::Multiplication => arithmetic(operands, |a, b| a * b),
        Binary::Division => arithmetic(operands, |a, b| a / b),
        Binary::Remainder => arithmetic(operands, remainder),
        Binary::Exponential => arithmetic(operands, crate::library::power),
        Binary::BitwiseAnd => bitwise(operands, |a, b| a & b),
        Binary::BitwiseOR => bitwise(operands, |a, b| a | b),
        Binary::BitwiseXOR => bitwise(operands, |a, b| a ^ b),
        Binary::ShiftLeft => bitwise(operands, |a, b| a.wrapping_shl(b as u32)),
        Binary::ShiftRight => bitwise(operands, |a, b| a.wrapping_shr(b as u32)),
        Binary::ShiftRightZeroFill => {
            arithmetic(operands, |a, b| (to_int32(a) as u32).wrapping_shr(to_int32(b) as u32).into())
        }
        Binary::LessThan => relation(operands, |a, b| a < b),
        Binary::LessEqualThan => relation(operands, |a, b| a <= b),
        Binary::GreaterThan => relation(operands, |a, b| a > b),
        Binary::GreaterEqualThan => relation(operands, |a, b| a >= b),
        Binary::Equality => equality::<false, true>(operands),
        Binary::Inequality => equality::<false, false>(operands),
        Binary::StrictEquality => equality::<true, true>(operands),
        Binary::StrictInequality => equality::<true, false>(operands),
        Binary::In => Node::new(move |env| match (operands.0.value(env)?, operands.1.value(env)?) {
            (key, object @ Val::Heap(_)) => Ok(object.has(&env.key(&key)?)),
            _ => Err(type_error("invalid 'in' operand")),
        }),
        Binary::Instanceof => unreachable!("its right operand is no value"),
    }
}

pub(super) fn logical(operator: LogicalOperator, left: Node, right: Node) -> Node {
    match operator {
        LogicalOperator::Or => Node::Op(Box::new(Logical::<true>(left, right))),
        LogicalOperator::And => Node::Op(Box::new(Logical::<false>(left, right))),
        LogicalOperator::Coalesce => Node::new(move |env| match left.value(env)? {
            value if value.is_nullish() => right.value(env),
            value => Ok(value),
        }),
    }
}

impl Compiler<'_> {
    pub(super) fn binary(&mut self, binary: &ast::BinaryExpression) -> Compiled<Node> {
        let left = self.expression(&binary.left)?;
        match (binary.operator, self.standard_name(&binary.right)) {
            (Binary::Instanceof, Some("Array")) => Ok(Node::new(move |env| Ok(left.value(env)?.as_array().is_some()))),
            (Binary::Instanceof, Some("Object")) => Ok(Node::new(move |env| Ok(left.value(env)?.as_heap().is_some()))),
            (Binary::Instanceof, _) => refuse("`instanceof`", binary),
            (operator, _) => Ok(operation(operator, (left, self.expression(&binary.right)?))),
        }
    }

    pub(super) fn logical(&mut self, it: &ast::LogicalExpression) -> Compiled<Node> {
        Ok(logical(it.operator, self.expression(&it.left)?, self.expression(&it.right)?))
    }

    pub(super) fn unary(&mut self, unary: &ast::UnaryExpression) -> Compiled<Node> {
        match unary.operator {
            Unary::Typeof => return self.type_of(&unary.argument),
            Unary::Delete => return self.delete(unary),
            _ => {}
        }
        Ok(match (unary.operator, self.expression(&unary.argument)?) {
            (Unary::UnaryNegation, Node::Number(number)) => Node::Number(-number),
            (Unary::UnaryNegation, operand) => Node::new(move |env| Ok(-operand.number(env)?)),
            (Unary::UnaryPlus, operand) => Node::new(move |env| operand.number(env)),
            (Unary::LogicalNot, operand) => Node::new(move |env| Ok(!operand.truth(env)?)),
            (Unary::BitwiseNot, operand) => Node::new(move |env| Ok(f64::from(!to_int32(operand.number(env)?)))),
            (_, operand) => Node::new(move |env| operand.run(env).map(|()| Val::Undefined)),
        })
    }

    fn type_of(&mut self, operand: &ast::Expression) -> Compiled<Node> {
        let name = operand.without_parentheses().get_identifier_reference();
        let operand = match name.map(|name| self.meaning(&name.name)) {
            Some(Meaning::Unknown) => Node::undefined(),
            Some(Meaning::Slot(slot)) => {
                Node::new(move |env| Ok(env.slots[slot].clone().present().unwrap_or_default()))
            }
            _ => self.expression(operand)?,
        };
        let [undefined, boolean, number, string, object] =
            ["undefined", "boolean", "number", "string", "object"].map(intern);
        Ok(Node::new(move |env| {
            Ok(Val::Literal(match operand.value(env)? {
                Val::Undefined | Val::Unset => undefined,
                Val::Bool(_) => boolean,
                Val::Number(_) => number,
                Val::Literal(_) | Val::Text(_) => string,
                Val::Null | Val::Heap(_) => object,
            }))
        }))
    }

    fn delete(&mut self, unary: &ast::UnaryExpression) -> Compiled<Node> {
        let Some(member) = unary.argument.without_parentheses().as_member_expression().filter(|_| !self.is_strict)
        else {
            return refuse("`delete` of something other than a property", unary);
        };
        let property = self.property(member)?;
        Ok(Node::new(move |env| {
            let (object, key) = property.evaluate(env)?;
            object.delete(&*property.key(env, &key)?)
        }))
    }
}
