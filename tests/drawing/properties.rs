//! What holds for the diagram of any chart, checked on charts that are made up from a seed.

use std::collections::BTreeSet;

use evtick::Random;

use crate::drawing::picture::{Picture, Rectangle};
use crate::drawing::{chart, picture_of, svg_of};

struct State {
    element: &'static str,
    id: String,
    parent: Option<usize>,
    has_entry: bool,
    position: String,
}

/// States in document order, and transitions with their sources, targets and events, in the order of their sources.
struct Sample {
    states: Vec<State>,
    transitions: Vec<(usize, usize, String)>,
}

fn below(random: &mut Random, count: usize) -> usize {
    (random.unit() * count as f64) as usize
}

fn word(random: &mut Random) -> &'static str {
    ["on", "WAITING_FOR_MEMORY", "idle", "Überhitzt", "待機中", "retry_after_timeout", "mmmmmm", "x"][below(random, 8)]
}

impl Sample {
    fn new(seed: u64, count: usize) -> Sample {
        let random = &mut Random::new(seed);
        let (mut states, mut open): (Vec<State>, Vec<usize>) = Default::default();
        for index in 0..count {
            while open.len() > 3 || (open.last().is_some_and(|&it| it + 2 < index) && random.unit() < 0.25) {
                open.pop();
            }
            let parent = open.last().copied();
            let may_end = parent.is_none_or(|it| states[it].element == "state" && it + 1 < index) && index > 0;
            let element = match below(random, 12) {
                0 if may_end => "final",
                1 => "parallel",
                _ => "state",
            };
            if element == "parallel" || (element == "state" && random.unit() < 0.25) {
                open.push(index);
            }
            let (id, has_entry) = (format!("{}{index}", word(random)), random.unit() < 0.3);
            states.push(State { element, id, parent, has_entry, position: String::new() });
        }
        let mut transitions = Vec::new();
        for source in (0..count).filter(|&it| states[it].element != "final") {
            let siblings: Vec<usize> = (0..count).filter(|&it| states[it].parent == states[source].parent).collect();
            for _ in 0..below(random, 3) {
                let target =
                    if random.unit() < 0.75 { siblings[below(random, siblings.len())] } else { below(random, count) };
                transitions.push((source, target, word(random).to_owned()));
            }
        }
        Sample { states, transitions }
    }

    fn around(&self, state: usize) -> Vec<usize> {
        std::iter::successors(self.states[state].parent, |&it| self.states[it].parent).collect()
    }

    fn text(&self) -> String {
        let (mut text, mut open) = (String::new(), Vec::<usize>::new());
        for (index, state) in self.states.iter().enumerate() {
            while let Some(done) = open.pop_if(|it| Some(*it) != state.parent) {
                text += &format!("</{}>", self.states[done].element);
            }
            open.push(index);
            text += &format!("<{} id='{}' {}>", state.element, state.id, state.position);
            text += if state.has_entry { "<onentry><raise event='a.rather.long.event'/></onentry>" } else { "" };
            for (_, target, event) in self.transitions.iter().filter(|it| it.0 == index) {
                text += &format!("<transition event='{event}' target='{}'/>", self.states[*target].id);
            }
        }
        chart(&open.iter().rev().fold(text, |text, &done| text + &format!("</{}>", self.states[done].element)))
    }

    fn outline(&self, picture: &Picture, state: usize) -> Rectangle {
        picture.node(&self.states[state].id).outline
    }

    /// Gives each state the position that it has in `picture`, as an editor would save it.
    fn save(&mut self, picture: &Picture) {
        for index in 0..self.states.len() {
            // A ring reaches a pixel past its frame.
            let outline =
                self.outline(picture, index).grown(if self.states[index].element == "final" { -1.0 } else { 0.0 });
            let origin = self.states[index].parent.map_or([0.0; 2], |parent| self.outline(picture, parent).near);
            let ([x, y], [width, height]) = (outline.near, outline.size());
            self.states[index].position = format!("layout:at='{} {} {width} {height}'", x - origin[0], y - origin[1]);
        }
    }

    fn check_states(&self, picture: &Picture) {
        for (index, state) in self.states.iter().enumerate() {
            let (node, id) = (picture.node(&state.id), &state.id);
            assert!(picture.page.holds(&node.outline), "{id} is off the page");
            assert!(!node.is_box || node.texts.iter().all(|text| node.outline.holds(text)), "{id}'s text runs over");
            for (other, outer) in self.states.iter().enumerate().take(index) {
                let outer = picture.node(&outer.id);
                if self.around(index).contains(&other) {
                    assert!(outer.outline.holds(&node.outline), "{id} sticks out");
                    assert!(!outer.texts.iter().any(|text| text.meets(&node.outline)), "{id} hides a title");
                } else {
                    assert!(!outer.outline.grown(8.0).meets(&node.outline), "{id} is on another state");
                }
            }
        }
    }

    fn check_edges(&self, picture: &Picture) {
        for (number, &(source, target, _)) in self.transitions.iter().enumerate() {
            let edge = picture.edges.iter().find(|edge| edge.transition == Some(number)).expect("an edge");
            for (state, other, point) in [(source, target, edge.ends()[0]), (target, source, edge.ends()[1])] {
                // One that stays inside a state may end at the line under its header.
                let outline = self.outline(picture, state);
                let is_inside =
                    self.around(other).contains(&state) && outline.holds(&Rectangle::spanning(point, point));
                assert!(outline.has_on_outline(point) || is_inside, "transition {number} ends in the air");
            }
            let passable = [self.around(source), self.around(target)].concat();
            for state in (0..self.states.len()).filter(|state| !passable.contains(state)) {
                let inside = self.outline(picture, state).grown(-2.0);
                assert!(!edge.segments().any(|it| it.meets(&inside)), "transition {number} crosses state {state}");
            }
        }
        let headers: Vec<&Rectangle> = picture.nodes.iter().filter(|it| it.is_box).flat_map(|it| &it.texts).collect();
        for segment in picture.edges.iter().flat_map(|edge| edge.segments()) {
            assert!(segment.size().contains(&0.0) && picture.page.holds(&segment), "{segment:?} is astray");
            assert!(!headers.iter().any(|text| text.meets(&segment)), "{segment:?} crosses a title");
        }
    }

    /// Edges that have neither end in common never run along each other.
    fn check_tracks(&self, picture: &Picture) {
        let edges: Vec<_> =
            picture.edges.iter().filter_map(|edge| Some((&self.transitions[edge.transition?], edge))).collect();
        for (position, (first, edge)) in edges.iter().enumerate() {
            for (_, other) in edges[..position].iter().filter(|(second, _)| first.0 != second.0 && first.1 != second.1)
            {
                assert!(!edge.runs_along(other), "{edge:?} runs along {other:?}");
            }
        }
    }

    fn check_labels(&self, picture: &Picture) {
        for (position, edge) in picture.edges.iter().enumerate().filter(|it| it.1.transition.is_some()) {
            let event = &self.transitions[edge.transition.unwrap()].2;
            assert_eq!(&edge.label, event);
            let label = edge.texts[0];
            assert!(edge.segments().any(|it| it.meets(&label.grown(12.0))), "`{event}` is far from its edge");
            let others = picture.edges[..position].iter().flat_map(|it| &it.texts);
            let mut texts = others.chain(picture.nodes.iter().flat_map(|node| &node.texts));
            assert!(!texts.any(|text| text.meets(&label)), "`{event}` is on other text");
            let is_clear_of = |outline: Rectangle| outline.holds(&label) || !outline.meets(&label);
            assert!(picture.nodes.iter().all(|node| is_clear_of(node.outline)), "`{event}` is on an outline");
            let mut segments = picture.edges.iter().flat_map(|it| it.segments());
            assert!(!segments.any(|it| it.meets(&label)), "an edge strikes `{event}` through");
        }
    }
}

/// Runs `check` on small and middling charts. The seed and the chart are printed, for when it fails.
fn for_samples(count: u64, check: impl Fn(Sample, u64)) {
    let count = std::env::var("EVTICK_CHARTS").map_or(count, |count| count.parse().unwrap());
    for seed in 0..count {
        let sample = Sample::new(seed, 4 + (seed as usize * 7) % 30);
        println!("seed {seed}: {}", sample.text());
        check(sample, seed);
    }
}

#[test]
fn boxes_nest_and_edges_and_labels_keep_clear() {
    for_samples(16, |sample, _| {
        let picture = picture_of(&sample.text(), &[]);
        sample.check_states(&picture);
        sample.check_edges(&picture);
        sample.check_tracks(&picture);
        sample.check_labels(&picture);
    });
}

#[test]
fn a_layout_that_is_saved_comes_back_with_every_state_in_its_place() {
    for_samples(6, |mut sample, _| {
        let before = picture_of(&sample.text(), &[]);
        sample.save(&before);
        let after = picture_of(&sample.text(), &[]);
        for state in &sample.states {
            assert_eq!(after.frame(&state.id), before.frame(&state.id), "{}", state.id);
        }
        sample.check_edges(&after);
    });
}

#[test]
fn states_that_are_saved_on_top_of_each_other_or_not_at_all_still_make_a_sound_diagram() {
    for_samples(8, |mut sample, seed| {
        let random = &mut Random::new(!seed);
        for state in &mut sample.states {
            if random.unit() < 0.7 {
                state.position = format!("layout:at='{} {}'", below(random, 500) as i32 - 50, below(random, 300));
            }
        }
        let picture = picture_of(&sample.text(), &[]);
        sample.check_states(&picture);
        sample.check_edges(&picture);
    });
}

#[test]
fn folding_shows_the_outer_levels_and_keeps_every_edge_that_leaves_a_folded_state() {
    for_samples(6, |sample, seed| {
        let depth = 1 + seed as usize % 2;
        let picture = picture_of(&sample.text(), &["--depth", &depth.to_string()]);
        let stand_in = |state: usize| {
            let around = sample.around(state);
            &sample.states[if around.len() < depth { state } else { around[around.len() - depth] }].id
        };
        let shown = (0..sample.states.len()).filter(|&state| sample.around(state).len() < depth);
        assert_eq!(picture.names(), shown.map(stand_in).collect::<Vec<_>>());
        for &(source, target, _) in sample.transitions.iter().filter(|it| stand_in(it.0) != stand_in(it.1)) {
            let [from, to] = [source, target].map(|state| picture.node(stand_in(state)).outline.grown(1.0));
            let at = |outline: Rectangle, point| outline.holds(&Rectangle::spanning(point, point));
            assert!(picture.edges.iter().any(|edge| at(from, edge.ends()[0]) && at(to, edge.ends()[1])));
        }
    });
}

#[test]
fn couplings_join_their_parts_and_pass_through_none() {
    for seed in 0..6 {
        let (random, count) = (&mut Random::new(seed), 3 + 2 * seed as usize);
        let pairs = (0..2 * count).map(|_| [(); 2].map(|()| format!("p{}", below(random, count))));
        let pairs: BTreeSet<[String; 2]> = pairs.filter(|[from, to]| from != to).collect();
        let parts = (0..count).map(|at| format!("<part name='p{at}' src='lib:processor'/>"));
        let couplings = pairs.iter().map(|[from, to]| format!("<connect from='{from}.done' to='{to}.job'/>"));
        let text: String = parts.chain(couplings).collect();
        let picture = picture_of(&format!("<coupled xmlns='urn:evtick:1'>{text}</coupled>"), &[]);
        assert_eq!(picture.joins().iter().map(|ends| ends.map(String::from)).collect::<BTreeSet<_>>(), pairs);
        for segment in picture.edges.iter().flat_map(|edge| edge.segments()) {
            assert!(!picture.nodes.iter().any(|node| node.outline.meets(&segment)), "seed {seed}: {segment:?}");
        }
        // Lines that run together must not suggest a coupling that is not there.
        for (edge, [from, _]) in picture.edges.iter().zip(picture.joins()) {
            for (_, [source, to]) in picture.edges.iter().zip(picture.joins()).filter(|it| it.0.runs_along(edge)) {
                assert!(source == from || pairs.contains(&[from.into(), to.into()]), "seed {seed}: {from} to {to}");
            }
        }
    }
}

#[test]
fn the_same_chart_gives_the_same_picture() {
    let text = Sample::new(1, 40).text();
    assert_eq!(svg_of(&text, &[]), svg_of(&text, &[]));
}

#[test]
fn large_charts_take_about_the_shape_of_a_screen() {
    let ring = |name: &str, count: usize| -> String {
        let state = |at| {
            format!("<state id='{name}_{at}'><transition event='next' target='{name}_{}'/></state>", (at + 1) % count)
        };
        (0..count).map(state).collect()
    };
    let regions: String =
        (0..40).map(|at| format!("<state id='r{at}'>{}</state>", ring(&format!("r{at}"), 2 + at % 5))).collect();
    let pages: String = (0..60).map(|at| format!("<state id='page{at}'/>")).collect();
    let choices: String =
        (0..60).map(|at| format!("<transition event='pick' cond='false' target='page{at}'/>")).collect();
    for states in [
        format!("<parallel id='all'>{regions}</parallel>"),
        ring("step", 120),
        format!("<state id='menu'>{choices}</state>{pages}"),
        pages,
    ] {
        let picture = picture_of(&chart(&states), &[]);
        let [width, height] = picture.page.size();
        assert!((1.0..2.7).contains(&(width / height)), "{width} by {height}");
        // A plain state and the edge to it need about 120 by 100.
        assert!(width * height < 3.0 * 12_000.0 * picture.names().len() as f64, "{width} by {height}");
    }
}
