//! The interpreter, machine code and QuickJS agree on random charts, whether or not they are watched.

use evtick_runtime::{Event, Random, Settings};
use evtick_script::Compilation;

use crate::support::{compile, document, simulate};

const GUARDS: [&str; 20] = [
    "true",
    "true",
    "1 > 0",
    "n != 2",
    "m &lt;= 1",
    "q.length &lt; Infinity",
    "odd == \"1\"",
    "alias !== \"x\"",
    "true",
    "true",
    "n > 2",
    "n != m",
    "flag",
    "q.length > 1",
    "q.length == 0",
    "_event.data >= 2",
    "m &lt;= sim.now",
    "n === 0 / 0",
    "odd &lt; 3",
    "n % 2 == 0",
];
const ACTIONS: [&str; 32] = [
    "<ev:sleep for='0'/>",
    "<ev:sleep for='0.5'/>",
    "<ev:emit port='out' value='7'/>",
    "<script>q.push(sim.now)</script>",
    "<script>q.push(n)</script>",
    "<ev:observe name='wait' value='sim.now - q.shift()'/>",
    "<assign location='alias' expr='_event.data'/>",
    "<assign location='alias' expr='q.shift()'/>",
    "<assign location='alias' expr='\"x\"'/>",
    "<assign location='flag' expr='false'/>",
    "<assign location='q' expr='q.slice(1)'/>",
    "<assign location='n' expr='n - m'/>",
    "<assign location='m' expr='n > 1 ? rand.exponential(n) : odd'/>",
    "<ev:emit port='out' value='alias'/>",
    "<ev:emit port='out' value='q[0]'/>",
    "<script>q.push(_event.data)</script>",
    "<script>q.push(_event.data)</script>",
    "<ev:emit port='out' value='q.shift()'/>",
    "<ev:emit port='out' value='({n: n, at: sim.now, rest: q.length})'/>",
    "<ev:emit port='out'/>",
    "<ev:sleep for='flag ? rand.exponential(2) : 1.5'/>",
    "<ev:sleep for='q.length + 1'/>",
    "<assign location='n' expr='n + 1'/>",
    "<assign location='m' expr='_event.data * 2 - n / 4'/>",
    "<assign location='odd' expr='odd + 1'/>",
    "<assign location='flag' expr='!flag'/>",
    "<assign location='m' expr='q[0]'/>",
    "<assign location='alias' expr='q'/>",
    "<script>n -= 2</script>",
    "<script>odd++</script>",
    "<ev:observe name='n' value='n'/>",
    "<raise event='c'/>",
];

/// Each makes its own guard false in the end.
const EVENTLESS: [&str; 3] = [
    "<transition cond='q.length > 1'><ev:emit port='out' value='q.shift()'/></transition>",
    "<transition cond='n > 2' target='solo'><assign location='n' expr='0'/></transition>",
    "<transition cond='n &lt; 0'><script>n += 0.25</script></transition>",
];

struct Writer {
    random: Random,
    /// Whether the chart has time events in place of sleeps.
    is_timed: bool,
}

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.integer(0.0, choices.len() as f64 - 1.0).unwrap() as usize]
    }

    fn actions(&mut self, most: f64) -> String {
        (0..self.random.integer(0.0, most).unwrap() as usize).map(|_| self.action()).collect()
    }

    fn action(&mut self) -> &'static str {
        Some(self.pick(&ACTIONS)).filter(|action| !(self.is_timed && action.contains("ev:sleep"))).unwrap_or_default()
    }

    fn state(&mut self, id: &str, targets: &[&str]) -> String {
        let is_timed = self.is_timed && id != "r1";
        let waking = self.pick(&["ev:after='0.75'", "ev:after='rand.exponential(1)'", "ev:after='q.length'"]);
        let eventless = self.pick(&[&EVENTLESS[..], &[""; 5]].concat());
        let mut transition = |trigger| {
            let target = Some(self.pick(targets))
                .filter(|id| !id.is_empty())
                .map(|id| format!("target='{id}'"))
                .unwrap_or_default();
            format!(
                "<transition {trigger} {} {target}>{}</transition>",
                Some(self.pick(&GUARDS))
                    .filter(|&guard| guard != "true")
                    .map_or(String::new(), |guard| format!("cond='{guard}'")),
                self.actions(2.0)
            )
        };
        let (a, tick) = ("event='a'", "event='evTick'");
        let transitions = [a, a, "event='b'", tick, if is_timed { waking } else { tick }].map(&mut transition).concat();
        format!("<state id='{id}'><onentry>{}</onentry>{transitions}{eventless}</state>", self.actions(1.0))
    }

    fn chart(&mut self) -> String {
        let variables = [("n", "0"), ("m", "1"), ("flag", "true"), ("q", "[]"), ("odd", "\"1\""), ("alias", "null")];
        let data = variables.map(|(id, value)| format!("<data id='{id}' expr='{value}'/>")).concat();
        let left = ["l1", "l2"].map(|id| self.state(id, &["l1", "l2", "", "", "solo"])).concat();
        let (right, solo) = (self.state("r1", &["r1", ""]), self.state("solo", &["solo", "solo", "", "", "p"]));
        document(
            "",
            &format!(
                "<datamodel>{data}</datamodel>{solo}<parallel id='p'><state id='l'>{left}</state><state id='r'>{right}</state></parallel>"
            ),
        )
    }
}

/// A random chart and its inputs.
fn case(seed: u64) -> (String, String) {
    let mut writer = Writer { random: Random::new(seed), is_timed: seed.is_multiple_of(2) };
    let text = writer.chart();
    let inputs = (0..40).map(|step| format!("{}:{}={}", step / 2, writer.pick(&["a", "a", "b"]), step % 4));
    (text, inputs.collect::<Vec<_>>().join(" "))
}

/// The records, and whether the run failed.
fn story((text, inputs): &(String, String), coverage: bool, force_quickjs: bool) -> (Vec<String>, bool) {
    let mut settings = Settings::default();
    (settings.recording.coverage, settings.recording.variables, settings.recording.measures) = (coverage, true, true);
    (settings.limits.cycles, settings.limits.microsteps) = (50, 2000);
    let run = simulate(&compile(&[("c.scxml", text)], force_quickjs).0.unwrap(), settings, inputs);
    let is_told = |event: &Event| matches!(event, Event::Transition(_) | Event::Output(_) | Event::Observe { .. });
    let told = run.records.iter().filter(|record| is_told(&record.event));
    (told.map(|record| format!("{record:?}")).collect(), run.error.is_some())
}

#[test]
fn coverage_and_quickjs_change_no_record() {
    for case in (0..200).map(case) {
        let plain = story(&case, false, false);
        assert_eq!(plain, story(&case, true, false), "{}", case.0);
        assert_eq!(plain, story(&case, false, true), "{}", case.0);
    }
}

/// Set `EVTICK_PROGRAMS` to try more.
#[test]
fn machine_code_changes_no_record() {
    for case in (0..std::env::var("EVTICK_PROGRAMS").map_or(20, |count| count.parse().unwrap())).map(case) {
        let [compiled, interpreted] = [Compilation::Always, Compilation::Never].map(|compilation| {
            compilation.choose_for_thread();
            story(&case, false, false)
        });
        assert_eq!(compiled, interpreted, "{}", case.0);
    }
}
