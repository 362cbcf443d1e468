//! The interpreter, machine code and QuickJS agree on random atomics.

use evtick_models::Loader;
use evtick_runtime::{Diagnostic, Event, Input, Random, Settings, Simulation, Time, Value};
use evtick_script::Compilation;
use evtick_xml::Files;

use crate::{atomic, model, outputs};

/// Expressions for any function, and those that only δext can have.
type Choices = (&'static [&'static str], &'static [&'static str]);

const TESTS: Choices = (
    &[
        "phase == 'on'",
        "phase !== 'on'",
        "'off' === phase",
        "q.length == 0",
        "q.length > 1",
        "q.length &lt;= 1.5",
        "q.length != 0.5",
        "q.length &lt; 0",
        "n >= 2",
        "n % 2 == 0",
        "sigma > 0.5",
        "job == null",
        "flag",
        "q.includes(2)",
        "rand.uniform(0, 1) > 0.5",
    ],
    &["e > 0.5", "port == 'a'", "port != 'a'", "value == 2", "value.id > 6", "bag.length > 1"],
);
const DELAYS: &[&str] = &["1", "0.25", "Infinity", "rand.exponential(2)", "Math.min(rand.uniform(0, 2), 1) + 0.1"];
const OUTPUTS: &[&str] = &[
    "q[0]",
    "q[0]",
    "q[0]",
    "job",
    "n",
    "'text'",
    "({n: n, left: q.length})",
    "q",
    "phase",
    "sigma > 1",
    "rand.exponential(1)",
];

const CHANGES: [(&str, Choices); 6] = [
    ("phase", (&["'on'", "'off'", "'on'", "'off'", "phase", "['on', 'off'][n % 2]"], &[])),
    ("sigma", (DELAYS, &["sigma - e", "sigma - e", "sigma - e", "e + 1", "sigma", "n + 0.5"])),
    (
        "q",
        (
            &["q.slice(1)", "q.slice(1)", "q.slice(1)", "[]", "[...q, n]"],
            &["q.concat([value])", "[...q, value]", "[value]", "[...q, e]", "[value, ...q]"],
        ),
    ),
    ("job", (&["null", "q[0]", "n", "q", "rand.exponential(1)", "phase", "sigma > 1"], &["value", "value", "port"])),
    ("n", (&["n + 1", "n + 1", "q.length", "n - 1", "flag ? 1 : 2"], &[])),
    ("flag", (&["true", "false", "!flag", "n > 3"], &[])),
];

struct Writer(Random);

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.0.integer(0.0, count as f64 - 1.0).unwrap() as usize
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn expression(&mut self, (usual, on_mail): Choices, has_mail: bool) -> &'static str {
        if has_mail && !on_mail.is_empty() && self.below(3) > 0 { self.pick(on_mail) } else { self.pick(usual) }
    }

    fn test(&mut self, has_mail: bool) -> String {
        let [first, second] = [(); 2].map(|()| self.expression(TESTS, has_mail));
        match self.below(8) {
            0 => format!("{first} &amp;&amp; {second}"),
            1 => format!("!({first}) || {second}"),
            _ => first.into(),
        }
    }

    fn value(&mut self, choices: Choices, has_mail: bool) -> String {
        let first = self.expression(choices, has_mail);
        if self.below(5) > 0 {
            return first.into();
        }
        format!("({}) ? ({first}) : ({})", self.test(has_mail), self.value(choices, has_mail))
    }

    fn assignments(&mut self, has_mail: bool) -> String {
        let mut changes = CHANGES.to_vec();
        let mut text = String::new();
        while !changes.is_empty() {
            let (variable, choices) = changes.remove(self.below(changes.len()));
            if self.below(8) < if variable == "q" || variable == "sigma" { 7 } else { 3 } {
                text += &format!("\n<next var='{variable}' value=\"{}\"/>", self.value(choices, has_mail));
            }
        }
        text
    }

    fn emits(&mut self) -> String {
        let count = [0, 1, 1, 1, 1, 2][self.below(6)];
        (0..count).map(|_| format!("\n<emit port='out' value=\"{}\"/>", self.value((OUTPUTS, &[]), false))).collect()
    }

    fn function(&mut self, name: &str, mut body: impl FnMut(&mut Writer) -> String) -> String {
        let mut guards: Vec<_> = (0..self.below(3)).map(|_| self.test(name == "external")).collect();
        guards.extend((guards.is_empty() || self.below(4) > 0).then(|| "else".into()));
        let cases: String =
            guards.iter().map(|when| format!("\n<case when=\"{when}\">{}</case>", body(self))).collect();
        format!("<{name}>{cases}</{name}>")
    }

    fn advance(&mut self) -> String {
        match self.below(5) {
            0 => "<advance><case value='sigma'/></advance>".into(),
            1 => {
                let (when, value) = (self.test(false), self.value((DELAYS, &[]), false));
                format!("<advance><case when=\"{when}\" value=\"{value}\"/>\n<case value='sigma'/></advance>")
            }
            _ => String::new(),
        }
    }

    fn document(&mut self) -> String {
        let variables = format!(
            "<type name='Phase' values=\"['on', 'off']\"/><type name='Short' of='real' min='0' max='4'/>\
             <type name='Numbers' list-of='real'/><var name='phase' type='{}' value=\"'off'\"/>\
             <var name='sigma' type='{}' value='1'/><var name='q' type='{}' value='[]'/>\
             <var name='job'/><var name='n' type='natural' value='3'/><var name='flag' value='false'/>",
            self.pick(&["any", "Phase"]),
            self.pick(&["any", "any", "real", "real", "real", "Short"]),
            self.pick(&["any", "any", "list", "list", "Numbers"]),
        );
        let external = self.function("external", |writer| writer.assignments(true));
        let internal = self.function("internal", |writer| writer.assignments(false));
        let confluent = (self.below(5) == 0).then(|| self.function("confluent", |writer| writer.assignments(false)));
        let output = self.function("output", Writer::emits);
        atomic(&[variables, external, internal, confluent.unwrap_or_default(), output, self.advance()].concat())
    }

    /// A document in which nearly everything is a constant.
    fn plain_document(&mut self) -> String {
        const PHASES: &[&str] = &["'on'", "'off'", "'on'", "'off'", "'on'", "'off'", "'odd'", "seen"];
        const DELAYS: &[&str] =
            &["0", "1", "1", "0.5", "0.5", "0.1", "2", "Infinity", "Infinity", "-1", "1e15", "wait", "1 - wait"];
        const VALUES: &[&str] = &["", "value='7'", "value='-0.5'", "value='true'", "value='phase'", "value='seen'"];
        let variables = format!(
            "<param name='wait' value='1.5'/><type name='Phase' values=\"['on', 'off']\"/>\
             <type name='Short' of='real' min='0' max='1'/>\n<var name='phase' type='{}' value=\"{}\"/>\
             \n<var name='sigma' type='{}' value='{}'/>\n<var name='seen' value=\"{}\"/>",
            self.pick(&["any", "any", "Phase"]),
            self.pick(&PHASES[..7]),
            self.pick(&["any", "any", "real", "real", "Short"]),
            self.pick(DELAYS),
            self.pick(&["'on'", "'on'", "'off'", "phase", "sigma > 0 ? 'on' : 'off'"]),
        );
        let mut function = |name: &str| {
            let cases = ["phase == 'on'", "else"].map(|when| {
                let body = match (name, self.pick(PHASES), self.pick(DELAYS)) {
                    ("output", ..) => format!("<emit port='out' {}/>", self.pick(VALUES)),
                    (_, phase, delay) => {
                        format!("<next var='phase' value=\"{phase}\"/><next var='sigma' value='{delay}'/>")
                    }
                };
                format!("\n<case when=\"{when}\">{body}</case>")
            });
            format!("<{name}>{}</{name}>", cases.concat())
        };
        let functions = ["external", "internal", "output"].map(&mut function).concat();
        let advance =
            ["sigma", "sigma + 1"].get(self.below(6)).map(|it| format!("<advance><case value='{it}'/></advance>"));
        atomic(&[variables, functions, advance.unwrap_or_default()].concat())
    }
}

/// The transitions and outputs, and the error that stopped the run.
fn story(loader: Loader, coverage: bool) -> (Vec<String>, Option<Diagnostic>) {
    let mut settings = Settings::default();
    (settings.recording.coverage, settings.recording.variables) = (coverage, true);
    settings.until = settings.resolution.time(12.0).ok();
    let mut told = Vec::new();
    let Ok(model) = loader.load("m.xml", &[]) else { return (told, None) };
    let mut simulation = Simulation::new(&model, settings).unwrap();
    for step in 0..24_u32 {
        let value = if step % 2 == 0 || step < 8 { Value::from(step % 4) } else { Value::object([("id", step)]) };
        let time = settings.resolution.time(f64::from(step * 3 / 5) / 2.0).unwrap();
        simulation.feed(Input::new(time, ["a", "b"][usize::from(step % 3 == 0)], value)).unwrap();
    }
    // A model that draws a tiny time advance and keeps it would fill the memory with records.
    let end = simulation.advance(Time::NEVER, 200, |record| {
        if matches!(record.event, Event::Transition(_) | Event::Output(_)) {
            told.push(format!("{record:?}"));
        }
    });
    (told, end.err())
}

fn assert_every_way_agrees(write: fn(&mut Writer) -> String, least_records: usize) {
    let (mut records, mut failures) = (0, 0);
    for seed in 0..500 {
        let text = write(&mut Writer(Random::new(seed)));
        let loader = || Loader::new(Files::in_memory([("m.xml", text.as_str())]));
        Compilation::Never.choose_for_thread();
        let (plain, error) = story(loader(), false);
        if seed % 25 == 0 {
            Compilation::Always.choose_for_thread();
        }
        assert_eq!((plain.clone(), error.clone()), story(loader(), true), "{text}");
        // QuickJS has its own words for errors.
        let (scripted, script_error) = story(loader().with_quickjs(), true);
        assert_eq!((&plain, error.is_some()), (&scripted, script_error.is_some()), "{text}");
        (records, failures) = (records + plain.len(), failures + usize::from(error.is_some()));
    }
    assert!(records > least_records && failures > 25, "{records} records and {failures} failures show too little");
}

#[test]
fn every_way_gives_the_same_records() {
    assert_every_way_agrees(Writer::document, 8000);
}

#[test]
fn every_way_gives_the_same_records_from_constants() {
    assert_every_way_agrees(Writer::plain_document, 2000);
}

#[test]
fn a_large_function_applies() {
    let join = |count: u32, piece: &dyn Fn(u32) -> String| (0..count).map(piece).collect::<String>();
    let cases = join(50, &|it| format!("<case when='value == {it}'><next var='x0' value='{}'/></case>", it * it));
    let choices = join(30, &|it| format!("<next var='x{it}' value='x{it} > {it} ? 1 : x{it} + value'/>"));
    let sums = join(70, &|it| format!("<next var='x{it}' value='x{it} + value'/>"));
    let functions =
        [(cases, 9, 2025), (format!("<case>{choices}</case>"), 3, 1), (format!("<case>{sums}</case>"), 3, 48)];
    for (external, first, second) in functions {
        let model = model(&format!(
            "{}<external>{external}</external><advance><case value='x0 > 0 &amp;&amp; x0 != told ? 1 : Infinity'/></advance>
             <var name='told' value='0'/><internal><case><next var='told' value='x0'/></case></internal>
             <output><case><emit port='out' value='x0'/></case></output>",
            join(70, &|it| format!("<var name='x{it}' value='0'/>"))
        ));
        let sent = outputs(&model, &[(0.0, "a", 3.into()), (5.0, "a", 45.into())]);
        assert_eq!(sent, [format!("1 out {first}"), format!("6 out {second}")]);
    }
}
