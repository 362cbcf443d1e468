use evtick_experiments::{Setup, TimedInput};
use evtick_runtime::{Event, Result, Value};
use evtick_script::Backend;
use evtick_statecharts::Chart;
use evtick_xml::Files;

use crate::common::assert_mentions;

/// The outputs of a library chart, when it gets the numbers from 0 on, each at its time and port.
fn outputs(name: &str, arguments: &str, inputs: &[(f64, &str)]) -> Result<Vec<String>> {
    let mut setup = Setup::new(Files::in_memory([("", ""); 0]), format!("lib:{name}"));
    let arguments: Value = serde_json::from_str(arguments).unwrap();
    arguments.as_object().unwrap().iter().for_each(|(name, value)| setup.set(&**name, value.clone()));
    let job = |id: usize| Value::object([("id", id)]);
    setup.inputs = inputs.iter().enumerate().map(|(id, &(time, port))| TimedInput::new(time, port, job(id))).collect();
    let mut sent = Vec::new();
    setup.simulation().unwrap().run(|record| match record.event {
        Event::Output(message) => {
            sent.push(format!(
                "{} {} {}",
                record.time,
                message.port,
                message.value.get("id").unwrap_or(&message.value)
            ));
        }
        Event::Warning(warning) => panic!("{warning}"),
        _ => {}
    })?;
    Ok(sent)
}

fn count(outputs: &[String], port: &str) -> usize {
    outputs.iter().filter(|output| output.contains(port)).count()
}

#[test]
fn every_chart_compiles_natively() {
    for name in ["generator", "processor", "multi-server", "delay", "lossy-channel", "router", "transducer"] {
        let model = Setup::new(Files::on_disk(), format!("lib:{name}")).load().unwrap();
        let backend = model.interface().document::<Chart>().unwrap().program().backend();
        assert!(matches!(backend, Backend::Native), "{name}: {backend:?}");
    }
}

#[test]
fn the_generator_ends_at_its_count_or_when_stopped() {
    assert_eq!(outputs("generator", r#"{"period": 2, "jobs": 2}"#, &[]).unwrap(), ["2 job 1", "4 job 2"]);
    assert_eq!(outputs("generator", "{}", &[(1.5, "stop")]).unwrap(), ["1 job 1"]);
}

#[test]
fn servers_queue_in_order_and_drop_what_finds_no_place() {
    let jobs = [(0.0, "job"), (1.0, "job"), (2.0, "job"), (3.0, "job"), (10.0, "job")];
    let one = outputs("processor", r#"{"time": 10, "capacity": 2}"#, &jobs).unwrap();
    assert_eq!(one, ["3 dropped 3", "10 done 0", "20 done 1", "30 done 2", "40 done 4"]);
    let two = outputs("multi-server", r#"{"time": 10, "capacity": 1}"#, &jobs).unwrap();
    assert_eq!(two, ["3 dropped 3", "10 done 0", "11 done 1", "20 done 2", "21 done 4"]);
}

#[test]
fn a_delay_holds_several_messages_for_any_time() {
    let inputs = [(0.0, "in"), (1.0, "in")];
    assert_eq!(outputs("delay", r#"{"time": 5}"#, &inputs).unwrap(), ["5 out 0", "6 out 1"]);
    assert_eq!(outputs("delay", r#"{"time": 1e-7}"#, &inputs).unwrap(), ["0.0000001 out 0", "1.0000001 out 1"]);
    assert_eq!(outputs("delay", r#"{"time": 0}"#, &inputs).unwrap(), ["0 out 0", "1 out 1"]);
}

#[test]
fn chances_are_kept_within_four_standard_deviations() {
    let inputs = [(0.0, "in"); 1600];
    let channel = outputs("lossy-channel", r#"{"loss": 0.2, "jitter": 1}"#, &inputs).unwrap();
    assert!(count(&channel, "dropped").abs_diff(320) < 64 && channel.len() == 1600);
    assert!(channel.iter().all(|output| output.starts_with(if output.contains("out") { "1." } else { "0 " })));
    let router = outputs("router", r#"{"policy": "random", "ways": 3, "weights": [1, 0, 4]}"#, &inputs).unwrap();
    assert!(count(&router, "out0").abs_diff(320) < 64 && count(&router, "out1") == 0);
    assert!(count(&outputs("router", r#"{"policy": "random"}"#, &inputs).unwrap(), "out1").abs_diff(800) < 80);
}

#[test]
fn the_router_deals_in_turn_or_by_a_field() {
    let expected: Vec<_> = (0..9).map(|id| format!("1 out{} {id}", id % 8)).collect();
    assert_eq!(outputs("router", r#"{"ways": 8}"#, &[(1.0, "in"); 9]).unwrap(), expected);
    assert_eq!(
        outputs("router", r#"{"policy": "field"}"#, &[(2.0, "in"), (1.0, "in")]).unwrap(),
        ["1 out1 1", "2 out0 0"]
    );
    assert_mentions(outputs("router", r#"{"ways": 9}"#, &[]).unwrap_err(), &["from 1 to 8"]);
}

#[test]
fn the_transducer_reports_when_its_window_ends() {
    let inputs = [(1.0, "job"), (2.0, "job"), (3.0, "solved"), (11.0, "solved")];
    let report = r#"10 stop {"arrived":2,"completed":1,"throughput":0.1}"#;
    assert_eq!(outputs("transducer", r#"{"window": 10}"#, &inputs).unwrap(), [report]);
}
