//! Measuring the series of one run.

use std::collections::BTreeSet;

use evtick_runtime::{Diagnostic, Result, Simulation, Time, Value};

use super::outcome::{MOST_CELLS, Row, RunSeries};
use super::stretches::Stretches;
use crate::statistics::{Key, Turn};
use crate::{Observer, Query, Scenario, Series};

/// A compiled series.
pub(super) struct Gauge {
    pub(super) query: Query,
    pub(super) stretches: Option<Stretches>,
    series: Series,
}

impl Gauge {
    pub(super) fn new(series: &Series, scenario: &Scenario) -> Result<Gauge> {
        let (query, name) = (Query::of(&series.formula)?, &series.name);
        let error = if query.counts_messages() {
            Diagnostic::error(format!("`{name}` counts the messages of one instant, not those of a stretch or a key"))
                .with_help("observe a sample for each message, and take stat(…).count")
        } else if series.is_by_key && !query.reads_measures() {
            Diagnostic::error(format!("`{name}` is cut by key, and reads nothing that has one"))
                .with_help("samples and levels have keys; stat() and percentile() read them")
        } else {
            return Ok(Gauge { query, stretches: Stretches::of(series, scenario)?, series: series.clone() });
        };
        Err(error.at(&series.formula.place))
    }
}

/// The value for any other key, and then each key with its value.
type Reading = (f64, Vec<(Key, f64)>);

/// What a series has measured so far.
#[derive(Clone, Default)]
struct Readings {
    rows: Vec<Option<Reading>>,
    /// For each row of a cycle, the number of readings of which it holds the sum.
    counts: Vec<u32>,
    keys: BTreeSet<Key>,
}

impl Readings {
    fn take(&mut self, row: usize, gauge: &mut Gauge, scene: (&Simulation, &mut Observer, Time)) -> Result<()> {
        let ((simulation, observer, now), query) = (scene, &mut gauge.query);
        self.rows.resize(self.rows.len().max(row + 1), None);
        if !gauge.series.is_by_key {
            self.rows[row] = Some((query.number(simulation, observer, now)?, Vec::new()));
            return Ok(());
        }
        self.keys.extend(query.keys(simulation, observer, now)?.iter().map(Key::of));
        if self.keys.len() * gauge.stretches.map_or(1, |stretches| stretches.rows()) > MOST_CELLS {
            let error = format!("`{}` has more than the limit of {MOST_CELLS} values", gauge.series.name);
            return Err(Diagnostic::error(error)
                .at(&gauge.series.formula.place)
                .with_help("use fewer keys or stretches"));
        }
        let mut number = |key| query.number_for(key, simulation, observer, now);
        let groups = self.keys.iter().map(|key| Ok((key.clone(), number(key.value())?))).collect::<Result<_>>()?;
        self.rows[row] = Some((number(Value::Null)?, groups));
        Ok(())
    }

    /// Adds a reading to those whose mean the row will be.
    fn add(&mut self, row: usize, value: f64) {
        self.rows.resize(self.rows.len().max(row + 1), None);
        self.counts.resize(self.rows.len(), 0);
        let sum = &mut self.rows[row].get_or_insert_default().0;
        if !value.is_nan() {
            *sum += value;
            self.counts[row] += 1;
        }
    }

    fn finish(self) -> RunSeries {
        let rows = self.rows.into_iter().enumerate().map(|(row, readings)| {
            let Some((other, groups)) = readings else { return Row(Vec::new()) };
            let other = self.counts.get(row).map_or(other, |&count| other / f64::from(count));
            let of_key = |key| groups.binary_search_by_key(&key, |group| &group.0).map_or(other, |at| groups[at].1);
            Row([other].into_iter().chain(self.keys.iter().map(of_key)).collect())
        });
        RunSeries { rows: rows.collect(), keys: self.keys.iter().map(Key::value).collect() }
    }
}

/// Follows a run for the series that cut its time in one way.
struct Clock {
    stretches: Stretches,
    present: u64,
    /// Its statistics are those of the present stretch.
    observer: Observer,
}

impl Clock {
    fn next_cut(&self) -> Option<Time> {
        (self.present < self.stretches.last()).then(|| self.stretches.start(self.present + 1))
    }

    fn turn_to(&mut self, stretch: u64, now: Time) {
        let keep = self.stretches.cycle.map(|_| self.stretches.row(self.present));
        self.observer.statistics.turn(Turn { keep, open: self.stretches.row(stretch) }, now);
        self.present = stretch;
    }
}

/// The series of one run.
pub(super) struct Cutter<'a> {
    gauges: &'a mut [Gauge],
    readings: Vec<Readings>,
    clocks: Vec<Clock>,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(gauges: &'a mut [Gauge], simulation: &Simulation) -> Cutter<'a> {
        let mut clocks: Vec<Clock> = Vec::new();
        for stretches in gauges.iter().filter_map(|gauge| gauge.stretches) {
            if clocks.iter().all(|clock| clock.stretches != stretches) {
                let queries =
                    gauges.iter().filter(|gauge| gauge.stretches == Some(stretches)).map(|gauge| &gauge.query);
                let observer = Observer::for_queries(queries, simulation, stretches.warmup);
                clocks.push(Clock { stretches, present: stretches.first(), observer });
            }
        }
        Cutter { readings: vec![Readings::default(); gauges.len()], gauges, clocks }
    }

    pub(super) fn observers(&mut self) -> impl Iterator<Item = &mut Observer> {
        self.clocks.iter_mut().map(|clock| &mut clock.observer)
    }

    /// The next instant at which a stretch starts.
    pub(super) fn next_cut(&self) -> Option<Time> {
        self.clocks.iter().filter_map(Clock::next_cut).min()
    }

    /// Ends the stretches that last until `now`, once all that happens before then has run.
    pub(super) fn cut(&mut self, simulation: &Simulation, now: Time) -> Result<()> {
        for clock in 0..self.clocks.len() {
            if self.clocks[clock].next_cut() == Some(now) {
                self.close(clock, simulation, now)?;
                let clock = &mut self.clocks[clock];
                clock.turn_to(clock.present + 1, now);
            }
        }
        Ok(())
    }

    fn close(&mut self, clock: usize, simulation: &Simulation, now: Time) -> Result<()> {
        let Clock { stretches, present, observer } = &mut self.clocks[clock];
        let row = stretches.row(*present);
        let series = self.gauges.iter_mut().zip(&mut self.readings);
        for (gauge, readings) in series.filter(|series| series.0.stretches == Some(*stretches)) {
            if stretches.cycle.is_none() {
                readings.take(row, gauge, (simulation, observer, now))?;
            } else if !gauge.query.reads_statistics() {
                readings.add(row, gauge.query.number(simulation, observer, now)?);
            }
        }
        Ok(())
    }

    /// Reads the statistics of each stretch of a cycle, which have added up over the run.
    fn read_cycle(&mut self, clock: usize, simulation: &Simulation, end: Time) -> Result<()> {
        let clock = &mut self.clocks[clock];
        let stretches = clock.stretches;
        for stretch in (stretches.first()..=clock.present).take(stretches.cycle.unwrap_or(0) as usize) {
            clock.turn_to(stretch, end);
            for (gauge, readings) in self.gauges.iter_mut().zip(&mut self.readings) {
                if gauge.stretches == Some(stretches) && gauge.query.reads_statistics() {
                    readings.take(stretches.row(stretch), gauge, (simulation, &mut clock.observer, end))?;
                }
            }
        }
        Ok(())
    }

    /// The values of each series, when the run has ended at `end`. `whole` has followed all of it.
    pub(super) fn finish(
        &mut self,
        simulation: &Simulation,
        whole: &mut Observer,
        end: Time,
    ) -> Result<Vec<RunSeries>> {
        for clock in 0..self.clocks.len() {
            if end >= self.clocks[clock].stretches.warmup {
                self.close(clock, simulation, end)?;
                self.read_cycle(clock, simulation, end)?;
            }
        }
        let series = self.gauges.iter_mut().zip(&mut self.readings);
        for (gauge, readings) in series.filter(|series| series.0.stretches.is_none()) {
            readings.take(0, gauge, (simulation, whole, end))?;
        }
        Ok(self.readings.drain(..).map(Readings::finish).collect())
    }
}
