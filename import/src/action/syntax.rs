//! The tree that all action languages are read into.

use std::ops::Range;

/// What differs between the languages, where they spell things alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// `'a b'` is a name, assignment declares, and sequences count from 1.
    Alf,
    /// C, C++, C# and Java.
    C,
    Python,
    /// ECMAScript, and code that names no language.
    Plain,
}

impl Dialect {
    pub(crate) fn of(language: Option<&str>) -> Dialect {
        match language.unwrap_or_default().trim().to_ascii_lowercase().as_str() {
            "alf" | "ralf" => Dialect::Alf,
            "c" | "c++" | "cpp" | "c/c++" | "cxx" | "c#" | "java" | "beanshell" => Dialect::C,
            language if language.starts_with("python") || language == "jython" => Dialect::Python,
            _ => Dialect::Plain,
        }
    }

    pub(crate) fn divides_integers(self) -> bool {
        matches!(self, Dialect::Alf | Dialect::C)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TypeName {
    /// `["std", "vector"]`. Empty where the type is inferred.
    pub(crate) path: Vec<String>,
    /// The first type between `<` and `>`.
    pub(crate) element: Option<Box<TypeName>>,
    pub(crate) is_array: bool,
    pub(crate) is_pointer: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub(crate) name: Option<String>,
    pub(crate) value: Expression,
}

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub(crate) kind: ExpressionKind,
    pub(crate) span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum ExpressionKind {
    /// As ECMAScript writes it.
    Integer(String),
    Real(String),
    Text(String),
    /// `a::b::c`.
    Name(Vec<String>),
    Member {
        object: Box<Expression>,
        name: String,
        is_arrow: bool,
    },
    Index(Box<Expression>, Box<Expression>),
    Call(Box<Expression>, Vec<Argument>),
    New(TypeName, Vec<Argument>),
    /// `new int[n]`.
    NewArray(TypeName, Box<Expression>),
    Prefix(&'static str, Box<Expression>),
    Postfix(&'static str, Box<Expression>),
    Binary(&'static str, Box<Expression>, Box<Expression>),
    /// The operator is that of `+=`, or empty.
    Assign(&'static str, Box<Expression>, Box<Expression>),
    Conditional(Box<[Expression; 3]>),
    Cast(TypeName, Box<Expression>),
    IsA(Box<Expression>, TypeName),
    List(Vec<Expression>),
    /// Both ends are included.
    Range(Box<Expression>, Box<Expression>),
    Record(Vec<(String, Expression)>),
    /// Alf's `xs->select x (x > 0)`, and its spellings in rALF, OCL and Java.
    Iterate {
        sequence: Box<Expression>,
        operation: String,
        variable: String,
        body: Box<Expression>,
    },
}

impl Expression {
    /// The name, if it is one without qualifiers.
    pub(crate) fn name(&self) -> Option<&str> {
        match &self.kind {
            ExpressionKind::Name(path) if path.len() == 1 => Some(&path[0]),
            _ => None,
        }
    }

    pub(crate) fn is_this(&self) -> bool {
        matches!(self.name(), Some("this" | "self"))
    }

    /// The names of `a::b.c->d`, if it is nothing else.
    pub(crate) fn dotted(&self) -> Option<Vec<String>> {
        match &self.kind {
            ExpressionKind::Name(path) => Some(path.clone()),
            ExpressionKind::Member { object, name, .. } => Some([object.dotted()?, vec![name.clone()]].concat()),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) of: TypeName,
    pub(crate) name: String,
    pub(crate) value: Option<Expression>,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Expression(Expression),
    Declare(Vec<Declaration>),
    Block(Vec<Statement>),
    /// The branches in order, and what is done if none is taken.
    If(Vec<(Expression, Vec<Statement>)>, Vec<Statement>),
    While(Expression, Vec<Statement>),
    DoWhile(Vec<Statement>, Expression),
    For {
        start: Vec<Statement>,
        condition: Option<Expression>,
        steps: Vec<Expression>,
        body: Vec<Statement>,
    },
    ForEach {
        variable: String,
        sequence: Expression,
        body: Vec<Statement>,
    },
    /// A case without a value is the default.
    Switch(Expression, Vec<(Option<Expression>, Vec<Statement>)>),
    Break,
    Continue,
    Return(Option<Expression>),
    Send {
        signal: Expression,
        target: Option<Expression>,
    },
    Raise(String),
    /// `log name`.
    Log(String),
    Delete(Expression),
    Unread,
}
