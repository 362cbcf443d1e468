//! UML from other tools: `evtick import`, and running such files directly.

mod common;
mod importing {
    mod activities;
    mod command;
    mod diagrams;
    mod dialects;
    mod pseudostates;
}

use common::Scratch;

/// Runs a file with one event a second. For the start and each event: the actions, then `>` and the active states.
#[track_caller]
fn steps_in(scratch: &Scratch, args: &[&str], events: &str) -> Vec<String> {
    let rows: String = events.split_whitespace().zip(1..).map(|(event, time)| format!("{time},{event}\n")).collect();
    scratch.write("events.csv", format!("time,port\n{rows}"));
    let (mut steps, mut step) = (Vec::new(), Vec::new());
    for record in scratch.run(&[args, &["--input", "events.csv"]].concat()) {
        step.extend(record["label"].as_str().map(str::to_owned));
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
