//! One quantity over the time of a run, in bounded memory.

use evtick_runtime::{Resolution, Time};
use serde_json::{Value as Json, json};

use super::buckets::{Bucket, Buckets};
use super::budget::brief;

pub(super) const MOST_POINTS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Variable,
    Level,
    Sample,
    Count,
}

/// The least, the greatest and the last value of a span.
impl Bucket for Option<[f64; 3]> {
    fn absorb(&mut self, later: Self) {
        if let Some([low, high, last]) = later {
            *self = Some(self.map_or([low, high, last], |earlier| [earlier[0].min(low), earlier[1].max(high), last]));
        }
    }
}

#[derive(Debug)]
pub(super) struct Curve {
    /// Curves that have a label share a plot with the others of this title.
    pub(super) title: String,
    pub(super) label: Option<String>,
    pub(super) kind: Kind,
    /// The way from the variable to the number, as in `job.size`.
    pub(super) fields: Vec<String>,
    latest: Option<f64>,
    pub(super) has_varied: bool,
    /// The last point before the detail starts, and those after it.
    points: Vec<(f64, f64)>,
    /// The time of the first point that had no room.
    pub(super) cut: Option<f64>,
    spans: Buckets<Option<[f64; 3]>>,
}

impl Curve {
    pub(super) fn new(title: String, label: Option<String>, kind: Kind, fields: Vec<String>) -> Curve {
        let (latest, has_varied, points, cut, spans) = Default::default();
        Curve { title, label, kind, fields, latest, has_varied, points, cut, spans }
    }

    /// NaN leaves a gap.
    pub(super) fn add(&mut self, (instant, seconds): (Time, f64), value: f64, from: Time) {
        let value = if value.is_finite() { value } else { f64::NAN };
        if self.kind != Kind::Sample && self.latest.is_some_and(|latest| latest.to_bits() == value.to_bits()) {
            return;
        }
        self.has_varied |= self.latest.replace(value).is_some_and(|latest| latest != value && !value.is_nan());
        self.spans.at(instant).absorb(Some([value; 3]));
        if instant < from {
            self.points.clear();
        }
        if self.points.len() < MOST_POINTS {
            self.points.push((seconds, value));
        } else {
            self.cut.get_or_insert(seconds);
        }
    }

    /// `is_late` says that the detail starts after the run does.
    pub(super) fn finish(self, end: Time, resolution: Resolution, is_late: bool) -> Json {
        let summary = (is_late || self.cut.is_some()).then(|| self.spans.finish(end, resolution, |span| json!(span)));
        let (title, label, kind) = (brief(self.title), self.label, format!("{:?}", self.kind).to_lowercase());
        json!({"title": title, "label": label, "kind": kind, "points": self.points, "cut": self.cut, "summary": summary})
    }
}
