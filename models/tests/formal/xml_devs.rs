//! XML-DEVS documents.

use evtick_models::Loader;
use evtick_xml::Files;

use crate::{assert_reported, load, outputs};

/// A lamp that goes out 5 units after it is pushed.
const LAMP: &str = "<Atomic modelName='Lamp'>
    <inports><inport>button</inport></inports><outports><outport>news</outport></outports>
    <states><state>off</state><state>on</state></states>
    <deltint><transition><StartState>on</StartState><NextState>off</NextState></transition></deltint>
    <deltext><ExternalTransition><IncomingMessage>push</IncomingMessage><inport>button</inport>
      <transition><StartState>off</StartState><NextState>on</NextState></transition></ExternalTransition></deltext>
    <TimeAdvance><ta><state>on</state><timeout>5</timeout></ta><ta><state>off</state><Timeout>INF</Timeout></ta></TimeAdvance>
    <lambdas><lambda><state>on</state><outport>news</outport><message>dark</message></lambda></lambdas></Atomic>";

const ROOM: &str =
    "<Coupled modelName='Room'><Inports><inport>in</inport></Inports><Outports><outport>out</outport></Outports>
    <Children><Atomic modelName='Desk' src='lamp.xml'/></Children><Couplings>
    <EIC><src>Room</src><outport>in</outport><dest>Desk</dest><inport>button</inport></EIC>
    <OIC><src>Desk</src><outport>news</outport><inport>out</inport></OIC></Couplings></Coupled>";

#[test]
fn a_message_without_a_transition_leaves_the_deadline_alone() {
    let room = load(&[("room.xml", ROOM), ("lamp.xml", LAMP)]).unwrap();
    let inputs = [(1.0, "pull"), (2.0, "push"), (4.0, "push")].map(|(time, text)| (time, "in", text.into()));
    assert_eq!(outputs(&room, &inputs), ["7 out \"dark\""]);
}

#[test]
fn only_the_last_of_simultaneous_messages_is_processed() {
    let lamp = load(&[("lamp.xml", LAMP)]).unwrap();
    let bag = |texts: [&str; 2]| outputs(&lamp, &texts.map(|text| (1.0, "button", text.into())));
    assert_eq!(bag(["pull", "push"]), ["6 news \"dark\""]);
    assert!(bag(["push", "pull"]).is_empty());
}

#[test]
fn the_initialisation_file_gives_the_first_states() {
    let files = [
        ("room.xml", ROOM),
        ("lamp.xml", LAMP),
        ("init.xml", "<Init><Model name='Desk'><state>on</state></Model><Default>off</Default></Init>"),
        ("typo.xml", "<Init><Model name='Dsek'><state>on</state></Model><Default><state>off</state></Default></Init>"),
        ("bad.xml", "<Init><Default>dim</Default></Init>"),
    ];
    assert_eq!(outputs(&load(&files).unwrap(), &[]), ["5 out \"dark\""]);
    let loader = Loader::new(Files::in_memory(files));
    let with = |file: &str| loader.load("room.xml", &[("init".into(), file.into())]);
    assert!(outputs(&with("typo.xml").unwrap(), &[]).is_empty());
    assert_reported(&loader.warnings(), 1, "did you mean `Desk`?");
    assert_reported(&with("bad.xml").unwrap_err(), 1, "`Desk` has no state `dim`");
    assert_reported(&with("none.xml").unwrap_err(), 1, "none.xml");
}

#[test]
fn mistakes_are_reported_at_their_place() {
    for (right, wrong, line, words) in [
        ("<NextState>off<", "<NextState>of<", 4, "did you mean `off`?"),
        ("<timeout>5<", "<timeout>-5<", 7, "`-5` is not a timeout"),
        ("<ta><state>off<", "<ta><state>on<", 7, "given twice"),
        ("</IncomingMessage><inport>button<", "</IncomingMessage><inport>news<", 5, "no input port `news`"),
        ("<message>dark</message>", "<mesage>dark</mesage>", 8, "did you mean `message`?"),
        ("<StartState>on</StartState>", "", 4, "needs a <StartState>"),
        ("<dest>Desk<", "<dest>Disk<", 3, "did you mean `Desk`?"),
        ("<src>Room<", "<src>Desk<", 3, "is an <IC>"),
        ("modelName='Desk'", "modelName='Room'", 1, "two models called `Room`"),
    ] {
        let [room, lamp] = [ROOM, LAMP].map(|text| text.replace(right, wrong));
        assert_reported(&load(&[("room.xml", &room), ("lamp.xml", &lamp)]).unwrap_err(), line, words);
    }
}

#[test]
fn models_nest_thousands_deep() {
    let open: String = (0..3_000).map(|level| format!("<Coupled modelName='c{level}'><Children>")).collect();
    let model = load(&[("deep.xml", &(open + LAMP + &"</Children></Coupled>".repeat(3_000)))]).unwrap();
    assert_eq!(model.size(), 3_001);
    let markdown = evtick_models::export::specification(&model, evtick_models::export::Notation::Markdown).unwrap();
    assert_eq!(markdown.matches("\n## ").count(), 3_000);
    assert!(crate::exports::tree(&model, 1.0).len() < 3_001 * 500);
}
