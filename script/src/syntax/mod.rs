//! Parsing, and small questions about what was parsed.

mod effects;
mod facts;
mod nesting;

use evtick_runtime::{Diagnostic, Place, Result, Source, Value};
use oxc_allocator::Allocator;
use oxc_ast::ast::{self, Expression};
use oxc_parser::Parser;
use oxc_span::{SourceType, Span};

use crate::code::{Code, Role};
pub(crate) use facts::Facts;

pub(crate) enum Syntax<'a> {
    /// A blank expression, or code that has no text of its own.
    Nothing,
    Expression(Expression<'a>),
    Script(ast::Program<'a>),
}

pub(crate) fn parse<'a>(allocator: &'a Allocator, code: &'a Code) -> Result<Syntax<'a>> {
    let Code { text, place, role } = code;
    match role {
        Role::Assignment(..) | Role::Data(_) => Ok(Syntax::Nothing),
        Role::Expression | Role::Delay | Role::Update(_) => {
            Ok(parse_expression(allocator, text, place)?.map_or(Syntax::Nothing, Syntax::Expression))
        }
        Role::Location => {
            let is_location = |parsed: &Expression| {
                let parsed = parsed.without_parentheses();
                parsed.is_identifier_reference() || parsed.is_member_expression()
            };
            let error = || {
                Diagnostic::error(format!("SyntaxError: cannot assign to {}", Value::from(text.trim()).brief()))
                    .at(place)
                    .with_help("a location is a variable or a part of one, such as `count` or `job.tries`")
            };
            parse_expression(allocator, text, place)?.filter(is_location).map(Syntax::Expression).ok_or_else(error)
        }
        Role::Script => {
            nesting::check(text, place)?;
            let parsed = Parser::new(allocator, text, SourceType::script()).parse();
            match parsed.diagnostics.errors().next() {
                Some(error) => Err(syntax_error(&error.message, error.labels.first().map(|at| at.span()), text, place)),
                None => Ok(Syntax::Script(parsed.program)),
            }
        }
    }
}

/// `None` for a blank expression.
pub(crate) fn parse_expression<'a>(
    allocator: &'a Allocator,
    text: &'a str,
    place: &Place,
) -> Result<Option<Expression<'a>>> {
    let text = text.trim_end_matches(|last: char| last == ';' || last.is_whitespace());
    if text.is_empty() {
        return Ok(None);
    }
    nesting::check(text, place)?;
    Parser::new(allocator, text, SourceType::script()).parse_expression().map(Some).map_err(|errors| {
        let (message, label) = errors.first().map_or(("invalid", None), |error| (&error.message, error.labels.first()));
        syntax_error(message, label.map(|at| at.span()), text, place)
    })
}

fn syntax_error(message: &str, span: Option<Span>, text: &str, place: &Place) -> Diagnostic {
    let span = span.filter(|span| !span.is_empty() && span.end as usize <= text.len());
    let within = span.map_or_else(|| place.clone(), |span| place_of(span, text, place));
    let message: String = message.chars().take(200).collect();
    let error = Diagnostic::error(format!("SyntaxError: {message}")).at(&within);
    match span.and_then(|span| text.get(span.start as usize..span.end as usize)) {
        Some("and") => error.with_help("write `&&`, which in XML is `&amp;&amp;`"),
        Some("or") => error.with_help("write `||`"),
        _ => error,
    }
}

/// The place of a span of `text`, which was read from `place`. Entities and line ends make the two differ.
pub(crate) fn place_of(span: Span, text: &str, place: &Place) -> Place {
    let (source, bytes) = (place.source(), place.bytes());
    let written = &source.text()[bytes.clone()];
    let (start, end) = (span.start as usize, span.end as usize);
    let found = if written.len() == text.len() {
        Some(start..end).filter(|range| written.get(range.clone()) == text.get(range.clone()))
    } else if written.len() < 20_000 {
        // The same occurrence of the span's text is the best guess.
        text.get(start..end).filter(|piece| !piece.is_empty()).and_then(|piece| {
            let occurrence = text[..start].matches(piece).count();
            written.match_indices(piece).nth(occurrence).map(|(at, _)| at..at + piece.len())
        })
    } else {
        None
    };
    found.map_or_else(|| place.clone(), |range| source.place(bytes.start + range.start..bytes.start + range.end))
}

/// Whether ECMAScript allows a variable of this name.
pub fn is_variable_name(name: &str) -> bool {
    let allocator = Allocator::default();
    let parsed = parse_expression(&allocator, name, &Source::new("", "").place(0..0));
    matches!(parsed, Ok(Some(Expression::Identifier(identifier))) if identifier.name.as_str() == name)
        && !matches!(name, "undefined" | "NaN" | "Infinity")
}

/// The value of a number, string, boolean or `null` that is written out.
pub(crate) fn literal(expression: &Expression) -> Option<Value> {
    match expression.without_parentheses() {
        Expression::NullLiteral(_) => Some(Value::Null),
        Expression::BooleanLiteral(literal) => Some(literal.value.into()),
        Expression::NumericLiteral(literal) => Some(literal.value.into()),
        Expression::StringLiteral(literal) if !literal.lone_surrogates => Some(literal.value.as_str().into()),
        _ => None,
    }
}

/// The key that a literal stands for.
pub(crate) fn key_text(literal: Value) -> String {
    literal.as_str().map_or_else(|| literal.to_string(), str::to_owned)
}

/// The key and value of `key: value` in an object literal.
pub(crate) fn plain_field<'s, 'a>(field: &'s ast::ObjectPropertyKind<'a>) -> Option<(String, &'s Expression<'a>)> {
    let ast::ObjectPropertyKind::ObjectProperty(field) = field else { return None };
    let key = match &field.key {
        _ if field.kind != ast::PropertyKind::Init => return None,
        ast::PropertyKey::StaticIdentifier(key) => key.name.to_string(),
        other => key_text(literal(other.as_expression()?)?),
    };
    Some((key, &field.value))
}

#[derive(Clone, Copy)]
pub(crate) enum Body<'s, 'a> {
    Expression(&'s Expression<'a>),
    Statements(&'s [ast::Statement<'a>]),
}

/// A function or arrow function that is neither a generator nor asynchronous, and has no rest or directive.
#[derive(Clone, Copy)]
pub(crate) struct Function<'s, 'a> {
    pub(crate) parameters: &'s [ast::FormalParameter<'a>],
    pub(crate) body: Body<'s, 'a>,
}

impl<'s, 'a> Function<'s, 'a> {
    /// The function that an expression is, if it has no name of its own.
    pub(crate) fn of(expression: &'s Expression<'a>) -> Option<Self> {
        match expression.without_parentheses() {
            Expression::FunctionExpression(function) if function.id.is_none() => Function::declared(function),
            Expression::ArrowFunctionExpression(arrow) if !arrow.r#async => match &arrow.body {
                ast::ArrowFunctionBody::FunctionBody(body) => Function::new(&arrow.params, Function::statements(body)?),
                other => Function::new(&arrow.params, Body::Expression(other.as_expression()?)),
            },
            _ => None,
        }
    }

    pub(crate) fn declared(function: &'s ast::Function<'a>) -> Option<Self> {
        let body = function.body.as_ref().filter(|_| !function.generator && !function.r#async)?;
        Function::new(&function.params, Function::statements(body)?)
    }

    fn statements(body: &'s ast::FunctionBody<'a>) -> Option<Body<'s, 'a>> {
        body.directives.is_empty().then_some(Body::Statements(&body.statements))
    }

    fn new(parameters: &'s ast::FormalParameters<'a>, body: Body<'s, 'a>) -> Option<Self> {
        parameters.rest.is_none().then_some(Function { parameters: &parameters.items, body })
    }
}
