//! Recognises the code that has a [`Shortcut`].

use evtick_runtime::{Keys, Value};
use oxc_allocator::Allocator;
use oxc_ast::ast;

use crate::builder::{Code, Role};
use crate::native::shortcut::{Amount, Formula, Literal, MOST_FIELDS, Operator, Relation, Shortcut, Term, Test};
use crate::native::value::intern;
use crate::program::Unit;
use crate::{ProgramBuilder, Tree, Variable};

/// Longer code has no shortcut, which bounds the recursion here and in a run.
const LONGEST: usize = 200;

pub(crate) struct Finder<'a> {
    pub(crate) source: &'a ProgramBuilder,
    /// The standard names that the model does not shadow.
    pub(crate) standard: &'a [&'static str],
    /// The variables whose slots may be out of date.
    pub(crate) stale: Vec<Variable>,
    /// A variable that is another name for `_event.data`.
    pub(crate) mail: Option<Variable>,
}

impl Finder<'_> {
    pub(super) fn find(&self, code: &Code, units: &[Unit]) -> Option<Shortcut> {
        let tree = |code: &Code| Tree::parse(Some(&code.text).filter(|text| text.len() <= LONGEST)?, &code.place).ok();
        match code.role {
            Role::Expression => self.of_expression(&tree(code)?),
            Role::Assignment(location, value) => {
                let [location, value] = [location.0, value.0].map(|code| units[code as usize].code);
                self.assignment(
                    self.slot(&tree(location)?)?,
                    &tree(Some(value).filter(|value| matches!(value.role, Role::Expression))?)?,
                )
            }
            Role::Script => self.of_statement(&tree(code)?, code),
            _ => None,
        }
    }

    fn variable(&self, tree: &Tree) -> Option<Variable> {
        let Tree::Name(name) = tree else { return None };
        self.source.positions.get(name.as_str()).copied()
    }

    /// The slot of a declared variable.
    fn slot(&self, tree: &Tree) -> Option<usize> {
        self.variable(tree).filter(|variable| !self.stale.contains(variable)).map(|variable| variable.0 as usize)
    }

    fn is_standard(&self, tree: &Tree, object: &str, member: &str) -> bool {
        matches!(tree, Tree::Member(owner, name) if name == member && matches!(&**owner, Tree::Name(owner) if owner == object))
            && self.standard.contains(&object)
    }

    fn is_event_data(&self, tree: &Tree) -> bool {
        match self.mail {
            Some(mail) => self.variable(tree) == Some(mail),
            None => self.source.has_system_variables && self.is_standard(tree, "_event", "data"),
        }
    }

    /// Keys that are numbers or that repeat have an order of their own, and `__proto__` is no field.
    fn object(&self, fields: &[(String, Tree)]) -> Option<Shortcut> {
        let is_plain = |(at, (key, _)): (usize, &(String, Tree))| {
            key.starts_with(char::is_alphabetic) && fields[..at].iter().all(|earlier| earlier.0 != *key)
        };
        let terms = fields.iter().map(|field| self.term(&field.1)).collect::<Option<_>>()?;
        let fits = fields.len() <= MOST_FIELDS && fields.iter().enumerate().all(is_plain);
        fits.then(|| Shortcut::Object(Keys::new(fields.iter().map(|field| field.0.as_str())), terms))
    }

    /// The slot, the method and the arguments of `variable.method(…)`.
    fn method_call<'t>(&self, tree: &'t Tree) -> Option<(usize, &'t str, &'t [Tree])> {
        let Tree::Call(callee, arguments) = tree else { return None };
        let Tree::Member(owner, method) = &**callee else { return None };
        Some((self.slot(owner)?, method, arguments))
    }

    pub(crate) fn of_expression(&self, tree: &Tree) -> Option<Shortcut> {
        match (self.method_call(tree), tree) {
            (Some((slot, "shift", [])), _) => Some(Shortcut::Shift(slot)),
            (Some((slot, "slice", [Tree::Literal(Value::Number(1.0))])), _) => Some(Shortcut::Rest(slot)),
            (Some((slot, "concat", [Tree::List(items)])), _) if let [item] = &items[..] => {
                Some(Shortcut::Appended(slot, self.slot(item)?))
            }
            (_, Tree::List(items)) if let [Tree::Spread(array), item] = &items[..] => {
                Some(Shortcut::Appended(self.slot(array)?, self.slot(item)?))
            }
            (_, Tree::Index(array, index)) if **index == Tree::Literal(0.into()) => {
                self.slot(array).map(Shortcut::Front)
            }
            (_, Tree::Binary("-", left, right)) if let Some((slot, "shift", [])) = self.method_call(right) => {
                Some(Shortcut::LessShifted(self.term(left)?, slot))
            }
            (_, Tree::Literal(Value::Null)) => Some(Shortcut::Literal(Literal::Null)),
            (_, Tree::Literal(Value::Bool(truth))) => Some(Shortcut::Literal(Literal::Bool(*truth))),
            (_, Tree::Literal(Value::Text(text))) => Some(Shortcut::Literal(Literal::Text(intern(text)))),
            (_, Tree::Object(fields)) => self.object(fields),
            _ => self.amount(tree).map(Shortcut::Amount).or_else(|| self.test(tree).map(Shortcut::Test)),
        }
    }

    fn of_statement(&self, tree: &Tree, code: &Code) -> Option<Shortcut> {
        if let Some((slot, "push", [item])) = self.method_call(tree) {
            return match item {
                _ if self.is_event_data(item) => Some(Shortcut::Enqueue(slot)),
                _ => Some(Shortcut::Push(slot, self.term(item)?)),
            };
        }
        // A tree has no assignments.
        let allocator = Allocator::default();
        let (target, step) = match crate::syntax::parse_expression(&allocator, &code.text, &code.place).ok()?? {
            ast::Expression::UpdateExpression(it) => {
                (it.argument.get_identifier_name()?, if it.operator.as_str() == "++" { 1.0 } else { -1.0 })
            }
            ast::Expression::AssignmentExpression(it) => {
                match (it.operator.as_str(), crate::syntax::literal(&it.right)?.as_number()?) {
                    ("+=", step) => (it.left.get_identifier_name()?, step),
                    ("-=", step) => (it.left.get_identifier_name()?, -step),
                    _ => return None,
                }
            }
            _ => return None,
        };
        let is_bare = !code.text.contains(['.', '[']);
        Some(Shortcut::Increment(self.slot(&Tree::Name(target.to_owned())).filter(|_| is_bare)?, step))
    }

    pub(crate) fn assignment(&self, slot: usize, value: &Tree) -> Option<Shortcut> {
        match value {
            Tree::Binary(operator @ ("+" | "-"), left, step)
                if self.slot(left) == Some(slot)
                    && let Tree::Literal(Value::Number(step)) = **step =>
            {
                Some(Shortcut::Increment(slot, if *operator == "+" { step } else { -step }))
            }
            _ => Some(match self.of_expression(value)? {
                Shortcut::Amount(amount) => Shortcut::Assign(slot, amount),
                other => Shortcut::Store(slot, Box::new(other)),
            }),
        }
    }

    pub(crate) fn amount(&self, tree: &Tree) -> Option<Amount> {
        match tree {
            Tree::Conditional(test, then, otherwise) => {
                Some(Amount::Choice(Box::new((self.test(test)?, self.amount(then)?, self.amount(otherwise)?))))
            }
            Tree::Call(callee, arguments)
                if self.is_standard(callee, "rand", "exponential")
                    && let [mean] = &arguments[..] =>
            {
                self.term(mean).map(Amount::Exponential)
            }
            _ => self.term(tree).map(Amount::Term),
        }
    }

    pub(crate) fn test(&self, tree: &Tree) -> Option<Test> {
        let Tree::Binary(operator, left, right) = tree else { return self.slot(tree).map(Test::Flag) };
        let orders = match *operator {
            "<" => 0b0001,
            "<=" => 0b0011,
            "==" | "===" => 0b0010,
            ">=" => 0b0110,
            ">" => 0b0100,
            "!=" | "!==" => 0b1101,
            _ => return None,
        };
        if let (Tree::Literal(Value::Text(text)), 0b0010 | 0b1101) = (&**right, orders) {
            return Some(Test::Text(orders == 0b0010, self.slot(left)?, intern(text)));
        }
        Some(match (self.term(left)?, self.term(right)?) {
            (Term::Slot(slot), Term::Number(constant)) => Test::Value(Relation(orders), slot, constant),
            (Term::Length(slot), Term::Number(constant)) => Test::Length(Relation(orders), slot, constant),
            (left, right) => Test::Compare(Relation(orders), left, right),
        })
    }

    pub(crate) fn term(&self, tree: &Tree) -> Option<Term> {
        Some(match tree {
            Tree::Literal(value) => Term::Number(value.as_number()?),
            Tree::Name(name) if name == "Infinity" && self.standard.contains(&"Infinity") => {
                Term::Number(f64::INFINITY)
            }
            Tree::Unary("-", operand) if let Tree::Literal(Value::Number(number)) = **operand => Term::Number(-number),
            _ if self.is_event_data(tree) => Term::Other(Box::new(Formula::Data(None))),
            Tree::Member(data, key) if self.is_event_data(data) => {
                Term::Other(Box::new(Formula::Data(Some(key.as_str().into()))))
            }
            Tree::Member(array, name) if name == "length" => Term::Length(self.slot(array)?),
            Tree::Binary(operator, left, right) => {
                let operator = match *operator {
                    "+" => Operator::Add,
                    "-" => Operator::Subtract,
                    "*" => Operator::Multiply,
                    "/" => Operator::Divide,
                    _ => return None,
                };
                Term::Other(Box::new(Formula::Arithmetic(operator, self.term(left)?, self.term(right)?)))
            }
            _ if self.is_standard(tree, "sim", "now") => Term::Other(Box::new(Formula::Now)),
            _ => Term::Slot(self.slot(tree)?),
        })
    }
}
