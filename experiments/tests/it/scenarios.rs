use evtick_experiments::Scenario;
use evtick_runtime::{Engine, Time, Value};
use evtick_xml::Files;

use crate::common::{assert_mentions, chart, coupled, line, read, try_measure};

fn errors(keys: &str) -> String {
    let loaded = read(&line(), keys).and_then(|scenario| scenario.setup(0, 0).unwrap().simulation());
    loaded.err().expect("an error").iter().map(|error| format!("{error}\n")).collect()
}

#[test]
fn a_setup_has_the_settings_the_inputs_and_its_point() {
    let text =
        "model = '../m.xml'\nuntil = '2min'\nseed = 18446744073709551615\nresolution = '1ms'\nengine = 'protocol'
        inputs = 'in.csv'\nlimits.cycles = 1e3\ninput = [{at = 1, port = 'b', value = {x = [inf]}}]
        [set]\nz = 'text'\n[sweep]\nb = [1, 2]\na = [10, 20, 30]";
    let files = Files::in_memory([("top/in/s.toml", text), ("top/in/in.csv", "time,port\n3,a")]);
    let scenario = Scenario::read(&files, "top/in/s.toml").unwrap();
    let setup = scenario.setup(4, 7).unwrap();
    assert_eq!((scenario.points(), &*setup.model), (6, "top/m.xml"));
    assert_eq!(Value::object(setup.arguments).to_string(), r#"{"z":"text","b":2,"a":20}"#);
    let settings = setup.settings;
    assert_eq!((settings.until, settings.seed, settings.replication), (Some(Time::from_steps(120_000)), u64::MAX, 7));
    assert_eq!((settings.engine, settings.limits.cycles), (Engine::Protocol, 1000));
    let inputs: Vec<_> = setup.inputs.iter().map(|input| format!("{} {}", input.port, input.value)).collect();
    assert_eq!(inputs, ["a null", r#"b {"x":[Infinity]}"#]);
    assert!(scenario.setup(6, 0).is_err());
}

#[test]
fn a_number_in_quotes_is_a_warning() {
    let warnings = read(&line(), "set = {a = 'one', b = '2.5'}\nsweep.c = [1, '250ms']").unwrap().warnings;
    assert_eq!(warnings.len(), 2);
    assert_mentions(&warnings[1], &["s.toml:3", "write 0.25"]);
}

#[test]
fn all_unknown_keys_are_reported_with_suggestions() {
    let keys = "untill = 5\n[limits]\ncycle = 1\n[[expect]]\ntaht = 'true'\n[[input]]\nat = 1\nport = 'a'\nseed = 1";
    let words = ["s.toml:2:1", "`until`?", "`cycles`?", "s.toml:6:1", "`that`?", "above the first [table]"];
    assert_mentions(errors(keys), &words);
}

#[test]
fn mistakes_have_a_place_and_a_cause() {
    let huge = format!("replications = 1e6\nsweep.n = {:?}", [1; 11]);
    for (keys, words) in [
        ("until = -1", &["s.toml:2:9", "must be a time"][..]),
        ("until = 1e12", &["clock's range"]),
        ("until = 250ms", &["s.toml:2", "\"250ms\""]),
        ("until = 1,5", &["decimal point"]),
        ("until = 5\nwarmup = 5", &["less than `until`"]),
        ("replications = 0", &["from 1"]),
        ("engine = 'flt'", &["`flat`?"]),
        ("set.n = 1\nsweep.n = [1]", &["both"]),
        ("sweep.n = []", &["at least one"]),
        (&huge, &["limit of 10000000 runs"]),
        ("\nset.tiem = 1", &["s.toml:3", "`time`?"]),
        ("sweep.cpu.time = [1, 2]", &["`cpu.time` is not a parameter of the root", r#"<with name="time""#]),
        ("set.'cpu.speed' = 1", &["no parameter `cpu.speed`", r#"<param name="speed""#, r#"<with name="speed""#]),
        ("inputs = 'none.csv'", &["s.toml:2", "none.csv"]),
        ("[[input]]\nat = 1\nport = 'extar'", &["s.toml:4", "`extra`?"]),
        ("measures.a = 1", &["in quotes"]),
        ("measures.wait = '1'\nprecision = {relative = 0.1, measures = 'wiat'}", &["`wait`?"]),
        ("[[expect]]\nat = 1\nalways = true\nthat = 'true'", &["`at` does not go with `always`"]),
        ("[[expect]]\nafter = 'true'\nthat = 'true'", &["`within` is missing"]),
        ("until = 1\n[[expect]]\nat = 2\nthat = 'true'", &["no later than"]),
    ] {
        assert_mentions(errors(keys), words);
    }
}

#[test]
fn a_model_without_parameters_says_how_to_reach_those_of_its_parts() {
    let model = coupled(r#"<part name="cpu" src="lib:processor"/>"#);
    let errors = read(&model, "set.time = 1").unwrap().setup(0, 0).unwrap().simulation().err().unwrap();
    assert_mentions(&errors[0], &[r#"<param name="time""#, r#"<with name="time" value="time"/>"#]);
}

#[test]
fn a_state_that_is_read_as_a_variable_points_to_in() {
    let model = chart(r#"<state id="filling"/>"#);
    for expression in ["In(filling)", "state == 'filling'"] {
        assert_mentions(try_measure(&model, "", &[expression]).unwrap_err(), &["In('filling')"]);
    }
    assert_mentions(try_measure(&line(), "", &["cpu[1].busy"]).unwrap_err(), &["In('cpu[1]', 'busy')"]);
}
