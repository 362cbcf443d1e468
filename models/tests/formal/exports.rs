//! The printed specification, the routing map, the simulation tree, and what xdevs refuses.

use evtick_models::export::{Notation, SimulationTree, routing_map, specification, xdevs};
use evtick_runtime::{Model, Settings, Simulation, Source};
use evtick_xml::{Document, Element};

use crate::{assert_reported, atomic, example, load, model};

pub(crate) fn tree(model: &Model, time: f64) -> String {
    let mut settings = Settings::default();
    (settings.recording, settings.until) = (SimulationTree::recording(), settings.resolution.time(time).ok());
    let (mut simulation, mut tree) = (Simulation::new(model, settings).unwrap(), SimulationTree::default());
    while simulation.step().unwrap() {
        for record in simulation.records().collect::<Vec<_>>() {
            tree.read(record, &simulation).unwrap();
        }
    }
    tree.to_xml(&simulation, time)
}

fn parse(xml: &str) -> Element {
    Document::parse(&Source::new("export.xml", xml)).unwrap().root().clone()
}

/// For each element called `name`, its attributes and all the text in it.
fn digest(root: &Element, name: &str) -> Vec<String> {
    let describe = |element: Element| {
        let all = || std::iter::once(element.clone()).chain(element.descendants());
        let words = all().flat_map(|it| {
            it.attributes().iter().map(|it| it.value().to_owned()).chain([it.text()]).collect::<Vec<_>>()
        });
        words.collect::<Vec<_>>().join(" ").split_whitespace().collect::<Vec<_>>().join(" ")
    };
    root.descendants().filter(|element| element.name() == name).map(describe).collect()
}

fn simulator(root: &Element, name: &str) -> Element {
    root.descendants().find(|it| it.name() == "Simulator" && it.value("name") == Some(name)).unwrap()
}

#[test]
fn the_crossing_has_the_tree_of_figure_18() {
    let root = parse(&tree(&example("crossing/model.xml"), 41.0));
    assert_eq!(digest(&root, "GlobalTime"), ["41"]);
    assert_eq!(digest(&root, "Tn-root"), ["TrafficLightEast 49", "TrafficLightWest 49"]);
    let story = |name| {
        let simulator = simulator(&root, name);
        let states =
            digest(&simulator, "State-sim").into_iter().map(|it| it.split(' ').take(3).collect::<Vec<_>>().join(" "));
        [digest(&simulator, "Parent"), states.collect(), digest(&simulator, "NextState"), digest(&simulator, "Tn-sim")]
            .concat()
            .join(", ")
    };
    assert_eq!(
        story("TrafficLightSouth"),
        "Street1, 0 Init Red, 15 Internal Green, 19 External Red, 34 Internal Green, 39 External Red, Green, 54"
    );
    assert_eq!(
        story("TrafficLightWest"),
        "Street2, 0 Init Green, 10 Internal Yellow, 15 Internal Red, 19 External Green, 29 Internal Yellow, \
         34 Internal Red, 39 External Green, Yellow, 49"
    );
    assert_eq!(
        story("Pedestrian1"),
        "TrafficLightSystem, 0 Init unclicked, 19 Internal clicked, 20 Internal unclicked, 39 Internal clicked, \
         40 Internal unclicked, clicked, 59"
    );
    assert_eq!(digest(&simulator(&root, "Pedestrian1"), "message")[0], "outport2 inport3 TrafficLightNorth Clicked");
}

#[test]
fn the_tree_grows_linearly_with_the_run() {
    let clock = model("<var name='sigma' value='1'/><output><case><emit port='out'/></case></output>");
    let [one, two, three] = [1_000.0, 2_000.0, 3_000.0].map(|time| tree(&clock, time).len());
    assert_eq!(three - two, two - one);
}

#[test]
fn the_routing_map_goes_through_the_hierarchy() {
    let map = |name| parse(&routing_map(&Simulation::new(&example(name), Settings::default()).unwrap()).unwrap());
    let clicks =
        "inport3 TrafficLightNorth inport3 TrafficLightSouth inport2 TrafficLightEast inport2 TrafficLightWest";
    assert_eq!(
        digest(&map("crossing/model.xml"), "Simulator-map")[4],
        format!("Pedestrian1 outport1 outport2 {clicks}")
    );
    let network = map("network-switch.xml");
    assert_eq!(digest(&network, "Input-map"), ["NetworkSwitch packet packet switch flip flip switch"]);
    assert_eq!(digest(&network, "Simulator-map")[2], "processor[1] out lower NetworkSwitch");
}

#[test]
fn parts_of_one_name_are_told_apart_by_their_paths() {
    let pair = |src| {
        format!(
            "<coupled xmlns='urn:evtick:1' name='P'><part name='a' src='{src}'/><part name='b' src='{src}'/></coupled>"
        )
    };
    let model = load(&[("top.xml", &pair("team.xml")), ("team.xml", &pair("m.xml")), ("m.xml", &atomic(""))]).unwrap();
    let root = parse(&tree(&model, 0.0));
    assert_eq!(digest(&simulator(&root, "b.a"), "Parent"), ["b"]);
    let markdown = specification(&model, Notation::Markdown).unwrap();
    assert_eq!(markdown.lines().filter(|line| line.starts_with('#')).collect::<Vec<_>>(), ["# P", "## P\\_2", "## M"]);
}

#[track_caller]
fn assert_lines(text: &str, lines: &[&str]) {
    let squeezed: Vec<String> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    lines.iter().for_each(|line| assert!(squeezed.iter().any(|it| it == line), "no `{line}` in:\n{text}"));
}

#[test]
fn the_switch_is_printed_as_its_tuple() {
    let lines = [
        "Switch = ⟨X, Y, S, δext, δint, δcon, λ, ta⟩",
        "processing_time = 15.85",
        "V = {0, 1}",
        "X = {(in, v) ∣ v ∈ V} ∪ {(in1, v) ∣ v ∈ V}",
        "S = Phase × (ℝ₀⁺ ∪ {∞}) × Inlet × V × {false, true}",
        "(phase, σ − e, inport, store, Sw) if phase = \"busy\"",
        "(\"busy\", processing_time, port, value, ¬Sw) otherwise",
        "δint(s) = (\"passive\", ∞, inport, store, Sw)",
        "{(out, store)} if Sw ∧ inport = \"in\"",
        "ta(s) = σ",
    ];
    assert_lines(&specification(&example("switch.xml"), Notation::Markdown).unwrap(), &lines);
}

#[test]
fn a_coupled_model_is_printed_with_its_couplings_and_select() {
    let coupled = "<coupled xmlns='urn:evtick:1' name='N' formalism='classic' select='q'><in name='x'/><out name='y'/>
        <part name='p' src='m.xml'/><part name='q' src='m.xml'><with name='k' value='2'/></part>
        <connect from='x' to='p.a'/><connect from='p.out' to='q.b'/><connect from='q.out' to='y'/></coupled>";
    let model = load(&[("n.xml", coupled), ("m.xml", &atomic("<param name='k' value='1'/>"))]).unwrap();
    let lines = [
        "D = {p, q}",
        "M_p = M",
        "M_q = M(k = 2)",
        "EIC = {((N, x), (p, a))}",
        "EOC = {((q, out), (N, y))}",
        "IC = {((p, out), (q, b))}",
        "Select(I) = the first of ⟨q, p⟩ that is in I",
        "M = ⟨X, Y, S, δext, δint, λ, ta⟩",
    ];
    assert_lines(&specification(&model, Notation::Markdown).unwrap(), &lines);
    let refusals = xdevs(&model, &Settings::default(), &[]).unwrap_err();
    assert!(refusals[0].message().contains("`N`, a model of Classic DEVS"), "{refusals:?}");
}

#[test]
fn brackets_keep_the_meaning_of_an_expression() {
    let model = model(
        "<param name='n' value='1'/><advance><case when='!(n > 1 || (n > 0) == true)' value='(n + 1) * (n - (n - 2))'/></advance>",
    );
    let lines = ["(n + 1) · (n − (n − 2)) if ¬(n > 1 ∨ (n > 0) = true)", "∞ otherwise"];
    assert_lines(&specification(&model, Notation::Markdown).unwrap(), &lines);
}

#[test]
fn users_text_stays_text() {
    let model = model(r#"<var name='phase' value='"\\input{x} $5 &lt;b>&amp; 100%"'/>"#);
    let latex = specification(&model, Notation::Latex).unwrap();
    assert!(latex.contains(r"\textbackslash{}input\{x\} \$5 \textless{}b\textgreater{}\& 100\%"), "{latex}");
    assert_eq!(digest(&parse(&tree(&model, 0.0)), "Value"), [r"\input{x} $5 <b>& 100%"]);
}

#[test]
fn xdevs_refuses_by_name_what_it_cannot_translate() {
    let model =
        model("<var name='x' value='JSON.stringify(1)'/>\n<advance><case value='rand.exponential(1)'/></advance>");
    let refusals = xdevs(&model, &Settings::default(), &[]).unwrap_err();
    assert_reported(&refusals, 2, "`JSON.stringify` cannot be translated");
    assert_reported(&refusals, 3, "`rand.exponential` cannot be translated");
}
