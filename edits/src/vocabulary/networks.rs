//! Coupled models and activities, and the declarations that all models share.

use super::kind::Meaning::{Argument, Declares, End, File, Lists, Names};
use super::kind::Role::{Detail, Edge, Group, Model, Node, Port};
use super::kind::{Field, Kind, Sort, choice, code, field, kind, text};

pub(super) const IN_PART: &[&str] = &["coupled.with", "chart.scxml coupled.coupled activity.activity atomic.atomic"];
const PARTS: &str = "coupled.part coupled.for coupled.if";
const NODES: &str = "activity.initial activity.action activity.decision activity.merge activity.fork activity.join \
    activity.final activity.flow-final coupled.part activity.for activity.if";

pub(super) const TYPE: Field = field("type", Names(Sort::Type), "The set that its values are in");
const COUNT: Field = code("count", "Makes it an array of this many");
const WIRING: Field = choice("wiring", &["explicit", "by-name"], "Whether ports of the same name are coupled");
const FROM: Field = field("from", End, "Where it starts").required("");
const TO: Field = field("to", End, "Where it leads").required("");

pub(super) fn declarations() -> Vec<Kind> {
    let name = |sort, stem| field("name", Declares(sort), "Its name").required(stem);
    let param = [
        name(Sort::Variable, "parameter"),
        code("value", "Its default; without one it must be given").initially("1"),
        TYPE,
        field("src", File, "A table or JSON file with its default"),
    ];
    let set = [
        name(Sort::Type, "Type"),
        code("values", "A list of all its values").initially("['a', 'b']"),
        field("of", Names(Sort::Type), "The set that it is a range of"),
        code("min", "The least value"),
        code("max", "The greatest value"),
        field("list-of", Names(Sort::Type), "The set that its items are in"),
    ];
    vec![
        kind("declaration.param", Detail, "A parameter", &param),
        kind("atomic.param", Detail, "A parameter", &param[..3]),
        kind("declaration.type", Detail, "A named set of values", &set).holding(&["declaration.field"]),
        kind("declaration.field", Detail, "A field of a record", &[text("name", "Its name").required("field"), TYPE]),
        kind("declaration.in", Port, "An input", &[name(Sort::Input, "in"), TYPE]),
        kind("declaration.out", Port, "An output", &[name(Sort::Output, "out"), TYPE]),
    ]
}

pub(super) fn structure() -> Vec<Kind> {
    let root = [
        text("name", "The model's name"),
        choice("formalism", &["parallel", "classic"], "In Classic DEVS one part acts at a time"),
        field("select", Lists(Sort::Member), "In Classic DEVS, the order in which parts act"),
        WIRING,
    ];
    let part = [
        field("name", Declares(Sort::Member), "Its name").required("part"),
        field("src", File, "Its model: a file, or `lib:NAME`"),
        COUNT,
        WIRING,
        text("outputs", "Events that a chart of another program sends to its host"),
        text("host", "Scripts that stand in for that program"),
        text("assume", "Other readings of SCXML"),
    ];
    let with = [
        field("name", Argument, "The part's parameter").required(""),
        code("value", "Its value; in an array, `index` is the member's").initially("1"),
        field("src", File, "A table or JSON file with its value"),
    ];
    let connect = [
        FROM,
        TO,
        code("when", "A `message` goes on only if this is true"),
        code("value", "What arrives in its place"),
    ];
    let each = [
        field("var", Declares(Sort::Variable), "The variable that counts").required("i"),
        code("from", "The first number; by default 0"),
        code("below", "The number after the last").initially("1"),
        code("in", "A list to go through, in place of numbers"),
        field("index", Declares(Sort::Variable), "A variable for the position in that list"),
    ];
    let cond = [code("cond", "The condition").required("true")];
    let (repeats, keeps) = ("Repeats what it holds", "Keeps what it holds if a condition is true");
    vec![
        kind("coupled.coupled", Model, "A coupled model: parts and their couplings", &root).holding(&[
            "declaration.param",
            "declaration.type",
            "declaration.in",
            "declaration.out",
            PARTS,
            "coupled.connect",
        ]),
        kind("activity.activity", Model, "An activity whose nodes take time", &root[..3]).holding(&[
            "declaration.param",
            "declaration.type",
            "declaration.in",
            "declaration.out",
            NODES,
            "activity.flow",
        ]),
        kind("coupled.part", Node, "A part, or an array of them", &part).holding(IN_PART),
        kind("coupled.with", Detail, "A value for a parameter of the part", &with),
        kind("coupled.connect", Edge, "A coupling", &connect),
        kind("coupled.for", Group, repeats, &each).holding(&[PARTS, "coupled.connect"]),
        kind("coupled.if", Group, keeps, &cond).holding(&[PARTS, "coupled.connect"]),
        kind("activity.for", Group, repeats, &each).holding(&[NODES, "activity.flow"]),
        kind("activity.if", Group, keeps, &cond).holding(&[NODES, "activity.flow"]),
    ]
}

pub(super) fn nodes() -> Vec<Kind> {
    let node = |id, stem, about, fields: &[Field]| {
        let name = field("name", Declares(Sort::Member), "Its name").required(stem);
        kind(id, Node, about, &[&[name], fields, &[COUNT]].concat())
    };
    let time = code("time", "The service time; by default 0");
    let result = code("result", "What it sends; by default the first token");
    let queue = code("queue", "Waiting places; by default `Infinity`");
    let sync = [time, result, queue, code("key", "Only tokens with equal keys form a set")];
    let pick = choice("pick", &["free"], "Sends each token on the lowest flow that is free");
    let flow = [
        FROM,
        TO,
        code("when", "The guard of a flow that leaves a decision, or `else`"),
        code("chance", "The probability of a flow that leaves a decision, or `else`"),
        code("value", "What it carries, where `token` is the node's result"),
        code("frees", "The outgoing flow of the decision that its token frees"),
    ];
    vec![
        node("activity.initial", "start", "Starts with one token", &[time, result]),
        node("activity.action", "action", "Serves a token from every incoming flow", &sync),
        node("activity.decision", "decision", "Sends each token on one flow", &[time, result, queue, pick]),
        node("activity.merge", "merge", "Passes on each token of any flow", &[time, result, queue]),
        node("activity.fork", "fork", "Sends a token on every outgoing flow", &sync),
        node("activity.join", "join", "Waits for a token from every incoming flow", &sync),
        node("activity.final", "end", "Ends the activity", &[]),
        node("activity.flow-final", "sink", "Swallows each token", &[]),
        kind("activity.flow", Edge, "A flow of tokens", &flow),
    ]
}
