//! Every statistic, against a plain recomputation from the records of seeded random models.

use std::collections::BTreeMap;

use evtick_experiments::Scenario;
use evtick_runtime::{Event, Random, Record, Value};

use crate::common::{chart, coupled, experiment, summary_on};

const FIGURES: [&str; 9] = ["count", "sum", "mean", "sd", "min", "max", "p10", "p50", "p90"];
/// Everything happens at multiples of this, so that ties are common and time can be walked through in ticks.
const TICK: f64 = 0.25;

/// Agents that may never wake, and guests that join, may never wake either, and may leave.
fn model() -> String {
    let agent = |may_leave: bool| {
        chart(&format!(
            r#"<datamodel><data id="roll" expr="0"/></datamodel>
            <state id="asleep"><transition ev:after="Math.random() > 0.3 ? Math.ceil(Math.random() * 20) / 4 : -1" target="awake"/></state>
            <state id="awake">
              <onentry><assign location="roll" expr="Math.floor(Math.random() * 6)"/>
                <ev:observe name="sample" key="roll % 2" value="roll * 1.5 - 2"/>
                <ev:level name="level" key="roll % 2" value="roll - 1"/></onentry>
              <state id="busy"><transition ev:after="roll / 4" target="idle"/></state>
              <state id="idle"><transition ev:after="1" cond="{may_leave} &amp;&amp; roll == 5"><ev:leave/></transition>
                <transition ev:after="1.25" target="awake"/></state>
            </state>"#
        ))
    };
    let host = chart(&format!(
        r#"<state id="s"><transition ev:after="Math.ceil(Math.random() * 24) / 4" target="s">
          <ev:join name="guest">{}</ev:join></transition></state>"#,
        agent(true)
    ));
    coupled(&format!(r#"<part name="host">{host}</part><part name="agent" count="3">{}</part>"#, agent(false)))
}

/// What the records say of the atomics in one pool, tick by tick.
#[derive(Default)]
struct Ledger {
    /// The time and the value of each sample, and the time of each setting of the level.
    samples: Vec<(f64, f64)>,
    settings: Vec<f64>,
    /// For each tick and each atomic that is there: the time, its level and whether it is busy.
    ticks: Vec<(f64, f64, bool)>,
}

impl Ledger {
    fn of(records: &[Record], pool: &str, wanted: Option<f64>, until: f64) -> Ledger {
        let (mut ledger, mut atomics) = (Ledger::default(), BTreeMap::<usize, ([f64; 2], bool)>::new());
        let mut records = records.iter().filter(|record| record.model.to_string().starts_with(pool)).peekable();
        let is_wanted = |key: &Value| wanted.is_none_or(|wanted| key.as_number() == Some(wanted));
        for now in (0..=(until / TICK) as u32).map(|tick| f64::from(tick) * TICK) {
            while let Some(record) = records.next_if(|record| record.time <= now) {
                let atomic = atomics.entry(record.model.id()).or_default();
                match &record.event {
                    Event::KeyedObserve { key, value, .. } if is_wanted(key) => ledger.samples.push((now, *value)),
                    Event::KeyedLevel { key, value, .. } if is_wanted(key) => {
                        atomic.0[key.as_number().unwrap() as usize] = *value;
                        ledger.settings.push(now);
                    }
                    Event::Transition(transition) => atomic.1 = transition.states.to_string() == "busy",
                    Event::Left => drop(atomics.remove(&record.model.id())),
                    _ => {}
                }
            }
            let present = atomics.values().filter(|_| now < until);
            ledger.ticks.extend(present.map(|(levels, is_busy)| (now, levels[0] + levels[1], *is_busy)));
        }
        ledger
    }

    /// The figures of the samples, those of the level, and the share of `busy`, at the times that count.
    fn figures(&self, counts: impl Fn(f64) -> bool) -> Vec<f64> {
        let samples: Vec<f64> = self.samples.iter().filter(|sample| counts(sample.0)).map(|sample| sample.1).collect();
        let ticks = || self.ticks.iter().filter(|tick| counts(tick.0));
        let settings = self.settings.iter().filter(|&&time| counts(time)).count();
        let share = ticks().filter(|tick| tick.2).count() as f64 / ticks().count() as f64;
        let of_samples = figures(samples.len(), samples, 1.0, 1.0);
        [of_samples, figures(settings, ticks().map(|tick| tick.1).collect(), TICK, 0.0), vec![share]].concat()
    }
}

fn figures(count: usize, mut values: Vec<f64>, weight: f64, lost_freedom: f64) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    let (n, sum) = (values.len(), values.iter().sum::<f64>());
    let mean = sum / n as f64;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (n as f64 - lost_freedom).max(0.0);
    let rank = |percent: usize| values.get((n * percent).div_ceil(100).saturating_sub(1)).copied().unwrap_or(f64::NAN);
    vec![count as f64, sum * weight, mean, variance.sqrt(), rank(0), rank(100), rank(10), rank(50), rank(90)]
}

fn records(scenario: &Scenario, replication: u64) -> Vec<Record> {
    let (mut setup, mut records) = (scenario.setup(0, replication).unwrap(), Vec::new());
    setup.settings.recording.measures = true;
    setup.simulation().unwrap().run(|record| records.push(record)).unwrap();
    records
}

#[track_caller]
fn assert_near(got: f64, expected: f64, context: &dyn Fn() -> String) {
    assert!(
        (got - expected).abs() < 1e-9 || (got.is_nan() && expected.is_nan()),
        "{got}, not {expected}: {}",
        context()
    );
}

#[test]
fn statistics_agree_with_a_recomputation_from_the_records() {
    let mut random = Random::new(14);
    let cuts = ["", "by = 'key'", "every = 3", "every = 2.5, by = 'key'", "every = 2, repeat = 6, by = 'key'"];
    for (seed, cut) in cuts.into_iter().cycle().take(20).enumerate() {
        let pool = ["agent", "guest", "agent[1]", "guest"][seed / cuts.len()];
        let (warmup, until) = ((random.unit() * 24.0).floor() * TICK, 20.0 + (random.unit() * 8.0).floor());
        let of = |name: &'static str| FIGURES.map(|figure| format!("stat('{pool}', '{name}').{figure}"));
        let mut formulas = [of("sample"), of("level")].concat();
        // Without a share no transitions are recorded, unless the parts that join call for them.
        formulas.extend((seed % 2 == 0 && !cut.contains("key")).then(|| format!("share('{pool}', 'busy')")));
        let measure = |(index, text)| match cut {
            "" => format!("m{index} = \"{text}\"\n"),
            _ => format!("m{index} = {{ value = \"{text}\", {cut} }}\n"),
        };
        let measures: String = formulas.iter().enumerate().map(measure).collect();
        let keys =
            format!("seed = {seed}\nwarmup = {warmup}\nuntil = {until}\nreplications = 3\n[measures]\n{measures}");
        let experiment = experiment(&model(), &keys);
        let point = summary_on(&experiment, 1).points.remove(0);
        assert!(cut.is_empty() || !point.series[0].is_empty(), "{keys}");
        for run in &point.runs {
            assert_eq!(run.error, None);
            let records = records(experiment.scenario(), run.run.replication);
            let ledgers = [None, Some(0.0), Some(1.0)].map(|key| Ledger::of(&records, pool, key, until));
            let check = |index: usize, got: f64, key: Option<f64>, span: Option<[f64; 2]>| {
                let counts = |time: f64| match span {
                    Some([from, to]) if cut.contains("repeat") => (from..to).contains(&(time.min(until - TICK) % 6.0)),
                    Some([from, to]) => (from..to).contains(&time.min(until - TICK)),
                    None => true,
                };
                let ledger = &ledgers[key.map_or(0, |key| key as usize + 1)];
                let expected = ledger.figures(|time| time >= warmup && counts(time));
                let context = || format!("{} at {key:?}, {span:?} in {:?} of\n{keys}", formulas[index], run.run);
                assert_near(got, expected[index], &context);
            };
            run.values.iter().enumerate().for_each(|(index, &got)| check(index, got, None, None));
            for (index, cells) in point.series.iter().enumerate() {
                for cell in cells {
                    check(index, cell.value_in(run), cell.key.as_ref().and_then(Value::as_number), cell.span);
                }
            }
        }
    }
}

#[test]
fn counts_over_time_agree_with_the_records() {
    let measures = "[measures]\nbusy = { value = \"count('guest', 'busy')\", every = 1 }
        folded = { value = \"count('guest', 'busy')\", every = 1, repeat = 5 }";
    let experiment = experiment(&model(), &format!("until = 30.5\nreplications = 4\n{measures}"));
    let point = summary_on(&experiment, 2).points.remove(0);
    for run in &point.runs {
        let ledger = Ledger::of(&records(experiment.scenario(), run.run.replication), "guest", None, 30.5 + TICK);
        // A stretch ends before all that happens at its end, but for the last one.
        let at = |end: f64| if end > 30.0 { 30.5 } else { end - TICK };
        let busy = |end: u32| ledger.ticks.iter().filter(|tick| tick.2 && tick.0 == at(end.into())).count() as f64;
        let values = |series: usize| point.series[series].iter().map(|cell| cell.value_in(run)).collect::<Vec<_>>();
        assert_eq!(values(0), (1..=31).map(busy).collect::<Vec<_>>());
        let mean = |first: u32| (first..=31).step_by(5).map(busy).sum::<f64>() / (first..=31).step_by(5).count() as f64;
        assert_eq!(values(1), (1..=5).map(mean).collect::<Vec<_>>());
    }
}
