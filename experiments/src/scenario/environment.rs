//! What may come from outside, for verification.

use evtick_runtime::{Name, Place, Result, Value};

use super::table::Item;

/// How many messages of one table may share an instant, unless it says otherwise.
const USUAL_BURST: u32 = 3;
const GREATEST_BURST: u64 = 64;

/// One `[[environment]]` table: messages that may come at any time that it allows, or never.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Environment {
    /// An input of the root.
    pub port: Name,
    /// What a message may carry. Without them it is any member of the port's type, if that lists them, or else null.
    pub values: Option<Vec<Value>>,
    /// The most messages in a run.
    pub count: Option<u32>,
    /// The fewest seconds between two.
    pub least_gap: f64,
    /// The most.
    pub most_gap: Option<f64>,
    /// The most messages at one instant, if the gap may be 0.
    pub burst: u32,
    /// Where it is written.
    pub place: Place,
}

impl Environment {
    pub(super) fn read(item: &Item) -> Option<Environment> {
        let keys = ["port", "values", "count", "gap", "burst"];
        let table = item.reader.keep(item.table())?.allow("[[environment]]", &keys);
        let place = table.item("port").map_or(item.place(), |port| port.place());
        let whole = |key, least, most| table.get(key, |item| item.whole(least, most)).map(|number| number as u32);
        let (least_gap, most_gap) = table.get("gap", gap).unwrap_or((0.0, None));
        Some(Environment {
            values: table.get("values", values),
            count: whole("count", 0, 1_000_000),
            burst: whole("burst", 1, GREATEST_BURST).unwrap_or(USUAL_BURST),
            port: Name::new(table.require("port", &place, Item::text)?),
            least_gap,
            most_gap,
            place,
        })
    }
}

fn values(item: &Item) -> Result<Vec<Value>> {
    let items = item.list().ok().filter(|items| !items.is_empty());
    items.ok_or_else(|| item.must_be("a list of at least one value"))?.iter().map(Item::value).collect()
}

fn gap(item: &Item) -> Result<(f64, Option<f64>)> {
    let items = item.list().unwrap_or_default();
    let [least, most] = &items[..] else {
        return Err(item.must_be("the least and the most time between two messages, such as [1, 5] or [\"2s\", inf]"));
    };
    let is_endless = most.number() == Ok(f64::INFINITY) || matches!(most.text(), Ok("inf" | "Infinity"));
    match (least.time()?, (!is_endless).then(|| most.time()).transpose()?) {
        (least, Some(most)) if most < least => Err(item.must_be("the least time first, and then the most")),
        (_, Some(0.0)) => Err(most.must_be("more than 0 at most; `burst` says how many messages may share an instant")),
        gap => Ok(gap),
    }
}
