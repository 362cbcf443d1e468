//! The codes of the warnings about models.

/// Each code, by which a warning can be allowed or denied, with what it means.
pub const CODES: &[(&str, &str)] = &[
    ("chances-not-one", "The chances of a decision's flows do not add up to 1"),
    (
        "duplicate-data",
        "Two `<data>` have one id. A chart has one set of variables, so the later overwrites the earlier",
    ),
    ("eventless-loop", "Transitions without event or guard lead round in a circle, so the chart never comes to rest"),
    ("join-of-alternatives", "A join waits for flows that are alternatives of one decision"),
    ("may-change-state", "An output or time-advance function calls something that may change the state"),
    ("missing-namespace", "A document of evtick's lacks its namespace"),
    ("no-inputs", "An `<atomic>` has an external transition function but no input port"),
    ("nonstandard-scxml", "The chart departs from SCXML in a way that leaves no doubt. Other tools may refuse it"),
    ("nonstandard-xml", "The file departs from XML in a way that leaves no doubt. Other tools may refuse it"),
    (
        "port-type-mismatch",
        "A coupling can carry a value that its target does not allow. With an `<atomic>` at either end it is an error",
    ),
    (
        "reserved-port",
        "An input is called `done`, `error` or `evTick`, so its transitions also catch the standard events",
    ),
    ("shadowed-flow", "An earlier flow of a decision takes every token"),
    ("shadowed-transition", "An earlier transition of the same state always takes this one's events"),
    ("sigma-left-alone", "An external case does not set `sigma`, which starts the whole time advance again"),
    ("syntax-error", "Code in one of SCXML's own elements does not parse. It raises `error.execution` when it runs"),
    ("tick-without-sleep", "A transition waits for `evTick`, but the chart never sleeps"),
    ("unconnected-port", "No coupling starts or ends at a port, in any member of its array"),
    ("undefined-variable", "Code reads a name that nothing declares or assigns to"),
    ("unhandled-event", "No transition takes an input of the chart, or an event that it sends itself"),
    ("unhandled-sleep", "The chart sleeps, but no transition takes `evTick`"),
    ("unknown-attribute", "One of SCXML's elements has an attribute that means nothing, and is ignored"),
    ("unknown-initialised-model", "An XML-DEVS initialisation file names a model that is not there"),
    ("unknown-state", "`In()` names no state of the chart, and so is always false"),
    ("unreachable-case", "A case of an `<atomic>` can never apply"),
    ("unreachable-node", "No token can reach a node of an activity"),
    ("unreachable-state", "No sequence of transitions enters a state"),
    ("unsent-event", "A transition waits for an event that is no input, and that the chart never sends itself"),
    ("unused-activity", "Nothing calls a function activity"),
    ("will-fail", "An action is certain to fail if it runs, such as a send to a target that cannot exist"),
];
