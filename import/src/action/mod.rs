//! One parser for the family of action languages: Alf and rALF, C, C++, Java, Python, and what people write on diagrams.
//!
//! It knows nothing of UML. A statement that it cannot read becomes [`StatementKind::Unread`], and it goes on after that.

mod expressions;
mod parser;
mod statements;
mod syntax;
mod tokens;

use self::parser::Parser;
pub(crate) use self::syntax::*;

/// The statements of a body.
pub(crate) fn statements(text: &str, dialect: Dialect) -> Vec<Statement> {
    Parser::new(text, dialect).body()
}

/// The text as one expression, if that is all it is. It changes nothing, so `=` compares, as in OCL.
pub(crate) fn expression(text: &str, dialect: Dialect) -> Option<Expression> {
    let mut parser = Parser::new(text, dialect);
    parser.only_compares = true;
    let expression = parser.expression()?;
    while parser.take(";") {}
    parser.is_at_end().then_some(expression)
}

/// Each name in the text, and whether an object of that name is made by `new`.
pub(crate) fn names(text: &str, dialect: Dialect) -> Vec<(String, bool)> {
    let (mut found, mut is_new) = (Vec::<(String, bool)>::new(), false);
    for token in tokens::tokens(text, dialect) {
        match token.kind {
            tokens::Kind::Word if token.text == "new" => is_new = true,
            tokens::Kind::Word | tokens::Kind::QuotedName => found.push((token.text, is_new)),
            _ if token.text == "::" => found.last_mut().into_iter().for_each(|qualifier| qualifier.1 = false),
            _ => is_new = false,
        }
    }
    found
}
