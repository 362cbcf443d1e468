//! UML from other tools: `evtick import`, and running such files directly.

mod common;
mod importing {
    mod accounting;
    mod action_code;
    pub(crate) mod activities;
    mod command;
    mod diagrams;
    mod dialects;
    mod objects;
    mod pseudostates;
    mod time;
}

use common::Scratch;
use serde_json::Value;

/// The label of a log record or, if it has none, what was printed.
fn logged(record: &Value) -> Option<String> {
    let label = record["label"].as_str().filter(|label| !label.is_empty()).map(str::to_owned);
    let printed = || record["value"].as_str().map_or(record["value"].to_string(), str::to_owned);
    (record["kind"] == "log").then(|| label.unwrap_or_else(printed))
}

/// All that a model logs, each with its time. Nothing may fail on the way.
#[track_caller]
fn log_of(model: &str, inputs: &str, args: &[&str]) -> Vec<String> {
    let scratch = Scratch::with(&[("m.uml", &xmi(model)), ("in.csv", &format!("time,port,value\n{inputs}"))]);
    let args = [&["m.uml", "--input", "in.csv"], args].concat();
    let done = scratch.evtick(&[&["run", "--quiet"], &args[..]].concat()).exits(0);
    assert!(!done.stderr.contains("unhandled-error"), "{}", done.stderr);
    scratch.run(&args).iter().filter_map(|record| Some(format!("{} {}", record["t"], logged(record)?))).collect()
}

/// The content of an opaque behaviour or expression.
fn code(language: &str, body: &str) -> String {
    format!("<language>{language}</language><body>{}</body>", body.replace('&', "&amp;").replace('<', "&lt;"))
}

/// `name:Type` pairs as elements, where a `*` after the type makes it many.
fn typed(element: &str, pairs: &str) -> String {
    let one = |pair: &str| {
        let (name, of) = pair.split_once(':').unwrap();
        let many = if of.ends_with('*') { "<upperValue value='*'/>" } else { "" };
        let direction = if name == "return" { "direction='return'" } else { "" };
        format!("<{element} name='{name}' {direction}><type href='#{}'/>{many}</{element}>", of.trim_end_matches('*'))
    };
    pairs.split_whitespace().map(one).collect()
}

fn class(name: &str, attributes: &str, content: &str) -> String {
    format!(
        "<packagedElement type='uml:Class' id='{name}' name='{name}'>{}{content}</packagedElement>",
        typed("ownedAttribute", attributes)
    )
}

/// A signal, and its event `onNAME`.
fn signal(name: &str, attributes: &str) -> String {
    let attributes = typed("ownedAttribute", attributes);
    format!(
        "<packagedElement type='uml:Signal' id='{name}' name='{name}'>{attributes}</packagedElement>
        <packagedElement type='uml:SignalEvent' id='on{name}' signal='{name}'/>"
    )
}

/// `id` is the operation's name, with anything after a `_` to tell it from others.
fn operation(id: &str, parameters: &str, code: &str) -> String {
    let (name, parameters) = (id.split('_').next().unwrap(), typed("ownedParameter", parameters));
    format!(
        "<ownedOperation id='{id}_' name='{name}' method='{id}_method'>{parameters}</ownedOperation>
        <ownedBehavior type='uml:OpaqueBehavior' id='{id}_method'>{code}</ownedBehavior>"
    )
}

fn main_behaviour(code: &str) -> String {
    format!("<packagedElement type='uml:OpaqueBehavior' name='main'>{code}</packagedElement>")
}

/// A machine with one state, whose internal transitions are pairs of a trigger's attributes and an effect.
fn reacting(id: &str, entry: &str, reactions: &[(&str, &str)]) -> String {
    let transition = |(trigger, effect): &(&str, &str)| {
        format!(
            "<transition kind='internal' source='{id}S' target='{id}S'><trigger {trigger}/><effect>{effect}</effect></transition>"
        )
    };
    let transitions: String = reactions.iter().map(transition).collect();
    format!(
        "<ownedBehavior type='uml:StateMachine' name='{id}'><region><subvertex kind='initial' id='{id}I'/>
        <subvertex id='{id}S' name='On'><entry>{entry}</entry></subvertex><transition source='{id}I' target='{id}S'/>
        {transitions}</region></ownedBehavior>"
    )
}

/// Runs a file with one event a second. For the start and each event: the actions, then `>` and the active states.
#[track_caller]
fn steps_in(scratch: &Scratch, args: &[&str], events: &str) -> Vec<String> {
    let rows: String = events.split_whitespace().zip(1..).map(|(event, time)| format!("{time},{event}\n")).collect();
    scratch.write("events.csv", format!("time,port\n{rows}"));
    let (mut steps, mut step) = (Vec::new(), Vec::new());
    for record in scratch.run(&[args, &["--input", "events.csv"]].concat()) {
        step.extend(logged(&record));
        if let Some(states) = record["state"].as_array() {
            step.push(">".to_owned());
            step.extend(states.iter().map(|state| state.as_str().unwrap().to_owned()));
            steps.push(std::mem::take(&mut step).join(" "));
        }
    }
    steps
}

#[track_caller]
fn steps(name: &str, text: &str, events: &str) -> Vec<String> {
    steps_in(&Scratch::with(&[(name, text)]), &[name], events)
}

/// A PlantUML diagram from lines that are separated by `;;` or by line breaks.
fn plantuml(lines: &str) -> String {
    format!("@startuml\n{}\n@enduml\n", lines.replace(";;", "\n"))
}

/// A model as Papyrus writes it. `type=` stands for `xmi:type=` where a metaclass follows, and `id=` for `xmi:id=`.
fn xmi(content: &str) -> String {
    let content = content.replace(" type='uml:", " xmi:type='uml:").replace(" id=", " xmi:id=");
    let namespaces =
        "xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='http://www.eclipse.org/uml2/5.0.0/UML'";
    format!("<xmi:XMI {namespaces}>\n<uml:Model name='Model'>{content}</uml:Model></xmi:XMI>")
}
