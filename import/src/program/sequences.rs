//! The operations on sequences and text that the languages share under different names.

use super::body::{Body, Call, Gap, Outcome, Want};
use super::js::Js;
use crate::action::{Dialect, Expression};
use crate::uml::Type;

#[derive(Clone, Copy)]
enum Gives {
    Count,
    Truth,
    Text,
    Element,
    Same,
    Nothing,
}

/// The names, the number of arguments, the translation and the result. `@` is the sequence, and `#0` an argument.
const METHODS: &[(&str, usize, &str, Gives)] = &[
    ("size length count", 0, "@.length", Gives::Count),
    ("isEmpty empty", 0, "(@.length == 0)", Gives::Truth),
    ("notEmpty", 0, "(@.length > 0)", Gives::Truth),
    ("one any first front peek getFirst", 0, "@[0]", Gives::Element),
    ("last back top getLast", 0, "@.at(-1)", Gives::Element),
    ("get at elementAt", 1, "@[#0]", Gives::Element),
    ("includes contains", 1, "($indexOf(@, #0) >= 0)", Gives::Truth),
    ("excludes", 1, "($indexOf(@, #0) < 0)", Gives::Truth),
    ("indexOf index", 1, "$indexOf(@, #0)", Gives::Count),
    ("count", 1, "@.filter((it) => $equal(it, #0)).length", Gives::Count),
    ("including union concat", 1, "@.concat(#0)", Gives::Same),
    ("excluding", 1, "@.filter((it) => !$equal(it, #0))", Gives::Same),
    ("sum", 0, "@.reduce((sum, it) => sum + it, 0)", Gives::Element),
    ("asSequence asSet asBag toSequence stream toList copy slice", 0, "@.slice()", Gives::Same),
    ("add push push_back append offer addLast emplace_back", 1, "@.push(#0)", Gives::Nothing),
    ("addAll extend", 1, "@.push(...$list(#0))", Gives::Nothing),
    ("push_front addFirst unshift", 1, "@.unshift(#0)", Gives::Nothing),
    ("pop pop_back removeLast", 0, "@.pop()", Gives::Element),
    ("pop removeAt", 1, "@.splice(#0, 1)[0]", Gives::Element),
    ("pop_front poll removeFirst popleft shift", 0, "@.shift()", Gives::Element),
    ("remove removeOne", 1, "$remove(@, #0)", Gives::Truth),
    ("set replaceAt", 2, "(@[#0] = #1)", Gives::Element),
    ("add insert addAt", 2, "@.splice(#0, 0, #1)", Gives::Nothing),
    ("clear", 0, "@.splice(0)", Gives::Nothing),
    ("join", 1, "@.join(#0)", Gives::Text),
];

const TEXT_METHODS: &[(&str, usize, &str, Gives)] = &[
    ("size length", 0, "@.length", Gives::Count),
    ("isEmpty empty", 0, "(@.length == 0)", Gives::Truth),
    ("c_str", 0, "@", Gives::Text),
    ("charAt at", 1, "@[#0]", Gives::Text),
    ("contains includes", 1, "@.includes(#0)", Gives::Truth),
    ("startsWith startswith", 1, "@.startsWith(#0)", Gives::Truth),
    ("endsWith endswith", 1, "@.endsWith(#0)", Gives::Truth),
    ("indexOf find", 1, "@.indexOf(#0)", Gives::Count),
    ("substring substr", 1, "@.slice(#0)", Gives::Text),
    ("substring", 2, "@.slice(#0, #1)", Gives::Text),
    ("substr", 2, "@.substr(#0, #1)", Gives::Text),
    ("toUpperCase upper", 0, "@.toUpperCase()", Gives::Text),
    ("toLowerCase lower", 0, "@.toLowerCase()", Gives::Text),
    ("trim strip", 0, "@.trim()", Gives::Text),
    ("concat", 1, "@.concat(#0)", Gives::Text),
];

fn has(names: &str, name: &str) -> bool {
    names.split(' ').any(|it| it == name)
}

/// Whether it is a method of other languages' lists, which ECMAScript's lack.
pub(super) fn is_foreign_method(name: &str) -> bool {
    let is_shared = has("at includes indexOf concat slice push unshift pop shift join", name);
    !is_shared && METHODS.iter().any(|(names, ..)| has(names, name)) || name == "equals"
}

/// An index that counts from 1, as one that counts from 0.
pub(super) fn from_zero(index: &Js) -> String {
    match index.text.parse::<i64>() {
        Ok(number) => (number - 1).to_string(),
        Err(_) => index.binary("-", &Js::new("1", Type::Integer), Type::Integer).text,
    }
}

/// A translation with its receiver and arguments put in.
pub(super) fn filled(template: &str, receiver: &str, arguments: &[String]) -> String {
    let (mut text, mut characters) = (String::new(), template.chars());
    while let Some(character) = characters.next() {
        match character {
            '@' => text.push_str(receiver),
            '#' => {
                text.extend(characters.next().and_then(|digit| arguments.get(digit.to_digit(10)? as usize)).cloned())
            }
            _ => text.push(character),
        }
    }
    text
}

impl Body<'_, '_> {
    pub(super) fn call_sequence(&mut self, receiver: &Js, call: Call, is_arrow: bool) -> Option<Js> {
        let is_alf = self.dialect == Dialect::Alf;
        match (call.name, call.arguments, &receiver.of) {
            (_, _, Type::Foreign | Type::Native) => return None,
            ("equals", [other], _) => {
                return Some(Js::call("$equal", [receiver, &self.value(&other.value)], Type::Boolean));
            }
            ("toString", [], _) => return Some(Js::call("String", [receiver], Type::Text)),
            ("one" | "any", [], Type::Of(_)) => return Some(receiver.clone()),
            _ => {}
        }
        let is_text = receiver.of == Type::Text && !(is_alf && is_arrow);
        let is_single = !matches!(receiver.of, Type::Many(_) | Type::Unknown) && !is_text;
        if is_single && !is_alf && !(is_arrow && self.dialect == Dialect::Plain) {
            return None;
        }
        let mut methods = if is_text { TEXT_METHODS } else { METHODS }.iter();
        let &(_, _, mut template, gives) =
            methods.find(|(names, count, ..)| has(names, call.name) && *count == call.arguments.len())?;
        let values = self.values(call.arguments);
        let mut arguments: Vec<String> = values.iter().map(|value| value.text.clone()).collect();
        if is_alf && matches!(call.name, "at" | "removeAt" | "addAt" | "replaceAt") {
            arguments[0] = from_zero(&values[0]);
        }
        match call.name {
            "indexOf" if is_alf => template = "($indexOf(@, #0) + 1)",
            // Java's `remove(int)` takes a position.
            "remove" if self.dialect == Dialect::C && values[0].of == Type::Integer => template = "@.splice(#0, 1)[0]",
            // C++'s `pop` gives nothing back, and belongs to a queue more often than to a stack.
            "pop" if self.dialect == Dialect::C && call.want == Want::Effect && !self.code.text.contains("top()") => {
                self.assume(&call.whole.span, "`pop()` is taken to remove the first element, as from a queue");
                template = "@.shift()";
            }
            _ => {}
        }
        let sequence =
            if is_text || receiver.of == Type::Unknown && !is_alf { receiver.clone() } else { receiver.list() };
        let of = match gives {
            Gives::Count => Type::Integer,
            Gives::Truth => Type::Boolean,
            Gives::Text => Type::Text,
            Gives::Element => receiver.of.single().clone(),
            Gives::Same => receiver.of.clone().many(),
            Gives::Nothing => Type::Unknown,
        };
        let text = filled(template, &sequence.object(), &arguments);
        Some(
            match text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).filter(|_| template.starts_with('(')) {
                Some(inner) => Js::loose(inner.to_owned(), of, if template.contains(" = ") { 0 } else { 7 }),
                None => Js::new(text, of),
            },
        )
    }

    pub(super) fn iterate(
        &mut self,
        sequence: &Expression,
        operation: &str,
        variable: &str,
        each: &Expression,
    ) -> Outcome {
        let sequence = self.attempt(sequence, Want::Value)?.list();
        let (variable, each) =
            self.scoped(|body| (body.declare(variable, sequence.of.single().clone()), body.value(each)));
        let (method, each, of) = match operation {
            "select" | "filter" => ("filter", each, sequence.of.clone()),
            "reject" => ("filter", each.negated(), sequence.of.clone()),
            "collect" | "iterate" | "flatMap" => ("flatMap", each.clone(), each.of.many()),
            "map" => ("map", each.clone(), Type::Many(each.of.into())),
            "forAll" | "every" => ("every", each, Type::Boolean),
            "exists" | "some" => ("some", each, Type::Boolean),
            "any" | "find" => ("find", each, sequence.of.single().clone()),
            "forEach" => ("forEach", each, Type::Unknown),
            _ => return Err(Gap::Cannot(format!("uses `{operation}`, which is not translated"))),
        };
        Ok(Js::new(
            format!(
                "{}.{method}(({variable}) => {})",
                sequence.object(),
                if each.text.starts_with('{') { each.object() } else { each.text }
            ),
            of,
        ))
    }
}
