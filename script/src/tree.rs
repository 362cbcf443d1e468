//! Expressions as trees, for translating them to other notations.

use evtick_runtime::{Diagnostic, Place, Value};
use oxc_allocator::Allocator;
use oxc_ast::ast::{self, Expression as Js};
use oxc_span::GetSpan;

use crate::syntax;

/// An expression. Brackets are gone, and it nests less than [`MAX_NESTING`](crate::MAX_NESTING) deep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tree {
    /// A number, string, boolean or `null`.
    Literal(Value),
    /// A name. `Infinity`, `NaN` and `undefined` are names too.
    Name(String),
    /// `[a, b]`.
    List(Vec<Tree>),
    /// `...list`, among the items of a list or the arguments of a call.
    Spread(Box<Tree>),
    /// `{key: value}`.
    Object(Vec<(String, Tree)>),
    /// `object.key`.
    Member(Box<Tree>, String),
    /// `object[key]`.
    Index(Box<Tree>, Box<Tree>),
    /// `callee(arguments)`.
    Call(Box<Tree>, Vec<Tree>),
    /// An operator as it is written, such as `!` or `typeof`, and its operand.
    Unary(&'static str, Box<Tree>),
    /// An operator as it is written, such as `+`, `===` or `&&`, and its operands.
    Binary(&'static str, Box<Tree>, Box<Tree>),
    /// `test ? then : otherwise`.
    Conditional(Box<Tree>, Box<Tree>, Box<Tree>),
    /// A function that only returns an expression: its parameters and that expression.
    Function(Vec<String>, Box<Tree>),
    /// A template string: its texts, as literals, and its expressions, in order.
    Template(Vec<Tree>),
    /// Anything else, as it is written.
    Other(String),
}

impl Tree {
    /// The tree of an expression, or its syntax error.
    pub fn parse(code: &str, place: &Place) -> Result<Tree, Diagnostic> {
        let allocator = Allocator::default();
        let expression = syntax::parse_expression(&allocator, code, place)?;
        Ok(expression.map_or_else(|| Tree::Name("undefined".into()), |expression| *lower(&expression, code)))
    }
}

fn lower(expression: &Js, code: &str) -> Box<Tree> {
    let expression = expression.without_parentheses();
    // Chains of operators are the deepest trees, so they are kept off the large stack frame of the rest.
    Box::new(match expression {
        Js::BinaryExpression(it) => Tree::Binary(it.operator.as_str(), lower(&it.left, code), lower(&it.right, code)),
        Js::LogicalExpression(it) => Tree::Binary(it.operator.as_str(), lower(&it.left, code), lower(&it.right, code)),
        Js::UnaryExpression(it) => Tree::Unary(it.operator.as_str(), lower(&it.argument, code)),
        Js::StaticMemberExpression(it) => Tree::Member(lower(&it.object, code), it.property.name.to_string()),
        _ => lower_other(expression, code).unwrap_or_else(|| Tree::Other(expression.span().source_text(code).into())),
    })
}

fn lower_other(expression: &Js, code: &str) -> Option<Tree> {
    let part = |part: Option<&Js>| part.map(|part| *lower(part, code));
    let spread = |it: &ast::SpreadElement| Some(Tree::Spread(lower(&it.argument, code)));
    Some(match expression {
        Js::Identifier(it) => Tree::Name(it.name.to_string()),
        Js::ArrayExpression(it) => {
            let item = |item: &ast::ArrayExpressionElement| match item {
                ast::ArrayExpressionElement::SpreadElement(it) => spread(it),
                other => part(other.as_expression()),
            };
            Tree::List(it.elements.iter().map(item).collect::<Option<_>>()?)
        }
        Js::ObjectExpression(it) => {
            let field = |field| syntax::plain_field(field).map(|(key, value)| (key, *lower(value, code)));
            Tree::Object(it.properties.iter().map(field).collect::<Option<_>>()?)
        }
        Js::ComputedMemberExpression(it) => Tree::Index(lower(&it.object, code), lower(&it.expression, code)),
        Js::CallExpression(it) => {
            let arguments = it.arguments.iter().map(|argument| match argument {
                ast::Argument::SpreadElement(it) => spread(it),
                other => part(other.as_expression()),
            });
            Tree::Call(lower(&it.callee, code), arguments.collect::<Option<_>>()?)
        }
        Js::ConditionalExpression(it) => {
            Tree::Conditional(lower(&it.test, code), lower(&it.consequent, code), lower(&it.alternate, code))
        }
        Js::TemplateLiteral(it) => {
            let mut parts = Vec::new();
            for (index, text) in it.quasis.iter().enumerate() {
                parts.push(Tree::Literal(text.value.cooked?.as_str().into()));
                parts.extend(part(it.expressions.get(index)));
            }
            Tree::Template(parts)
        }
        Js::ArrowFunctionExpression(_) | Js::FunctionExpression(_) => lower_function(expression, code)?,
        _ => Tree::Literal(syntax::literal(expression)?),
    })
}

fn lower_function(expression: &Js, code: &str) -> Option<Tree> {
    let function = syntax::Function::of(expression)?;
    let result = match function.body {
        syntax::Body::Expression(result) => result,
        syntax::Body::Statements([ast::Statement::ReturnStatement(only)]) => only.argument.as_ref()?,
        syntax::Body::Statements(_) => return None,
    };
    let name = |parameter: &ast::FormalParameter| {
        parameter
            .pattern
            .get_binding_identifier()
            .filter(|_| parameter.initializer.is_none())
            .map(|id| id.name.to_string())
    };
    Some(Tree::Function(function.parameters.iter().map(name).collect::<Option<_>>()?, lower(result, code)))
}
