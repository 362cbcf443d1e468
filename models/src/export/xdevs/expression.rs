//! Expressions in Python. An operator is written as it is where the kinds of its operands make that safe.

use evtick_runtime::{TypeKind, Value, ValueType};
use evtick_script::Tree;
use rustc_hash::FxHashMap;

use super::python::{commas, dictionary, literal, text};

/// What is known of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Boolean,
    Number,
    Text,
    List,
    Unknown,
}

impl Kind {
    pub(super) fn of_value(value: &Value) -> Kind {
        match value {
            Value::Bool(_) => Kind::Boolean,
            Value::Number(_) => Kind::Number,
            Value::Text(_) => Kind::Text,
            Value::List(_) => Kind::List,
            _ => Kind::Unknown,
        }
    }

    pub(super) fn of_set(set: Option<&ValueType>) -> Kind {
        match set.map(ValueType::kind) {
            Some(TypeKind::Boolean) => Kind::Boolean,
            Some(TypeKind::Range { .. }) => Kind::Number,
            Some(TypeKind::String) => Kind::Text,
            Some(TypeKind::List(_)) => Kind::List,
            Some(TypeKind::Enumeration(members)) => Kind::common(members.iter().map(Kind::of_value)),
            _ => Kind::Unknown,
        }
    }

    pub(super) fn common(kinds: impl IntoIterator<Item = Kind>) -> Kind {
        kinds.into_iter().reduce(|one, other| if one == other { one } else { Kind::Unknown }).unwrap_or(Kind::Unknown)
    }
}

// How tightly Python holds an expression together.
const CONDITIONAL: u8 = 0;
const OR: u8 = 1;
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const SIGN: u8 = 7;
const ATOM: u8 = 8;

#[derive(Clone)]
pub(super) struct Code {
    pub(super) text: String,
    pub(super) kind: Kind,
    binding: u8,
}

/// The error describes the construct that has no translation.
type Translation = Result<Code, String>;

impl Code {
    pub(super) fn atom(text: impl Into<String>, kind: Kind) -> Code {
        Code { text: text.into(), kind, binding: ATOM }
    }

    fn call(function: &str, arguments: &[&Code], kind: Kind) -> Code {
        Code::atom(format!("{function}({})", commas(arguments.iter().map(|argument| argument.text.clone()))), kind)
    }

    fn infix(left: &Code, operator: &str, right: &Code, binding: u8, kind: Kind) -> Code {
        let left = left.within(binding + u8::from(binding == COMPARISON));
        Code { text: format!("{left} {operator} {}", right.within(binding + 1)), kind, binding }
    }

    fn within(&self, least: u8) -> String {
        if self.binding < least { format!("({})", self.text) } else { self.text.clone() }
    }

    fn converted(self, kind: Kind) -> Code {
        let function = match kind {
            Kind::Boolean => "truthy",
            Kind::Number => "to_number",
            _ => "to_text",
        };
        if self.kind == kind { self } else { Code::call(function, &[&self], kind) }
    }
}

/// The names that an expression can use, each as Python.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) names: FxHashMap<String, Code>,
    /// How many parameters of functions are bound.
    bound: usize,
}

impl Scope {
    pub(super) fn condition(&self, tree: &Tree) -> Translation {
        let Tree::Binary(operator @ ("&&" | "||"), left, right) = tree else {
            return Ok(self.value(tree)?.converted(Kind::Boolean));
        };
        let (word, binding) = if *operator == "&&" { ("and", OR + 1) } else { ("or", OR) };
        Ok(Code::infix(&self.condition(left)?, word, &self.condition(right)?, binding, Kind::Boolean))
    }

    fn number(&self, tree: &Tree) -> Translation {
        Ok(self.value(tree)?.converted(Kind::Number))
    }

    pub(super) fn value(&self, tree: &Tree) -> Translation {
        match tree {
            Tree::Binary(operator, left, right) => binary(operator, self.value(left)?, self.value(right)?, right),
            Tree::Unary("!", operand) => Ok(Code {
                text: format!("not {}", self.condition(operand)?.within(NOT)),
                kind: Kind::Boolean,
                binding: NOT,
            }),
            Tree::Unary("-", operand) => {
                Ok(Code { text: format!("-{}", self.number(operand)?.within(ATOM)), kind: Kind::Number, binding: SIGN })
            }
            Tree::Unary("+", operand) => self.number(operand),
            Tree::Call(callee, arguments) => self.call(callee, arguments),
            _ => self.other(tree),
        }
    }

    fn all(&self, trees: &[Tree], translate: fn(&Scope, &Tree) -> Translation) -> Result<Vec<Code>, String> {
        trees.iter().map(|tree| translate(self, tree)).collect()
    }

    fn item(&self, tree: &Tree) -> Translation {
        let Tree::Spread(list) = tree else { return self.value(tree) };
        Ok(Code::atom(format!("*{}", self.value(list)?.within(ATOM)), Kind::Unknown))
    }

    fn other(&self, tree: &Tree) -> Translation {
        Ok(match tree {
            Tree::Literal(value) => Code::atom(literal(value), Kind::of_value(value)),
            Tree::Name(name) => match (self.names.get(name), name.as_str()) {
                (Some(code), _) => code.clone(),
                (_, "Infinity") => Code::atom("math.inf", Kind::Number),
                (_, "NaN") => Code::atom("math.nan", Kind::Number),
                (_, "undefined") => Code::atom("None", Kind::Unknown),
                _ => return Err(format!("`{name}`")),
            },
            Tree::List(items) => Code::atom(
                format!("[{}]", commas(self.all(items, Scope::item)?.into_iter().map(|it| it.text))),
                Kind::List,
            ),
            Tree::Object(fields) => {
                let fields = fields.iter().map(|(key, field)| Ok((key.as_str(), self.value(field)?.text)));
                Code::atom(dictionary(fields.collect::<Result<Vec<_>, String>>()?.into_iter()), Kind::Unknown)
            }
            Tree::Member(object, key) => self.member(object, key)?,
            Tree::Index(object, key) => Code::call("at", &[&self.value(object)?, &self.value(key)?], Kind::Unknown),
            Tree::Conditional(test, then, otherwise) => {
                let (test, then, otherwise) = (self.condition(test)?, self.value(then)?, self.value(otherwise)?);
                let text = format!("{} if {} else {}", then.within(OR), test.within(OR), otherwise.text);
                Code { text, kind: Kind::common([then.kind, otherwise.kind]), binding: CONDITIONAL }
            }
            Tree::Template(parts) => {
                let parts = self.all(parts, Scope::value)?.into_iter().map(|part| part.converted(Kind::Text).text);
                Code::atom(format!("\"\".join([{}])", commas(parts)), Kind::Text)
            }
            Tree::Unary(operator, _) => return Err(format!("the operator `{operator}`")),
            Tree::Spread(_) => return Err("`...` among the arguments of a call".into()),
            Tree::Other(code) => return Err(format!("`{code}`")),
            _ => return Err("a function as a value".into()),
        })
    }

    /// The name of a standard object such as `Math`.
    fn standard<'a>(&self, tree: &'a Tree) -> Option<&'a str> {
        if let Tree::Name(name) = tree {
            Some(name.as_str()).filter(|name| !self.names.contains_key(*name))
        } else {
            None
        }
    }

    fn member(&self, object: &Tree, key: &str) -> Translation {
        if let Some(standard) = self.standard(object) {
            return match (standard, key) {
                ("Math", "PI" | "E") => Ok(Code::atom(format!("math.{}", key.to_lowercase()), Kind::Number)),
                ("sim", "now") if self.names.contains_key("sim.now") => Ok(self.names["sim.now"].clone()),
                ("sim", "path") if self.names.contains_key("sim.now") => Ok(Code::atom("path_of(self)", Kind::Text)),
                _ => Err(format!("`{standard}.{key}`")),
            };
        }
        let object = self.value(object)?;
        Ok(match (key, object.kind) {
            ("length", Kind::List | Kind::Text) => Code::call("len", &[&object], Kind::Number),
            _ => Code::call("at", &[&object, &Code::atom(text(key), Kind::Text)], Kind::Unknown),
        })
    }

    fn call(&self, callee: &Tree, arguments: &[Tree]) -> Translation {
        let Tree::Member(object, method) = callee else {
            return match (self.standard(callee), arguments) {
                (Some("String"), [only]) => Ok(self.value(only)?.converted(Kind::Text)),
                (Some("Number"), [only]) => self.number(only),
                (Some("Boolean"), [only]) => self.condition(only),
                (name, _) => Err(name.map_or("a call of a function".into(), |name| format!("`{name}`"))),
            };
        };
        match (self.standard(object), arguments) {
            (Some("Math"), _) => math(method, self.all(arguments, Scope::number)?),
            (Some(standard), _) => Err(format!("`{standard}.{method}`")),
            (None, [Tree::Function(parameters, body)]) if parameters.len() == 1 => {
                self.comprehension(&self.value(object)?, method, &parameters[0], body)
            }
            (None, [Tree::Function(parameters, body), start]) if method == "reduce" && parameters.len() == 2 => {
                let mut inner = self.clone();
                let [total, item] = [0, 1].map(|position| inner.bind(&parameters[position]));
                let step = Code::atom(format!("lambda {total}, {item}: {}", inner.value(body)?.text), Kind::Unknown);
                Ok(Code::call("fold", &[&step, &self.value(object)?, &self.value(start)?], Kind::Unknown))
            }
            _ => method_call(&self.value(object)?, method, &self.all(arguments, Scope::value)?),
        }
    }

    /// Gives a function's parameter a Python name that hides no other.
    fn bind(&mut self, parameter: &str) -> String {
        self.bound += 1;
        let name = format!("x{}", self.bound);
        self.names.insert(parameter.into(), Code::atom(&name, Kind::Unknown));
        name
    }

    fn comprehension(&self, list: &Code, method: &str, parameter: &str, body: &Tree) -> Translation {
        let mut inner = self.clone();
        let item = inner.bind(parameter);
        let body = if method == "map" { inner.value(body) } else { inner.condition(body) }?.within(OR);
        let each = format!("for {item} in {}", list.within(OR));
        Ok(match method {
            "map" => Code::atom(format!("[{body} {each}]"), Kind::List),
            "filter" => Code::atom(format!("[{item} {each} if {body}]"), Kind::List),
            "find" => Code::atom(format!("next(({item} {each} if {body}), None)"), Kind::Unknown),
            "some" => Code::atom(format!("any({body} {each})"), Kind::Boolean),
            "every" => Code::atom(format!("all({body} {each})"), Kind::Boolean),
            _ => return Err(format!("the method `{method}`")),
        })
    }
}

fn binary(operator: &str, left: Code, right: Code, right_tree: &Tree) -> Translation {
    let kind = Kind::common([left.kind, right.kind]);
    let numbers = || (left.clone().converted(Kind::Number), right.clone().converted(Kind::Number));
    Ok(match operator {
        "==" | "===" | "!=" | "!==" => equality(operator, &left, &right),
        "<" | "<=" | ">" | ">=" if left.kind != Kind::Number && right.kind != Kind::Number => {
            Code::infix(&left, operator, &right, COMPARISON, Kind::Boolean)
        }
        "<" | "<=" | ">" | ">=" => Code::infix(&numbers().0, operator, &numbers().1, COMPARISON, Kind::Boolean),
        "&&" if kind == Kind::Boolean => Code::infix(&left, "and", &right, OR + 1, kind),
        "||" if kind == Kind::Boolean => Code::infix(&left, "or", &right, OR, kind),
        "&&" | "||" | "??" => {
            let test = match operator {
                "&&" => "not truthy(it)",
                "||" => "truthy(it)",
                _ => "it is not None",
            };
            Code::atom(format!("(lambda it: it if {test} else {})({})", right.text, left.text), kind)
        }
        "+" if kind == Kind::Number => Code::infix(&left, "+", &right, SUM, kind),
        "+" if left.kind == Kind::Text || right.kind == Kind::Text => {
            Code::infix(&left.converted(Kind::Text), "+", &right.converted(Kind::Text), SUM, Kind::Text)
        }
        "+" => Code::call("add", &[&left, &right], Kind::Unknown),
        "-" => Code::infix(&numbers().0, "-", &numbers().1, SUM, Kind::Number),
        // Python's whole numbers have no end, so a product must be made to round as a double does.
        "*" => {
            Code::infix(&Code::call("float", &[&numbers().0], Kind::Number), "*", &numbers().1, PRODUCT, Kind::Number)
        }
        "/" if matches!(right_tree, Tree::Literal(Value::Number(divisor)) if *divisor != 0.0) => {
            Code::infix(&numbers().0, "/", &right, PRODUCT, Kind::Number)
        }
        "/" => Code::call("divide", &[&numbers().0, &numbers().1], Kind::Number),
        "%" => Code::call("remainder", &[&numbers().0, &numbers().1], Kind::Number),
        "**" => Code::call("math.pow", &[&numbers().0, &numbers().1], Kind::Number),
        _ => return Err(format!("the operator `{operator}`")),
    })
}

fn equality(operator: &str, left: &Code, right: &Code) -> Code {
    let is_negated = operator.starts_with('!');
    let is_plain = matches!(Kind::common([left.kind, right.kind]), Kind::Boolean | Kind::Number | Kind::Text);
    // No number or boolean is equal to a text that starts with a small letter.
    let is_word = right.text.strip_prefix('"').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()));
    if is_plain || (is_word && right.binding == ATOM && right.kind == Kind::Text) {
        return Code::infix(left, if is_negated { "!=" } else { "==" }, right, COMPARISON, Kind::Boolean);
    }
    if right.text == "None" && left.kind == Kind::Unknown {
        return Code::infix(left, if is_negated { "is not" } else { "is" }, right, COMPARISON, Kind::Boolean);
    }
    let test = Code::call(if operator.len() == 3 { "same" } else { "equal" }, &[left, right], Kind::Boolean);
    if is_negated { Code { text: format!("not {}", test.text), binding: NOT, ..test } } else { test }
}

fn math(function: &str, arguments: Vec<Code>) -> Translation {
    let call = |name: &str| Code::call(name, &arguments.iter().collect::<Vec<_>>(), Kind::Number);
    Ok(match (function, &arguments[..]) {
        ("abs" | "floor", [_]) | ("min" | "max", [_, _, ..]) => call(function),
        ("ceil", [x]) => Code { text: format!("-floor(-{})", x.within(ATOM)), kind: Kind::Number, binding: SIGN },
        ("round", [x]) => Code::atom(format!("floor({} + 0.5)", x.within(SUM)), Kind::Number),
        ("sqrt" | "exp" | "log" | "log2" | "log10" | "sin" | "cos" | "tan" | "atan" | "trunc", [_])
        | ("pow" | "atan2" | "hypot", [_, _]) => call(&format!("math.{function}")),
        _ => return Err(format!("`Math.{function}`")),
    })
}

fn method_call(object: &Code, method: &str, arguments: &[Code]) -> Translation {
    let sequence = if matches!(object.kind, Kind::List | Kind::Text) { object.kind } else { Kind::Unknown };
    let index = |code: &Code| match code.text.parse::<i32>() {
        Ok(_) => code.text.clone(),
        Err(_) => format!("int({})", code.text),
    };
    Ok(match (method, arguments) {
        ("concat", [only]) if (object.kind, only.kind) == (Kind::List, Kind::List) => {
            Code::infix(object, "+", only, SUM, Kind::List)
        }
        ("concat", _) => Code::call("concat", &std::iter::once(object).chain(arguments).collect::<Vec<_>>(), sequence),
        ("slice", [] | [_] | [_, _]) => {
            let [from, to] = [0, 1].map(|position| arguments.get(position).map(index).unwrap_or_default());
            Code::atom(format!("{}[{from}:{to}]", object.within(ATOM)), sequence)
        }
        ("indexOf", [wanted]) => Code::call("index_of", &[object, wanted], Kind::Number),
        ("includes", [wanted]) => {
            let position = Code::call("index_of", &[object, wanted], Kind::Number);
            Code::infix(&position, ">=", &Code::atom("0", Kind::Number), COMPARISON, Kind::Boolean)
        }
        ("join", [separator]) if separator.kind == Kind::Text => Code::atom(
            format!("{}.join(to_text([it]) for it in {})", separator.within(ATOM), object.within(OR)),
            Kind::Text,
        ),
        _ => return Err(format!("the method `{method}`")),
    })
}
