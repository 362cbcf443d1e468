//! Values, their sets, and records as JSON.

use evtick_runtime::{JsonLines, TypeKind, Value, ValueType};

use crate::support::{run, shot};

#[test]
fn records_are_json_lines() {
    let value = Value::object([("text", Value::from("a\"\n")), ("list", Value::list([0.5, f64::INFINITY, 3.0]))]);
    let run = run(&shot(0.1, value));
    let mut lines = JsonLines::new(Vec::new());
    run.records.iter().for_each(|record| lines.write(record).unwrap());
    lines.write_summary(&run.end.unwrap()).unwrap();
    let expected = [
        r#"{"kind":"init","t":0,"cycle":0,"model":"","state":["armed"],"next":0.1}"#,
        r#"{"kind":"output","t":0.1,"cycle":0,"model":"","port":"out","value":{"text":"a\"\n","list":[0.5,"Infinity",3]}}"#,
        r#"{"kind":"internal","t":0.1,"cycle":0,"model":"","state":["spent"],"next":null}"#,
        r#"{"kind":"end","t":0.1,"last":0.1,"reason":"passive","internal":1,"external":0,"confluent":0,"messages":0}"#,
    ];
    assert_eq!(String::from_utf8_lossy(lines.get_mut()).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn json_keeps_its_key_order_and_its_depth_is_limited() {
    let text = r#"{"z":1,"a":[null,true,"x",0.1]}"#;
    assert_eq!(serde_json::from_str::<Value>(text).unwrap().to_string(), text);
    let nested = |depth| serde_json::from_str::<Value>(&("[".repeat(depth) + &"]".repeat(depth)));
    assert!(nested(Value::MAX_DEPTH).is_ok() && nested(Value::MAX_DEPTH + 1).is_err());
}

#[test]
fn sets_contain_values_and_one_another() {
    let named = |name| ValueType::built_in(name).unwrap();
    let bit = ValueType::new("Bit", TypeKind::Enumeration(vec![0.into(), 1.into()]));
    let range = |max| ValueType::new("Range", TypeKind::Range { min: 0.0, max, whole: true });
    let job = ValueType::new("Job", TypeKind::Record(vec![("id".into(), named("natural"))]));

    assert!(named("real").contains(&f64::INFINITY.into()) && !named("natural").contains(&f64::INFINITY.into()));
    assert!(job.contains(&Value::object([("id", 1), ("more", 2)])) && !job.contains(&Value::object([("id", -1)])));
    assert!(bit.is_subset_of(&named("natural")) && named("natural").is_subset_of(&named("real")));
    assert!(range(1.0).is_subset_of(&bit) && !range(2.0).is_subset_of(&bit));
    assert!(!named("real").is_subset_of(&named("integer")) && !named("any").is_subset_of(&job));
}
