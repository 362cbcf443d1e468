//! The short way through the cases, the general one and QuickJS agree on random atomics.

use evtick_models::Loader;
use evtick_runtime::{Event, Input, Random, Settings, Simulation, Value};
use evtick_xml::Files;

use crate::atomic;

const GUARDS: &[&str] = &["phase == 'on'", "phase !== 'on'", "q.length == 0", "q.length > 1", "n >= 2", "n % 2 == 0"];
const MAIL_GUARDS: &[&str] = &["phase == 'on'", "q.length > 1", "n != 1", "e > 0.5", "port == 'a'", "value == 2"];
const OUTPUTS: &[&str] = &["q[0]", "q[0]", "job", "n", "'text'", "({n: n, left: q.length})", "q", "n % 3"];

/// For each variable: its new values in any function, and those that only δext can give.
const CHANGES: [(&str, &[&str], &[&str]); 5] = [
    ("phase", &["'on'", "'off'", "n > 1 ? 'on' : 'off'"], &[]),
    ("sigma", &["1", "q.length == 1 ? Infinity : rand.exponential(2)", "n + 0.5", "0.25"], &["sigma - e", "e + 1"]),
    (
        "q",
        &["q.slice(1)", "q.slice(1)", "q.slice(1)"],
        &["q.concat([value])", "[...q, value]", "q.concat([value])", "[value]"],
    ),
    ("job", &["null", "q[0]", "n", "q", "rand.exponential(1)", "phase"], &["value", "value"]),
    ("n", &["n + 1", "q.length", "n - 1", "sigma > 1 ? 1 : 2"], &[]),
];

struct Writer(Random);

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.0.integer(0.0, count as f64 - 1.0).unwrap() as usize
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn assignments(&mut self, has_mail: bool) -> String {
        let mut changes = CHANGES.to_vec();
        let mut text = String::new();
        while !changes.is_empty() {
            let (variable, usual, on_mail) = changes.remove(self.below(changes.len()));
            let value = if has_mail && !on_mail.is_empty() && self.below(4) > 0 {
                self.pick(on_mail)
            } else {
                self.pick(usual)
            };
            if variable == "q" || variable == "sigma" || self.below(2) == 0 {
                text += &format!("<next var='{variable}' value=\"{value}\"/>");
            }
        }
        text
    }

    fn function(&mut self, name: &str, guards: &[&str], mut body: impl FnMut(&mut Writer) -> String) -> String {
        let last = if self.below(3) > 0 { "else" } else { self.pick(guards) };
        let cases = [self.pick(guards), last].map(|when| format!("<case when=\"{when}\">{}</case>", body(self)));
        format!("<{name}>{}</{name}>", cases.concat())
    }

    fn document(&mut self) -> String {
        let variables = "<var name='phase' value=\"'off'\"/><var name='sigma' value='1'/><var name='q' value='[]'/>\
            <var name='job'/><var name='n' type='natural' value='3'/>";
        let external = self.function("external", MAIL_GUARDS, |writer| writer.assignments(true));
        let internal = self.function("internal", GUARDS, |writer| writer.assignments(false));
        let output =
            self.function("output", GUARDS, |writer| format!("<emit port='out' value=\"{}\"/>", writer.pick(OUTPUTS)));
        atomic(&[variables, &external, &internal, &output].concat())
    }
}

/// The transitions and outputs, and whether the run failed. Recording coverage makes it take the general way.
fn story(loader: Loader, coverage: bool) -> (Vec<String>, bool) {
    let mut settings = Settings::default();
    (settings.recording.coverage, settings.recording.variables) = (coverage, true);
    settings.until = settings.resolution.time(12.0).ok();
    let mut simulation = Simulation::new(&loader.load("m.xml", &[]).unwrap(), settings).unwrap();
    for step in 0..20_u32 {
        let value = if step % 2 == 0 { Value::from(step % 4) } else { Value::object([("id", step)]) };
        let time = settings.resolution.time(f64::from(step * 3 / 4) / 2.0).unwrap();
        simulation.feed(Input::new(time, ["a", "b"][usize::from(step % 3 == 0)], value)).unwrap();
    }
    let mut told = Vec::new();
    let end = simulation.run(|record| {
        if matches!(record.event, Event::Transition(_) | Event::Output(_)) {
            told.push(format!("{record:?}"));
        }
    });
    (told, end.is_err())
}

#[test]
fn every_way_gives_the_same_records() {
    let mut records = 0;
    for seed in 0..400 {
        let text = Writer(Random::new(seed)).document();
        let loader = || Loader::new(Files::in_memory([("m.xml", text.as_str())]));
        let short = story(loader(), false);
        assert_eq!(short, story(loader(), true), "{text}");
        assert_eq!(short, story(loader().with_quickjs(), true), "{text}");
        records += short.0.len();
    }
    assert!(records > 8000, "the models stop too soon to show much");
}
