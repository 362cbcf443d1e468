//! `<atomic>`, and the activities that are its functions or a chart's effects.

use super::kind::Meaning::{Declares, End, Names};
use super::kind::Role::{Detail, Edge, Function, Model, Node};
use super::kind::{Field, Kind, Sort, code, field, kind, text};
use super::networks::TYPE;

const STEPS: &[&str] = &[
    "function.initial",
    "function.set-state function.set-sigma function.make-content function.read-state function.read-value-on-port \
     function.expansion function.call function.decision function.merge function.flow-final function.final",
    "function.flow",
];

const VAR: Field = field("var", Names(Sort::Variable), "The state variable").required("variable");
const PORT: Field = field("port", Names(Sort::Output), "The output").required("out");
const MESSAGE: Field = code("value", "The message's value; by default null");

pub(super) fn functions() -> Vec<Kind> {
    let activity = [field("activity", Names(Sort::Activity), "A named activity that is its body")];
    let function = |id, about, holds| kind(id, Function, about, &activity).holding(holds);
    let when = code("when", "It applies if this is true, and no earlier case does");
    let case = |id, fields: &[Field], holds| Kind { tag: "case", ..kind(id, Detail, "A case", fields).holding(holds) };
    let var = [
        field("name", Declares(Sort::Variable), "Its name").required("variable"),
        code("value", "Its first value").initially("0"),
        TYPE,
    ];
    let next = [VAR, code("value", "Its new value, from the old state").required("0")];
    let changes = &["atomic.case function.activity"];
    vec![
        kind("atomic.atomic", Model, "An atomic model: the DEVS tuple", &[text("name", "The model's name")]).holding(
            &[
                "atomic.param",
                "declaration.type",
                "declaration.in",
                "declaration.out",
                "atomic.var",
                "atomic.external",
                "atomic.internal",
                "atomic.confluent",
                "atomic.output",
                "atomic.advance",
                "function.activity",
            ],
        ),
        kind("atomic.var", Detail, "A state variable", &var),
        function("atomic.external", "δext: the next state after a message", changes),
        function("atomic.internal", "δint: the next state when the time advance has passed", changes),
        function("atomic.confluent", "δcon: the next state when both happen at once", changes),
        function(
            "atomic.output",
            "λ: what is sent before an internal transition",
            &["atomic.output-case function.activity"],
        ),
        function(
            "atomic.advance",
            "ta: the time until the next internal transition",
            &["atomic.advance-case function.activity"],
        ),
        case("atomic.case", &[when], &["atomic.next"]),
        case("atomic.output-case", &[when], &["atomic.emit"]),
        case("atomic.advance-case", &[when, code("value", "The time advance").required("Infinity")], &[]),
        kind("atomic.next", Detail, "A variable's new value", &next),
        kind("atomic.emit", Detail, "Sends a message", &[PORT, MESSAGE]),
    ]
}

pub(super) fn steps() -> Vec<Kind> {
    let name = field("name", Declares(Sort::Member), "The name by which flows refer to it");
    let node = |id, about, fields: &[Field]| kind(id, Node, about, &[&[name], fields].concat());
    let port = field("port", Names(Sort::Input), "Only messages on this input");
    let pin = field("as", Declares(Sort::Variable), "The pin, which later expressions read").required("pin");
    let called = field("activity", Names(Sort::Activity), "The activity").required("activity");
    let flow = [
        field("from", End, "The node that it leaves").required(""),
        field("to", End, "The node that it enters").required(""),
        code("when", "The guard of a flow that leaves a decision, or `else`"),
    ];
    let activity = field("name", Declares(Sort::Activity), "The name by which it is called").initially("activity");
    vec![
        kind("function.activity", Function, "An activity that takes no time", &[activity]).holding(STEPS),
        node("function.initial", "Where the token starts", &[]),
        node("function.set-state", "Sets a variable", &[VAR, code("value", "Its new value").required("0")]),
        node("function.set-sigma", "Sets the time advance", &[code("value", "Seconds").required("1")]),
        node("function.make-content", "Sends a message", &[PORT, MESSAGE]),
        node("function.read-state", "Puts a variable on a pin", &[VAR, pin]),
        node("function.read-value-on-port", "Puts a message's value on a pin", &[port, pin]),
        node("function.expansion", "Runs its nodes for each message of the bag", &[port]).holding(STEPS),
        node("function.call", "Runs a named activity", &[called]),
        node("function.decision", "Takes the first flow whose guard holds", &[]),
        node("function.merge", "Lets several flows in", &[]),
        node("function.flow-final", "Ends the flow", &[]),
        node("function.final", "Ends the activity", &[]),
        kind("function.flow", Edge, "Leads the token on", &flow),
    ]
}
