//! How long an element takes, by a `DurationConstraint` or by MARTE, and MARTE's language for values.

use evtick_runtime::Place;
use evtick_xml::Element;

use super::elements::{describe, type_of};
use super::index::Index;
use crate::label;
use crate::report::Report;
use crate::uml::Code;

/// A field of a tuple such as `(value=5, unit=ms)`, or an alternative such as `open=(…)` or `open(…)`.
pub(super) fn field<'a>(tuple: &'a str, name: &str) -> Option<&'a str> {
    items(tuple).into_iter().find_map(|item| {
        let rest = item.strip_prefix(name)?.trim_start();
        rest.strip_prefix(['=', ':']).or(Some(rest).filter(|rest| rest.starts_with('('))).map(str::trim)
    })
}

fn items(tuple: &str) -> Vec<&str> {
    label::split(label::unwrapped(tuple.trim(), '(', ')'), &[','])
}

/// One of MARTE's values, such as `(expr=$think, unit=ms, statQ=mean)`, `(5, ms)` or `0.3`.
pub(super) struct Quantity {
    /// In ECMAScript and, if it has a unit, in seconds or per second.
    pub(super) amount: String,
    /// Whether it is the mean of a distribution that is not named.
    pub(super) is_mean: bool,
}

impl Quantity {
    pub(super) fn parse(text: &str) -> Option<Quantity> {
        let unnamed: Vec<&str> =
            items(text).into_iter().filter(|item| !item.split('(').next().unwrap_or(item).contains('=')).collect();
        let written = ["value", "expr", "worst"]
            .into_iter()
            .find_map(|name| field(text, name).filter(|it| !matches!(*it, "" | "null" | "-")));
        let written = written.or(unnamed.first().copied())?.replace('$', "");
        let scale = match field(text, "unit").or(unnamed.get(1).copied()).unwrap_or("s") {
            "Hz" | "percent" if text.contains("percent") => 0.01,
            "Hz" => 1.0,
            "KHz" | "kHz" => 1e3,
            "MHz" => 1e6,
            "rpm" => 1.0 / 60.0,
            unit => label::seconds(&format!("1{}", unit.replace("hr", "h")))?.parse().ok()?,
        };
        let samplers = [
            ("exp", "exponential"),
            ("exponential", "exponential"),
            ("uniform", "uniform"),
            ("normal", "normal"),
            ("gamma", "gamma"),
            ("triangular", "triangular"),
        ];
        let sampler = samplers.into_iter().find(|(name, _)| label::called(&written) == Some(name));
        let amount = match (sampler, written.parse::<f64>()) {
            (Some((name, sampler)), _) => {
                let values: Vec<&str> =
                    items(&written[name.len()..]).into_iter().map(|it| it.rsplit('=').next().unwrap_or(it)).collect();
                let draw = format!("rand.{sampler}({})", values.join(", "));
                if name == "normal" { format!("Math.max(0, {draw})") } else { draw }
            }
            (None, Ok(number)) => {
                return Some(Quantity {
                    amount: format!("{:.15e}", number * scale).parse::<f64>().ok()?.to_string(),
                    is_mean: is_mean(text),
                });
            }
            (None, Err(_)) => label::seconds(&written).unwrap_or(written),
        };
        let amount = if scale == 1.0 { amount } else { format!("{} * {scale}", bracketed(&amount)) };
        Some(Quantity { amount, is_mean: sampler.is_none() && is_mean(text) })
    }

    /// The code for one draw of it.
    pub(super) fn draw(&self, place: &Place, report: &mut Report) -> String {
        if !self.is_mean {
            return self.amount.clone();
        }
        report.assume(place, "only the mean of this time is given, so it is taken to be exponential");
        format!("rand.exponential({})", self.amount)
    }
}

fn is_mean(text: &str) -> bool {
    field(text, "statQ") == Some("mean")
}

pub(super) fn bracketed(code: &str) -> String {
    if label::split(code, &['+', '-', '*', '/', '?']).len() > 1 { format!("({code})") } else { code.to_owned() }
}

impl Index {
    /// A quantity that a stereotype gives. One that cannot be read stays unused, and so is reported.
    pub(super) fn quantity(&self, element: &Element, tags: &[&str], report: &mut Report) -> Option<(Quantity, Place)> {
        let (text, place) = tags.iter().find_map(|tag| self.tag(element, tag))?;
        let quantity = Quantity::parse(&text)?;
        report.uses(&place);
        Some((quantity, place))
    }

    /// The time in seconds that an action, a behaviour or a state takes, if the model says so.
    pub(super) fn duration(&self, element: &Element, report: &mut Report) -> Option<Code> {
        if let Some((demand, place)) = self.quantity(element, &["hostDemand", "execTime"], report) {
            let draw = demand.draw(&place, report);
            return Some(match self.quantity(element, &["rep"], report) {
                Some((times, _)) if times.amount != "1" => {
                    Code::of(&format!("{} * {}", bracketed(&times.amount), bracketed(&draw)), &place)
                }
                _ => Code::of(&draw, &place),
            });
        }
        let constraint = self.constraints(element).iter().find(|it| type_of(it) == "DurationConstraint")?;
        let interval = self.peek(constraint, "specification")?;
        let bound = |name| self.peek(&interval, name).and_then(|bound| self.content(&bound));
        let seconds = |code: &Code| label::seconds(&code.text).unwrap_or(code.text.clone());
        let time = match (bound("min"), bound("max")) {
            (Some(least), Some(most)) if seconds(&least) != seconds(&most) => {
                report.assume(
                    constraint.place(),
                    format!("{} takes any time between its bounds, all as likely", describe(element)),
                );
                Code::of(&format!("rand.uniform({}, {})", seconds(&least), seconds(&most)), constraint.place())
            }
            (least, most) => least.or(most).or_else(|| self.content(&interval))?,
        };
        report.uses(constraint.place());
        Some(time)
    }
}
