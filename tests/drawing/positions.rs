//! The positions that editors save.

use crate::drawing::picture::Rectangle;
use crate::drawing::{LAYOUT, chart, picture_of, svg_of};

#[test]
fn our_positions_count_from_the_corner_of_the_parent() {
    let states = "<state id='outer' layout:at='-100 50 400 300'>
        <state id='a' layout:at='60 80 120 60'><transition event='go' target='b' layout:via='350 60'/></state>
        <state id='b' layout:at='243 178'/> <state id='new'/></state>";
    let picture = picture_of(&chart(states), &[]);
    assert_eq!(picture.frame("outer"), [-100.0, 50.0, 400.0, 300.0]);
    assert_eq!(picture.frame("a"), [-40.0, 130.0, 120.0, 60.0]);
    assert_eq!(picture.frame("b")[..2], [140.0, 230.0]);
    assert!(picture.node("outer").outline.holds(&picture.node("new").outline));
    let (edge, via) = (picture.edges.iter().find(|edge| edge.label == "go").unwrap(), [250.0, 110.0]);
    assert!(edge.segments().any(|segment| segment.holds(&Rectangle::spanning(via, via))), "{edge:?}");
}

#[test]
fn an_initial_dot_finds_room_without_making_its_parent_grow() {
    let states = "<state id='outer' layout:at='0 0 380 470'>
        <state id='wide' layout:at='30 140 320 300'/> <state id='above' layout:at='140 50 120 40'/></state>";
    assert_eq!(picture_of(&chart(states), &[]).frame("outer"), [0.0, 0.0, 380.0, 470.0]);
}

#[test]
fn a_state_that_the_file_folds_keeps_its_corner() {
    let states = "<state id='a' layout:at='0 0'><transition event='go' target='inner'/></state>
        <state id='box' layout:at='300 100 500 500' layout:folded='true'><state id='inner'/></state>";
    let picture = picture_of(&chart(states), &[]);
    assert_eq!((picture.names(), picture.joins()), (vec!["a", "box"], vec![["a", "box"]]));
    assert!(picture.node("box").is_folded && matches!(picture.frame("box"), [300.0, 100.0, ..200.0, ..100.0]));
}

#[test]
fn a_position_that_makes_no_sense_is_none() {
    let plain = svg_of(&chart("<state id='a'/>"), &[]);
    for position in ["", "7", "1 2 3", "a b", "NaN 0", "1e300 0", "0 0 1e9 1e9"] {
        assert_eq!(svg_of(&chart(&format!("<state id='a' layout:at='{position}'/>")), &[]), plain, "{position}");
    }
}

#[test]
fn parts_ports_and_arrays_stand_where_they_were_saved() {
    let picture = picture_of(
        &format!(
            "<coupled xmlns='urn:evtick:1' {LAYOUT}><in name='job' layout:at='0 300'/><out name='job' layout:at='700 20'/>
            <part name='first' src='lib:processor' layout:at='150 200'/>
            <if cond='true'><part name='rest' src='lib:processor' count='2' layout:at='400 0'/></if>
            <connect from='job' to='first.job'/><connect from='first.done' to='rest.job'/>
            <connect from='rest.done' to='job'/></coupled>"
        ),
        &[],
    );
    let lefts: Vec<f64> = picture.nodes.iter().map(|node| node.outline.near[0]).collect();
    assert_eq!((picture.names(), lefts), (vec!["job", "first", "rest", "job"], vec![0.0, 150.0, 400.0, 700.0]));
    assert_eq!(picture.joins(), [["job", "first"], ["first", "rest"], ["rest", "job"]]);
}

/// Each of the other editors has saved the same picture.
fn assert_is_the_saved_picture(text: &str) {
    let picture = picture_of(text, &[]);
    assert_eq!(picture.frame("outer"), [100.0, 200.0, 500.0, 300.0]);
    assert_eq!(picture.frame("a"), [400.0, 260.0, 120.0, 100.0]);
    assert_eq!(picture.frame("b"), [140.0, 380.0, 120.0, 100.0]);
}

#[test]
fn qt_creator_measures_from_origins_inside_the_states() {
    let info =
        |geometry| format!("<qt:editorinfo xmlns:qt='http://www.qt.io/2015/02/scxml-ext' geometry='{geometry}'/>");
    let [outer, a, b] = ["160;250;-60;-50;500;300", "300.2;59.8;-60;-50;120;100", "40;180;-60;-50;120;100"].map(info);
    assert_is_the_saved_picture(&chart(&format!(
        "<state id='outer'>{outer}<state id='a'>{a}</state><state id='b'>{b}</state></state>"
    )));
}

#[test]
fn scxmlgui_writes_comments() {
    assert_is_the_saved_picture(&chart(
        "<state id='outer'><!--   node-size-and-position x=100 y=200 w=500 h=300  -->
          <state id='a'><!-- node-size-and-position x=300.0 y=60,0 w=120 h=100 --></state>
          <state id='b'><!-- node-size-and-position x=40 y=180 w=120 h=100--></state></state>",
    ));
}

/// A Delphi form with the root's shape at (10, 20), and the states in it.
fn form() -> Vec<u8> {
    let word = |text: &str| [&[text.len() as u8], text.as_bytes()].concat();
    let mut form = [b"TPF0".to_vec(), word("TTree"), word("Tree"), vec![0]].concat();
    for (id, parent, corners) in [
        ("root", "", [10i16, 20, 900, 900]),
        ("outer", "root", [110, 220, 610, 520]),
        ("a", "outer", [410, 280, 530, 380]),
        ("b", "outer", [150, 400, 270, 500]),
    ] {
        form.extend([word("TStateShape"), word(&format!("Shape_{id}"))].concat());
        for (name, number) in ["X0", "Y0", "X1", "Y1"].into_iter().zip(corners) {
            form.extend([word(name), vec![3], number.to_le_bytes().to_vec()].concat());
        }
        form.extend(
            [word("Image"), vec![10, 2, 0, 0, 0, 0, 255], word("Text"), vec![1, 6], word(id), vec![0]].concat(),
        );
        form.extend([word("Params"), vec![14, 1], word("On"), vec![9, 0, 0]].concat());
        form.extend([word("Parent"), vec![7], word(&format!("Tree.Shape_{parent}"))].concat());
        form.extend([word("Id"), vec![6], word(id), vec![0, 0]].concat());
    }
    [form, vec![0]].concat()
}

fn with_form(form: &[u8]) -> String {
    let letters = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let group = |bytes: &[u8]| {
        let bits = bytes.iter().zip([16, 8, 0]).map(|(&byte, shift)| usize::from(byte) << shift).sum::<usize>();
        (0..4)
            .map(|at| if at <= bytes.len() { char::from(letters[bits >> (18 - 6 * at) & 63]) } else { '=' })
            .collect::<String>()
    };
    let lines: Vec<String> = form.chunks(57).map(|line| line.chunks(3).map(group).collect()).collect();
    chart("<state id='outer'><state id='a'/><state id='b'/></state>") + &format!("<!--{}-->", lines.join("\r\n"))
}

#[test]
fn scxml_editor_appends_a_form_in_base64() {
    assert_is_the_saved_picture(&with_form(&form()));
}

#[test]
fn a_damaged_form_is_ignored() {
    let (form, plain) = (form(), svg_of(&with_form(&[]), &[]));
    for length in (4..form.len()).step_by(61) {
        assert_eq!(svg_of(&with_form(&form[..length]), &[]), plain);
    }
    let endless_lists = [b"TPF0\x01T\x01t\x01P".to_vec(), vec![1; 100_000]].concat();
    assert_eq!(svg_of(&with_form(&endless_lists), &[]), plain);
}
