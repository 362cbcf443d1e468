//! Small models, and scenarios of them in memory.

use evtick_experiments::{Experiment, ExperimentSummary, Results, Scenario, Shard, Test, TestReport};
use evtick_runtime::Diagnostic;
use evtick_xml::Files;

pub(crate) fn chart(body: &str) -> String {
    let namespaces = r#"xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1""#;
    format!(r#"<scxml {namespaces} version="1.0" datamodel="ecmascript" name="Chart">{body}</scxml>"#)
}

pub(crate) fn coupled(body: &str) -> String {
    format!(r#"<coupled xmlns="urn:evtick:1" name="Top">{body}</coupled>"#)
}

/// Jobs at 5, 10 and 15, through `n` processors in a row that take `time` each.
pub(crate) fn line() -> String {
    coupled(
        r#"<param name="n" value="2"/> <param name="time" value="10"/> <param name="poisson" value="false"/>
        <in name="extra"/> <out name="done"/>
        <part name="gen" src="lib:generator">
          <with name="period" value="5"/> <with name="jobs" value="3"/> <with name="poisson" value="poisson"/>
        </part>
        <part name="cpu" src="lib:processor" count="n"><with name="time" value="time"/></part>
        <connect from="gen.job" to="cpu[0].job"/> <connect from="extra" to="cpu[0].job"/>
        <for var="i" from="0" below="n - 1"><connect from="cpu[i].done" to="cpu[i + 1].job"/></for>
        <connect from="cpu[n - 1].done" to="done"/>"#,
    )
}

/// The scenario with these keys, beside one that names `model`.
pub(crate) fn read(model: &str, keys: &str) -> Result<Scenario, Vec<Diagnostic>> {
    let text = format!("model = 'm.xml'\n{keys}");
    Scenario::read(&Files::in_memory([("m.xml", model), ("s.toml", &text)]), "s.toml")
}

pub(crate) fn experiment(model: &str, keys: &str) -> Experiment {
    Experiment::new(read(model, keys).unwrap()).unwrap()
}

pub(crate) fn summary_on(experiment: &Experiment, jobs: usize) -> ExperimentSummary {
    let mut results = Results::new(experiment);
    assert!(experiment.complete(&mut results, Shard::WHOLE, jobs, |_| true).unwrap());
    experiment.summarise(&results)
}

pub(crate) fn json(summary: &ExperimentSummary) -> String {
    let mut text = Vec::new();
    summary.write_json(&mut text, true).unwrap();
    String::from_utf8(text).unwrap()
}

/// The values of these expressions at the end of one run, or the error.
pub(crate) fn try_measure(model: &str, keys: &str, expressions: &[&str]) -> Result<Vec<f64>, String> {
    let measures = expressions.iter().enumerate().map(|(index, text)| format!("m{index} = \"{text}\"\n"));
    let scenario = read(model, &format!("{keys}\n[measures]\n{}", measures.collect::<String>())).unwrap();
    let experiment = Experiment::new(scenario).map_err(|errors| errors[0].to_string())?;
    let result = summary_on(&experiment, 1).points.remove(0).runs.remove(0);
    result.error.map_or(Ok(result.values), Err)
}

/// Asserts that each expression has its value at the end of one run.
#[track_caller]
pub(crate) fn assert_measures(model: &str, keys: &str, expected: &[(&str, f64)]) {
    let expressions: Vec<&str> = expected.iter().map(|pair| pair.0).collect();
    for ((text, expected), got) in expected.iter().zip(try_measure(model, keys, &expressions).unwrap()) {
        let is_near = (got - expected).abs() <= 1e-12 * expected.abs() || (got.is_nan() && expected.is_nan());
        assert!(is_near, "{text} is {got}, not {expected}");
    }
}

pub(crate) fn test(model: &str, keys: &str, shuffles: u64) -> TestReport {
    Test::new(read(model, keys).unwrap()).unwrap().with_shuffles(shuffles).run(2, || true).unwrap().unwrap()
}

#[track_caller]
pub(crate) fn assert_mentions(text: impl ToString, words: &[&str]) {
    let text = text.to_string();
    assert!(words.iter().all(|word| text.contains(word)), "not all of {words:?} are in: {text}");
}
