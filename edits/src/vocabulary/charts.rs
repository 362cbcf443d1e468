//! SCXML, with evtick's extensions.

use super::kind::Meaning::{Argument, Declares, File, Lists, Names};
use super::kind::Role::{Detail, Edge, Model, Node};
use super::kind::{Kind, Sort, choice, code, field, kind, text};

const ACTIONS: &str = "chart.assign chart.script chart.ev:emit chart.raise chart.send chart.cancel chart.if \
    chart.foreach chart.log chart.ev:sleep chart.ev:observe chart.ev:level chart.ev:assert chart.ev:stop \
    chart.ev:reset function.call chart.ev:join chart.ev:leave";
const BOOLEAN: &[&str] = &["false", "true"];

pub(super) fn states() -> Vec<Kind> {
    let id = |stem| field("id", Declares(Sort::State), "Its name, which no other state has").initially(stem);
    let initial = field("initial", Lists(Sort::State), "The state to start in; by default the first");
    let defer = field("ev:defer", Lists(Sort::Input), "Events that wait until a later state takes them");
    let transition = [
        field("event", Lists(Sort::Input), "The events that it waits for"),
        code("ev:after", "Seconds after its state is entered, in place of an event"),
        code("cond", "The guard: it is taken only if this is true"),
        field("target", Lists(Sort::State), "Where it leads; without one, no state is left"),
        choice("type", &["external", "internal"], "An internal one to a state inside does not leave its source"),
        choice("ev:pause", BOOLEAN, "Whether the timer keeps its time while its state is left"),
    ];
    let root = [
        text("name", "The model's name"),
        initial,
        text("version", "The version of SCXML").initially("1.0"),
        choice("datamodel", &["ecmascript", "null"], "The language of its code"),
        choice("binding", &["early", "late"], "Whether a state's variables are set at the start or on entry"),
        choice("ev:delivery", &["each", "bag"], "Whether each message is an event, or the whole bag is `evMsg`"),
        choice("ev:confluent", &["internal-first", "external-first", "external-drain"], "When due timers meet mail"),
        text("ev:assume", "Other readings of the standard, such as `uml-defer`"),
    ];
    let invoke = [
        field("src", File, "The chart to run"),
        text("id", "The name by which `#_id` sends to it"),
        text("type", "What is run; only SCXML can be"),
        choice("autoforward", BOOLEAN, "Whether it gets every external event too"),
        code("srcexpr", "Computes `src`"),
        code("typeexpr", "Computes `type`"),
        code("idlocation", "A variable that gets a fresh id"),
        field("namelist", Lists(Sort::Variable), "Variables that it gets under their own names"),
    ];
    let data = [
        field("id", Declares(Sort::Variable), "Its name").required("variable"),
        code("expr", "Its first value").initially("0"),
        field("src", File, "A file that holds its value"),
        choice("ev:as", &["table", "text"], "How the file is read"),
    ];
    let depth = choice("type", &["shallow", "deep"], "Whether it remembers one level or all");
    vec![
        kind("chart.scxml", Model, "A statechart", &root).holding(&[
            "declaration.type",
            "declaration.in",
            "declaration.out",
            "chart.datamodel",
            "chart.script",
            "chart.ev:transition",
            "chart.state chart.parallel chart.final",
            "function.activity",
        ]),
        kind("chart.state", Node, "A state, which may hold others", &[id("state"), initial, defer]).holding(&[
            "chart.datamodel",
            "chart.onentry",
            "chart.onexit",
            "chart.invoke",
            "chart.initial",
            "chart.transition",
            "chart.state chart.parallel chart.final chart.history",
        ]),
        kind("chart.parallel", Node, "A state whose regions are all active at once", &[id("parallel"), defer]).holding(
            &[
                "chart.datamodel",
                "chart.onentry",
                "chart.onexit",
                "chart.invoke",
                "chart.transition",
                "chart.state chart.parallel chart.history",
            ],
        ),
        kind("chart.final", Node, "A state in which its parent is done", &[id("final")]).holding(&[
            "chart.onentry",
            "chart.onexit",
            "chart.donedata",
        ]),
        kind("chart.history", Node, "Leads back to where its parent was last", &[id("history"), depth])
            .holding(&["chart.transition"]),
        kind("chart.initial", Node, "Its transition says where its parent starts", &[]).holding(&["chart.transition"]),
        kind("chart.transition", Edge, "A transition, with its effects inside", &transition).holding(&[ACTIONS]),
        kind("chart.ev:transition", Edge, "A transition of the whole chart, tried after those of states", &transition)
            .holding(&[ACTIONS]),
        kind("chart.onentry", Detail, "What is done when the state is entered", &[]).holding(&[ACTIONS]),
        kind("chart.onexit", Detail, "What is done when the state is left", &[]).holding(&[ACTIONS]),
        kind("chart.datamodel", Detail, "Holds variables", &[]).holding(&["chart.data"]),
        kind("chart.data", Detail, "A variable; at the top of the chart also a parameter", &data).with_text(),
        kind("chart.invoke", Detail, "Runs another chart while the state is active", &invoke).holding(&[
            "chart.param",
            "chart.content",
            "chart.finalize",
        ]),
        kind("chart.finalize", Detail, "What is done with each event of the invoked chart", &[]).holding(&[ACTIONS]),
        kind("chart.donedata", Detail, "The data of the event `done`", &[]).holding(&["chart.param", "chart.content"]),
    ]
}

pub(super) fn actions() -> Vec<Kind> {
    let cond = code("cond", "The condition").required("true");
    let statistic = [
        text("name", "The statistic's name, as it is written").initially("statistic"),
        code("value", "A number, or a boolean as 0 or 1").required("1"),
        code("key", "The group that it belongs to"),
        code("nameexpr", "Computes `name`"),
    ];
    let send = [
        field("event", Names(Sort::Input), "The event's name").initially("event"),
        text("delay", "How long it is under way, such as `500ms`"),
        text("target", "`#_parent` for an output; by default the chart itself"),
        text("id", "The name by which it can be cancelled"),
        text("type", "The event processor"),
        field("namelist", Lists(Sort::Variable), "Variables that it carries under their own names"),
        code("eventexpr", "Computes `event`"),
        code("delayexpr", "Computes `delay`"),
        code("targetexpr", "Computes `target`"),
        code("typeexpr", "Computes `type`"),
        code("idlocation", "A variable that gets a fresh id"),
    ];
    let assign = [code("location", "The variable").required("variable"), code("expr", "Its new value").initially("0")];
    let foreach = [
        code("array", "The list").required("[]"),
        field("item", Names(Sort::Variable), "The variable that holds each item").required("item"),
        field("index", Names(Sort::Variable), "The variable that holds its position"),
    ];
    let param = [
        field("name", Argument, "The field's name").required("field"),
        code("expr", "Its value").initially("0"),
        code("location", "A variable that holds its value"),
    ];
    let emit = [field("port", Names(Sort::Output), "The output").required("out"), code("value", "By default null")];
    let join = [
        field("name", Names(Sort::Member), "The array that it joins").required("joined"),
        field("src", File, "Its model"),
    ];
    let cancel = [text("sendid", "The id of the send").initially("id"), code("sendidexpr", "Computes `sendid`")];
    let raise = field("event", Names(Sort::Input), "The event's name").required("event");
    let log = [text("label", "A word that comes first"), code("expr", "The value").initially("''")];
    let sleep = code("for", "Seconds; `Infinity` is never").required("1");
    let reset = field("state", Names(Sort::State), "The state with the timers").required("");
    let levels = text("levels", "With 1 the coupled model around it leaves, and so on");
    vec![
        kind("chart.assign", Detail, "Gives a variable a value", &assign).with_text(),
        kind("chart.script", Detail, "Runs ECMAScript", &[field("src", File, "A file with the code")]).with_text(),
        kind("chart.raise", Detail, "Puts an event on the chart's internal queue", &[raise]),
        kind("chart.send", Detail, "Sends an event, perhaps later", &send).holding(&["chart.param", "chart.content"]),
        kind("chart.cancel", Detail, "Withdraws a delayed send", &cancel),
        kind("chart.if", Detail, "Runs its content if a condition holds", &[cond])
            .holding(&[ACTIONS, "chart.elseif chart.else"]),
        kind("chart.elseif", Detail, "Starts the next branch of an `<if>`", &[cond]),
        kind("chart.else", Detail, "Starts the last branch of an `<if>`", &[]),
        kind("chart.foreach", Detail, "Runs its content for each item of a list", &foreach).holding(&[ACTIONS]),
        kind("chart.log", Detail, "Writes a line to the trace", &log),
        kind("chart.param", Detail, "A field of an event's data, or a parameter of an invoked chart", &param),
        kind("chart.content", Detail, "An event's data, or the chart to invoke", &[code("expr", "The value")])
            .with_text()
            .holding(&["chart.scxml"]),
        kind("chart.ev:emit", Detail, "Sends a message on an output", &emit),
        kind("chart.ev:sleep", Detail, "Asks for `evTick` later, in place of any earlier request", &[sleep]),
        kind("chart.ev:observe", Detail, "Adds a sample to a statistic", &statistic),
        kind("chart.ev:level", Detail, "Sets a quantity that is averaged over time", &statistic),
        kind("chart.ev:assert", Detail, "Fails the run if a condition is false", &[cond, text("message", "Why")]),
        kind("chart.ev:stop", Detail, "Ends the run when this instant is over", &[]),
        kind("chart.ev:reset", Detail, "Forgets the time that paused timers had left", &[reset]),
        kind("chart.ev:join", Detail, "Adds a part to the chart's parent", &join).holding(super::networks::IN_PART),
        kind("chart.ev:leave", Detail, "Removes the chart from its parent", &[levels]),
    ]
}
