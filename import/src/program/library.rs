//! What the standard libraries of the languages have in common: printing, arithmetic, conversions, chance and timers.

use super::body::{Body, Call, Outcome, This};
use super::js::{Js, PREFIX, quote};
use super::sequences::filled;
use super::traffic::TIMEOUT;
use crate::action::{Argument, Dialect, Expression, ExpressionKind as Node};
use crate::uml::Type;

/// The qualifiers under which a function is a standard one. Behind any other, `print` may be anything.
const NAMESPACES: &str = "std Math math random System out err Console IntegerFunctions RealFunctions StringFunctions \
    BooleanFunctions BasicInputOutput Integer Double String int real bool boolean string time Time Timer TIM Logging \
    Log LOG Serial UMLRTTimespec";

const PRINTING: &str = "print println puts WriteLine Write Print PrintLine LogInfo LogSuccess LogFailure LogInteger \
    LogReal LogTime LogDate";

const MATH: &str = "sqrt pow exp log log2 log10 sin cos tan asin acos atan atan2 sinh cosh tanh floor ceil round trunc \
    cbrt hypot abs min max";

/// The names, the number of arguments, the translation and the type of the result.
const FUNCTIONS: &[(&str, usize, &str, Type)] = &[
    ("toString ToString to_string str valueOf", 1, "String(#0)", Type::Text),
    ("int ToInteger parseInt stoi atoi", 1, "Math.trunc(Number(#0))", Type::Integer),
    ("float double ToReal parseDouble stod atof", 1, "Number(#0)", Type::Real),
    ("bool", 1, "Boolean(#0)", Type::Boolean),
    ("len strlen Size", 1, "#0.length", Type::Integer),
    ("string strdup", 1, "#0", Type::Text),
    ("strcmp", 2, "(#0 < #1 ? -1 : #0 > #1 ? 1 : 0)", Type::Integer),
    ("Concat", 2, "(#0 + #1)", Type::Text),
    ("fabs", 1, "Math.abs(#0)", Type::Real),
    ("fmod", 2, "(#0 % #1)", Type::Real),
    ("sum", 1, "#0.reduce((sum, it) => sum + it, 0)", Type::Unknown),
    ("range", 1, "$range(0, #0, 1)", Type::Unknown),
    ("range", 2, "$range(#0, #1, 1)", Type::Unknown),
    ("range", 3, "$range(#0, #1, #2)", Type::Unknown),
    ("rand", 0, "Math.floor(Math.random() * 2147483648)", Type::Integer),
    ("random", 0, "Math.random()", Type::Real),
    ("randint", 2, "(#0 + Math.floor(Math.random() * (#1 - #0 + 1)))", Type::Integer),
    ("uniform", 2, "rand.uniform(#0, #1)", Type::Real),
    ("expovariate", 1, "rand.exponential(1 / #0)", Type::Real),
    ("current_clock", 0, "Math.round(sim.now * 1e6)", Type::Integer),
    ("currentTimeMillis", 0, "Math.floor(sim.now * 1e3)", Type::Integer),
    ("time", 1, "Math.floor(sim.now)", Type::Integer),
    ("UMLRTTimespec RTTimespec", 2, "(#0 + #1 / 1e9)", Type::Real),
    ("UMLRTTimespec RTTimespec", 1, "#0", Type::Real),
    ("timer_cancel", 1, "$cancel(#0)", Type::Boolean),
];

fn has(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

impl Body<'_, '_> {
    pub(super) fn call_library(&mut self, path: &[String], call: Call) -> Option<Outcome> {
        let (name, is_qualified) = (call.name, path.len() > 1);
        let is_code = is_qualified || self.dialect != Dialect::Plain;
        if is_qualified && !has(NAMESPACES, &path[path.len() - 2]) {
            return None;
        }
        let math = name.to_ascii_lowercase();
        Some(Ok(match (name, call.arguments) {
            ("printf", [_, ..]) => self.print_formatted(call.arguments),
            ("fprintf", [_, format @ ..]) if !format.is_empty() => self.print_formatted(format),
            (_, arguments) if has(PRINTING, name) && (is_code || !arguments.is_empty()) => {
                let values: Vec<Js> = self
                    .values(arguments)
                    .into_iter()
                    .flat_map(|it| [Js::new("' '", Type::Text), it])
                    .skip(1)
                    .collect();
                print(&values)
            }
            // The run's own seed decides.
            ("srand" | "seed", [_]) => Js::new("", Type::Unknown),
            ("timer_start" | "timer_start_recurring", arguments) => self.start_timer(name, arguments)?,
            ("getName", []) if matches!(self.this, This::Own) && self.dialect == Dialect::C => {
                Js::new("$self.$path", Type::Text)
            }
            ("getIndex", []) if matches!(self.this, This::Own) && self.dialect == Dialect::C => {
                Js::new("($self.$index ?? 0)", Type::Integer)
            }
            // On a diagram, `log(x)` is more likely to print than to take a logarithm.
            (_, [_, ..]) if has(MATH, &math) && (is_code || call.want != super::body::Want::Effect) => {
                let values = self.values(call.arguments);
                let keeps_integers =
                    has("abs min max", &math) && values.iter().all(|it| *it.of.single() == Type::Integer);
                let spread = values
                    .iter()
                    .map(|it| if matches!(it.of, Type::Many(_)) { format!("...{}", it.text) } else { it.text.clone() });
                Js::call(&format!("Math.{math}"), spread, if keeps_integers { Type::Integer } else { Type::Real })
            }
            (_, arguments) => {
                let is_it =
                    |(names, count, ..): &&(&str, usize, &str, Type)| has(names, name) && *count == arguments.len();
                let (_, _, template, of) =
                    FUNCTIONS.iter().find(is_it).filter(|_| is_code || call.want != super::body::Want::Effect)?;
                let values: Vec<String> = self
                    .values(arguments)
                    .iter()
                    .map(|it| if template.ends_with("(#0)") { it.text.clone() } else { it.at(PREFIX + 1) })
                    .collect();
                let text = if values.get(1).is_some_and(|it| it == "0") && name.ends_with("Timespec") {
                    values[0].clone()
                } else {
                    filled(template, "", &values)
                };
                Js::new(text, if name == "range" { Type::Integer.many() } else { of.clone() })
            }
        }))
    }

    /// xtUML's timers, which send `timeout` to their listener.
    fn start_timer(&mut self, function: &str, arguments: &[Argument]) -> Option<Js> {
        let named = |name: &str, position| {
            arguments.iter().find(|it| it.name.as_deref() == Some(name)).or(arguments.get(position))
        };
        named("listener", 0).filter(|listener| listener.value.is_this() && matches!(self.this, This::Own))?;
        let seconds = self.value(&named("microseconds", 1)?.value).binary("/", &Js::new("1e6", Type::Real), Type::Real);
        let function = if function == "timer_start" { "$later" } else { "$every" };
        Some(Js::call(function, [&seconds.text, &quote(TIMEOUT), "null"], Type::Unknown))
    }

    pub(super) fn print_formatted(&mut self, arguments: &[Argument]) -> Js {
        let mut values = self.values(arguments);
        let format = values.remove(0);
        if values.is_empty() && !format.text.contains('%') {
            return print(&[format]);
        }
        let values = format!("[{}]", values.iter().map(|it| &*it.text).collect::<Vec<_>>().join(", "));
        print(&[Js::call("$format", [format.text, values], Type::Text)])
    }

    /// `std::cout << a << b`.
    pub(super) fn stream(&mut self, whole: &Expression) -> Option<Js> {
        let (mut head, mut pieces) = (whole, Vec::new());
        while let Node::Binary("<<", left, right) = &head.kind {
            pieces.push(&**right);
            head = left;
        }
        let is_named =
            |expression: &Expression, names| expression.dotted().is_some_and(|path| has(names, &path[path.len() - 1]));
        is_named(head, "cout cerr clog").then_some(())?;
        let piece =
            |it: &Expression| if is_named(it, "endl flush") { Js::new("'\\n'", Type::Text) } else { self.value(it) };
        let pieces = pieces.into_iter().skip_while(|it| is_named(it, "endl flush")).collect::<Vec<_>>();
        (!matches!(whole.kind, Node::Name(_))).then(|| print(&pieces.into_iter().rev().map(piece).collect::<Vec<_>>()))
    }
}

/// One log record of the pieces, joined.
fn print(pieces: &[Js]) -> Js {
    let start = pieces.first().filter(|first| first.of == Type::Text || pieces.len() == 1).cloned();
    let rest = &pieces[usize::from(start.is_some())..];
    let text =
        rest.iter().fold(start.unwrap_or(Js::new("''", Type::Text)), |text, piece| text.binary("+", piece, Type::Text));
    Js::call("$print", [text], Type::Unknown)
}
