//! Expressions and sets as mathematics.

use evtick_runtime::{TypeKind, ValueType};
use evtick_script::Tree;

use super::Notation;
use crate::notations::formal::SIGMA;

// How tightly an expression holds together.
const CONDITIONAL: u8 = 0;
const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PREFIX: u8 = 6;
const ATOM: u8 = 8;

impl Notation {
    pub(super) fn variable(self, name: &str) -> String {
        match name {
            SIGMA => self.math("σ", &[]),
            "Infinity" => self.math("∞", &[]),
            _ => self.name(name),
        }
    }

    pub(super) fn expression(self, tree: &Tree) -> String {
        self.operand(tree, CONDITIONAL)
    }

    /// In brackets, unless it holds together at least this tightly.
    fn operand(self, tree: &Tree, least: u8) -> String {
        let (text, binding) = self.term(tree);
        if binding < least { format!("({text})") } else { text }
    }

    fn all(self, trees: &[Tree]) -> Vec<String> {
        trees.iter().map(|tree| self.expression(tree)).collect()
    }

    fn term(self, tree: &Tree) -> (String, u8) {
        match tree {
            Tree::Binary(operator, left, right) => self.binary(operator, left, right),
            Tree::Unary(operator, operand) => {
                let sign = match *operator {
                    "!" => self.math("¬", &[]),
                    "-" => self.math("−", &[]),
                    other => self.code(&format!("{other} ")),
                };
                (sign + &self.operand(operand, PREFIX + 1), PREFIX)
            }
            Tree::Conditional(test, then, otherwise) => {
                let [then, test] = [then, test].map(|part| self.operand(part, CONDITIONAL + 1));
                (
                    [then, self.words(" if "), test, self.words(", else "), self.expression(otherwise)].concat(),
                    CONDITIONAL,
                )
            }
            Tree::Function(parameters, body) => {
                let parameters = self.list("(#)", parameters.iter().map(|name| self.name(name)));
                (self.math("# ↦ #", &[&parameters, &self.expression(body)]), CONDITIONAL)
            }
            Tree::List(items) if items.iter().any(|item| matches!(item, Tree::Spread(_))) => {
                let list = |item: &Tree| match item {
                    Tree::Spread(list) => self.operand(list, ATOM),
                    _ => self.list("⟨#⟩", [self.item(item)]),
                };
                (self.join(" ⌢ ", items.iter().map(list)), SUM)
            }
            Tree::Call(callee, arguments) => self.call(callee, arguments),
            Tree::Template(parts) => {
                let parts = parts.iter().filter(|part| parts.len() == 1 || **part != Tree::Literal("".into()));
                (self.join(" ⌢ ", parts.map(|part| self.operand(part, ATOM))), SUM)
            }
            _ => (self.atom(tree), ATOM),
        }
    }

    /// An item of a tuple, in which a bare conditional would be hard to tell from its neighbours.
    pub(super) fn item(self, tree: &Tree) -> String {
        self.operand(tree, CONDITIONAL + 1)
    }

    fn atom(self, tree: &Tree) -> String {
        match tree {
            Tree::Literal(value) => self.value(value),
            Tree::Name(name) => self.variable(name),
            Tree::List(items) => self.list("⟨#⟩", items.iter().map(|item| self.item(item))),
            Tree::Object(fields) => self.record(fields.iter().map(|(key, field)| (key.as_str(), self.item(field)))),
            Tree::Member(object, key) if key == "length" => format!("|{}|", self.expression(object)),
            Tree::Member(object, key) => format!("{}.{}", self.operand(object, ATOM), self.name(key)),
            Tree::Index(object, key) => format!("{}[{}]", self.operand(object, ATOM), self.expression(key)),
            Tree::Spread(list) => self.words("...") + &self.operand(list, ATOM),
            Tree::Other(code) => self.code(code),
            _ => self.words("?"),
        }
    }

    fn binary(self, operator: &str, left: &Tree, right: &Tree) -> (String, u8) {
        let (symbol, binding) = match operator {
            "||" => ("∨", 1),
            "&&" => ("∧", 2),
            "==" | "===" => ("=", COMPARISON),
            "!=" | "!==" => ("≠", COMPARISON),
            "<=" => ("≤", COMPARISON),
            ">=" => ("≥", COMPARISON),
            "<" | ">" => (operator, COMPARISON),
            "+" => ("+", SUM),
            "-" => ("−", SUM),
            "*" => ("·", SUM + 1),
            "/" => ("/", SUM + 1),
            "**" => return (self.power(&self.operand(left, ATOM), &self.operand(right, ATOM)), PREFIX + 1),
            _ => {
                let word = if operator == "%" { self.words(" rem ") } else { self.code(&format!(" {operator} ")) };
                return ([self.operand(left, PREFIX), word, self.operand(right, PREFIX)].concat(), SUM);
            }
        };
        // Comparisons do not chain as they would in mathematics.
        let left = self.operand(left, binding + u8::from(binding == COMPARISON));
        (self.math(&format!("# {symbol} #"), &[&left, &self.operand(right, binding + 1)]), binding)
    }

    fn call(self, callee: &Tree, arguments: &[Tree]) -> (String, u8) {
        let applied = |template| (self.list(template, self.all(arguments)), ATOM);
        let name = match callee {
            Tree::Member(object, method) if **object == Tree::Name("Math".into()) => match method.as_str() {
                "floor" => return applied("⌊#⌋"),
                "ceil" => return applied("⌈#⌉"),
                "abs" => return applied("|#|"),
                _ => self.words(method),
            },
            Tree::Member(list, method)
                if method == "concat" && arguments.iter().all(|it| matches!(it, Tree::List(_))) =>
            {
                let lists = std::iter::once(&**list).chain(arguments).map(|list| self.operand(list, ATOM));
                return (self.join(" ⌢ ", lists), SUM);
            }
            Tree::Member(list, method) if method == "slice" && arguments == [Tree::Literal(1.into())] => {
                return (format!("{}({})", self.words("tail"), self.expression(list)), ATOM);
            }
            _ => self.operand(callee, ATOM),
        };
        (name + &applied("(#)").0, ATOM)
    }

    /// A set by its name; `None` stands for all values.
    pub(super) fn set_name(self, set: Option<&ValueType>) -> String {
        match set.map_or("any", |set| set.name().as_str()) {
            "any" => self.name("Any"),
            "boolean" => self.set([false, true].map(|truth| self.value(&truth.into()))),
            "natural" => self.math("ℕ", &[]),
            "integer" => self.math("ℤ", &[]),
            "real" => self.math("ℝ", &[]),
            "string" => self.name("String"),
            "list" => self.math("#*", &[&self.name("Any")]),
            name => self.name(name),
        }
    }

    /// A set by its members.
    pub(super) fn set_definition(self, set: &ValueType) -> String {
        match set.kind() {
            TypeKind::Enumeration(members) => self.set(members.iter().map(|member| self.value(member))),
            TypeKind::Range { min, max, whole } => {
                let [min, max] = [min, max].map(|bound| self.value(&(*bound).into()));
                self.math(if *whole { "{x ∈ ℤ ∣ # ≤ x ≤ #}" } else { "{x ∈ ℝ ∣ # ≤ x ≤ #}" }, &[&min, &max])
            }
            TypeKind::List(items) => self.math("#*", &[&self.set_name(Some(items))]),
            TypeKind::Record(fields) => {
                let fields =
                    fields.iter().map(|(key, set)| self.math("x.# ∈ #", &[&self.name(key), &self.set_name(Some(set))]));
                self.math("{x ∣ #}", &[&self.join(" ∧ ", fields)])
            }
            TypeKind::Boolean => self.set_name(ValueType::built_in("boolean").as_ref()),
            TypeKind::String => self.name("String"),
            _ => self.set_name(None),
        }
    }
}
