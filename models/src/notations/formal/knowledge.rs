//! What can be known about an expression's value before a run.

use evtick_runtime::{TypeKind, Value, ValueType};
use evtick_script::Tree;
use rustc_hash::FxHashMap;

/// The names whose values are known.
pub(super) type Bindings<'a> = FxHashMap<&'a str, Value>;

/// The value, if the bindings decide it.
pub(super) fn evaluate(tree: &Tree, bindings: &Bindings) -> Option<Value> {
    let value = |tree: &Tree| evaluate(tree, bindings);
    Some(match tree {
        Tree::Literal(value) => value.clone(),
        Tree::Name(name) if name == "Infinity" => f64::INFINITY.into(),
        Tree::Name(name) if name == "NaN" => f64::NAN.into(),
        Tree::Name(name) => bindings.get(name.as_str())?.clone(),
        Tree::List(items) => Value::list(items.iter().map(value).collect::<Option<Vec<_>>>()?),
        Tree::Object(fields) => {
            let fields = fields.iter().map(|(key, field)| Some((key.as_str(), value(field)?)));
            Value::object(fields.collect::<Option<Vec<_>>>()?)
        }
        Tree::Unary("!", operand) => (!truth(operand, bindings)?).into(),
        Tree::Unary("-", operand) => (-value(operand)?.as_number()?).into(),
        Tree::Binary(operator @ ("&&" | "||"), left, right) => {
            let left = value(left)?;
            if is_truthy(&left) == (*operator == "||") { left } else { value(right)? }
        }
        Tree::Binary(operator, left, right) => apply(operator, &value(left)?, &value(right)?)?,
        Tree::Conditional(test, then, otherwise) => value(if truth(test, bindings)? { then } else { otherwise })?,
        _ => return None,
    })
}

/// Whether a condition holds, if the bindings decide that: `false && x` is false whatever `x` is.
pub(super) fn truth(tree: &Tree, bindings: &Bindings) -> Option<bool> {
    let Tree::Binary(operator @ ("&&" | "||"), left, right) = tree else {
        return evaluate(tree, bindings).as_ref().map(is_truthy);
    };
    let (decisive, sides) = (*operator == "||", [truth(left, bindings), truth(right, bindings)]);
    if sides.contains(&Some(decisive)) { Some(decisive) } else { sides[0].and(sides[1]) }
}

fn is_truthy(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::Bool(truth) => *truth,
        Value::Number(number) => *number != 0.0 && !number.is_nan(),
        Value::Text(text) => !text.is_empty(),
        _ => true,
    }
}

fn apply(operator: &str, left: &Value, right: &Value) -> Option<Value> {
    if matches!(operator, "==" | "===" | "!=" | "!==") {
        // Lists and objects are compared by identity, and `==` converts values of different kinds.
        let is_simple = |value: &Value| value.as_list().is_none() && value.as_object().is_none();
        let needs_no_conversion = operator.len() == 3
            || std::mem::discriminant(left) == std::mem::discriminant(right)
            || [left, right].contains(&&Value::Null);
        let is_known = is_simple(left) && is_simple(right) && needs_no_conversion;
        return is_known.then(|| ((left == right) == operator.starts_with('=')).into());
    }
    let (left, right) = (left.as_number()?, right.as_number()?);
    Some(match operator {
        "+" => (left + right).into(),
        "-" => (left - right).into(),
        "*" => (left * right).into(),
        "/" => (left / right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        ">=" => (left >= right).into(),
        _ => return None,
    })
}

/// The members of a set, if they are few.
pub(super) fn members(set: &ValueType) -> Option<Vec<Value>> {
    match *set.kind() {
        TypeKind::Boolean => Some(vec![false.into(), true.into()]),
        TypeKind::Enumeration(ref members) => Some(members.clone()),
        TypeKind::Range { min, max, whole: true } if max - min < 256.0 => {
            Some((min.ceil() as i64..=max.floor() as i64).map(Value::from).collect())
        }
        _ => None,
    }
}

/// The branches of a conditional expression, or else the expression itself.
pub(super) fn branches<'a>(tree: &'a Tree, bindings: &Bindings) -> Vec<&'a Tree> {
    let (mut found, mut waiting) = (Vec::new(), vec![tree]);
    while let Some(tree) = waiting.pop() {
        match tree {
            Tree::Conditional(test, then, otherwise) => {
                let holds = truth(test, bindings);
                waiting.extend((holds != Some(true)).then_some(&**otherwise));
                waiting.extend((holds != Some(false)).then_some(&**then));
            }
            _ => found.push(tree),
        }
    }
    found
}

/// The values and sets of names.
pub(super) struct Knowledge<'a> {
    pub(super) bindings: Bindings<'a>,
    /// For each name, sets whose union holds its value.
    pub(super) sets: FxHashMap<&'a str, Vec<ValueType>>,
}

impl Knowledge<'_> {
    /// Describes a result of `tree` that is certain to lie outside `target`.
    pub(super) fn misfit(&self, tree: &Tree, target: &ValueType) -> Option<String> {
        branches(tree, &self.bindings).into_iter().find_map(|branch| self.misfit_of_branch(branch, target))
    }

    fn misfit_of_branch(&self, tree: &Tree, target: &ValueType) -> Option<String> {
        if let Some(value) = evaluate(tree, &self.bindings) {
            return (!target.contains(&value)).then(|| format!("the value {}", value.brief()));
        }
        match (tree, target.kind()) {
            (Tree::List(items), TypeKind::List(allowed)) => {
                items.iter().find_map(|item| self.misfit(item, allowed)).map(|item| format!("a list with {item}"))
            }
            (Tree::Object(fields), TypeKind::Record(required)) => required.iter().find_map(|(key, allowed)| {
                let Some((_, field)) = fields.iter().rfind(|(name, _)| **name == **key) else {
                    return Some(format!("an object without `{key}`"));
                };
                self.misfit(field, allowed).map(|field| format!("an object whose `{key}` is {field}"))
            }),
            _ => {
                let sets = self.sets_of(tree)?;
                let first = sets.first().filter(|_| sets.iter().all(|set| are_disjoint(set, target)))?;
                Some(format!("a value of `{first}`"))
            }
        }
    }

    pub(super) fn sets_of(&self, tree: &Tree) -> Option<Vec<ValueType>> {
        let built_in = match tree {
            Tree::Name(name) => return self.sets.get(name.as_str()).cloned(),
            Tree::Member(object, key) => return self.sets_of(object)?.iter().map(|set| field(set, key)).collect(),
            Tree::Object(_) => return Some(vec![ValueType::new("object", TypeKind::Record(Vec::new()))]),
            Tree::Literal(Value::Number(_)) | Tree::Unary("-" | "+", _) => "real",
            Tree::Binary("-" | "*" | "/" | "%" | "**", ..) => "real",
            Tree::Unary("!", _) | Tree::Binary("==" | "===" | "!=" | "!==" | "<" | "<=" | ">" | ">=", ..) => "boolean",
            Tree::Literal(Value::Text(_)) | Tree::Template(_) | Tree::Unary("typeof", _) => "string",
            Tree::List(_) => "list",
            Tree::Binary("+", left, right) => {
                let sides = [self.sets_of(left), self.sets_of(right)];
                let is_all = |name: &str, side: &Option<Vec<ValueType>>| {
                    let whole = ValueType::built_in(name);
                    side.as_ref()
                        .zip(whole)
                        .is_some_and(|(sets, whole)| sets.iter().all(|set| set.is_subset_of(&whole)))
                };
                if sides.iter().any(|side| is_all("string", side)) {
                    "string"
                } else {
                    sides.iter().all(|side| is_all("real", side)).then_some("real")?
                }
            }
            _ => return None,
        };
        Some(vec![ValueType::built_in(built_in)?])
    }
}

fn field(set: &ValueType, key: &str) -> Option<ValueType> {
    match set.kind() {
        TypeKind::Record(fields) => fields.iter().find(|(name, _)| &**name == key).map(|(_, set)| set.clone()),
        TypeKind::List(_) | TypeKind::String if key == "length" => ValueType::built_in("natural"),
        _ => None,
    }
}

fn are_disjoint(one: &ValueType, other: &ValueType) -> bool {
    use TypeKind::{Any, Enumeration, Range, Record};
    match (one.kind(), other.kind()) {
        (Any, _) | (_, Any) => false,
        (Enumeration(members), _) => !members.iter().any(|member| other.contains(member)),
        (_, Enumeration(_)) => are_disjoint(other, one),
        (Range { min, max, .. }, Range { min: least, max: greatest, .. }) => max < least || greatest < min,
        (Record(fields), Record(_)) => {
            fields.iter().any(|(key, set)| field(other, key).is_some_and(|other| are_disjoint(set, &other)))
        }
        (one, other) => std::mem::discriminant(one) != std::mem::discriminant(other),
    }
}
