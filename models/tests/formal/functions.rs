//! What the five functions mean.

use evtick_models::Loader;
use evtick_models::formal::{FormalAtomic, FunctionKind};
use evtick_runtime::{Event, Input, Settings, Simulation, Value};
use evtick_xml::Files;

use crate::{assert_reported, atomic, example, load, model, outputs, try_run};

const REPORT: &str = "<output><case><emit port='out' value='x'/></case></output>
    <internal><case><next var='sigma' value='Infinity'/></case></internal>";

#[test]
fn the_switch_flips_with_each_value_that_it_takes() {
    let inputs = [(0.0, "in", 1), (5.0, "in1", 0), (20.0, "in", 0), (40.0, "in1", 1), (60.0, "in1", 0)];
    let sent = outputs(&example("switch.xml"), &inputs.map(|(time, port, value)| (time, port, value.into())));
    assert_eq!(sent, ["15.85 out 1", "35.85 out1 0", "55.85 out1 1", "75.85 out 0"]);
}

#[test]
fn the_simple_processor_loses_the_jobs_that_find_it_busy() {
    let jobs =
        [(0.0, "a"), (0.0, "b"), (4.0, "c"), (10.0, "d"), (45.0, "e")].map(|(time, job)| (time, "in", job.into()));
    assert_eq!(outputs(&example("processor.xml"), &jobs), ["10 out \"a\"", "20 out \"d\"", "55 out \"e\""]);
}

#[test]
fn every_next_reads_the_old_state() {
    let rotation = model(
        "<var name='x' value='1'/><var name='y' value='2'/><var name='z' value='3'/><var name='sigma' value='40'/>
         <internal><case><next var='x' value='y'/><next var='y' value='z'/><next var='z' value='x'/></case></internal>
         <output><case><emit port='out' value='[x, y, z]'/></case></output>",
    );
    assert_eq!(outputs(&rotation, &[]), ["40 out [1,2,3]", "80 out [2,3,1]"]);
}

#[test]
fn e_counts_from_the_last_case_that_applied() {
    let model = model(&format!(
        "<var name='x' value='[]'/><var name='sigma' value='10'/>{REPORT}
         <external><case when=\"port == 'a'\">
           <next var='x' value='x.concat([[e, value, bag.length]])'/><next var='sigma' value='sigma - e'/>
         </case></external>"
    ));
    let inputs = [(1.0, "b", 0), (3.0, "b", 0), (3.0, "a", 7), (3.0, "a", 8), (4.0, "b", 0), (5.0, "a", 9)];
    let sent = outputs(&model, &inputs.map(|(time, port, value)| (time, port, value.into())));
    assert_eq!(sent, ["10 out [[3,7,3],[0,8,3],[2,9,1]]"]);
}

#[test]
fn sigma_less_e_keeps_the_deadline_however_often_it_is_worked_out() {
    let inputs: Vec<_> = (1..=1000).map(|tenth| (f64::from(tenth) / 10.0, "a", Value::Null)).collect();
    let text = atomic(&format!(
        "<var name='x'/><var name='sigma' value='86400'/>{REPORT}
         <external><case><next var='sigma' value='sigma - e'/></case></external>"
    ));
    let loader = || Loader::new(Files::in_memory([("m.xml", text.as_str())]));
    for loader in [loader(), loader().with_quickjs()] {
        let settings = Settings::default();
        let mut simulation = Simulation::new(&loader.load("m.xml", &[]).unwrap(), settings).unwrap();
        for (time, port, value) in &inputs {
            simulation.feed(Input::new(settings.resolution.time(*time).unwrap(), *port, value.clone())).unwrap();
        }
        let mut sent = Vec::new();
        simulation.run(|record| sent.extend(matches!(record.event, Event::Output(_)).then_some(record.time))).unwrap();
        assert_eq!(sent, [86400.0]);
    }
}

#[test]
fn a_case_that_leaves_sigma_alone_restarts_the_timer() {
    let model = model(&format!("<var name='x'/><var name='sigma' value='10'/>{REPORT}<external><case/></external>"));
    assert_eq!(outputs(&model, &[(4.0, "a", Value::Null)]), ["14 out null"]);
}

#[test]
fn confluent_replaces_the_default_and_is_applied_once() {
    let body = |confluent: &str| {
        format!(
            "<var name='x' value='0'/><var name='sigma' value='5'/>{REPORT}{confluent}
             <external><case><next var='x' value='x + value + e'/><next var='sigma' value='1'/></case></external>"
        )
    };
    let own = "<confluent><case><next var='x' value='x + 100 * bag.length + bag[1].value'/></case></confluent>";
    let inputs = [(5.0, "a", 1.into()), (5.0, "b", 2.into())];
    assert_eq!(outputs(&model(&body("")), &inputs), ["5 out 0", "6 out 3"]);
    assert_eq!(outputs(&model(&body(own)), &inputs), ["5 out 0", "10 out 202"]);
}

#[test]
fn a_time_advance_without_a_case_is_passive() {
    let model = model(
        "<var name='n' value='0'/><advance><case when='n &lt; 2' value='n + 0.5'/></advance>
         <internal><case><next var='n' value='n + 1'/></case></internal>
         <output><case><emit port='out' value='n'/><emit port='out'/></case></output>",
    );
    assert_eq!(outputs(&model, &[]), ["0.5 out 0", "0.5 out null", "2 out 1", "2 out null"]);
}

#[test]
fn a_bad_value_stops_the_run_at_its_place() {
    let model = model(
        "<var name='phase' value=\"'idle'\"/><var name='x' type='natural' value='0'/><var name='sigma' value='Infinity'/>
         <external><case when=\"port == 'a'\"><next var='phase' value=\"'busy'\"/><next var='x' value='value'/></case>
         <case><next var='sigma' value='value'/></case></external>",
    );
    let error = |port, value: Value| [try_run(&model, &[(2.0, port, value)]).unwrap_err()];
    assert_reported(
        &error("a", 1.5.into()),
        3,
        "1.5 is not in `natural`, the type of `x` (at time 2, in state `idle`)",
    );
    assert_reported(&error("b", (-3).into()), 4, "-3 is negative");
    assert_reported(&error("b", "soon".into()), 4, "must be a number, not \"soon\"");
}

#[test]
fn arguments_are_checked() {
    let with = |argument: &str| {
        let coupled =
            format!("<coupled xmlns='urn:evtick:1' name='C'><part name='p' src='m.xml'>{argument}</part></coupled>");
        load(&[("c.xml", &coupled), ("m.xml", &crate::atomic("<param name='size' type='natural'/>"))])
    };
    assert!(with("<with name='size' value='3'/>").is_ok());
    assert!(with("<with name='size' value='-3'/>").unwrap_err()[0].message().contains("-3 is not in `natural`"));
    assert!(with("").unwrap_err()[0].message().contains("`size` needs a value"));
}

#[test]
fn select_is_hierarchical_under_classic_devs() {
    let racer = "<atomic xmlns='urn:evtick:1'><out name='won'/><var name='sigma' value='1'/>
        <internal><case><next var='sigma' value='Infinity'/></case></internal>
        <output><case><emit port='won' value='sim.path'/></case></output></atomic>";
    let pair = |attributes: &str, src: &str| {
        format!(
            "<coupled xmlns='urn:evtick:1' name='P' wiring='by-name' {attributes}><out name='won'/>
             <part name='a' src='{src}'/><part name='b' src='{src}'/></coupled>"
        )
    };
    let (top, team) = (pair("formalism='classic' select='b'", "team.xml"), pair("select='b a'", "racer.xml"));
    let model = load(&[("top.xml", &top), ("team.xml", &team), ("racer.xml", racer)]).unwrap();
    assert_eq!(outputs(&model, &[]), ["b.b", "b.a", "a.b", "a.a"].map(|path| format!("1 won \"{path}\"")));
}

#[test]
fn cases_are_numbered_for_coverage_and_ignored_mail_is_explained() {
    let mut settings = Settings::default();
    (settings.recording.coverage, settings.recording.explanations) = (true, true);
    let mut simulation = Simulation::new(&example("processor.xml"), settings).unwrap();
    for _ in 0..2 {
        simulation.feed(evtick_runtime::Input::new(Default::default(), "in", 1)).unwrap();
    }
    let (mut fired, mut reasons) = (Vec::new(), Vec::new());
    let read = |record: evtick_runtime::Record| match record.event {
        Event::Fired { transition } => fired.push(transition),
        Event::Explanation { reasons: given, .. } => reasons.extend(given),
        _ => {}
    };
    simulation.run(read).unwrap();
    assert_eq!(fired, [0, 2, 1]);
    assert!(matches!(&reasons[..], [only] if only.starts_with("`phase == 'passive'` is false")), "{reasons:?}");
}

#[test]
fn the_changes_of_phase_are_known_for_a_diagram() {
    let switch = example("switch.xml");
    let changes = switch.interface().document::<FormalAtomic>().unwrap().phase_changes();
    let changes: Vec<_> = changes.iter().map(|it| (it.from.as_str(), it.case.function, it.to.as_str())).collect();
    let (external, internal) = (FunctionKind::External, FunctionKind::Internal);
    assert_eq!(changes, [("passive", external, "busy"), ("busy", external, "busy"), ("busy", internal, "passive")]);
}

#[test]
fn the_examples_need_no_quickjs() {
    for name in ["switch.xml", "processor.xml", "generator.xml", "queue/cases.xml", "queue/activities.xml"] {
        assert_eq!(example(name).interface().document::<FormalAtomic>().unwrap().backend().to_string(), "native");
    }
}
