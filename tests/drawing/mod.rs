mod excerpts;
mod picture;
mod positions;
mod properties;

use crate::common::Scratch;
use picture::Picture;

const LAYOUT: &str = "xmlns:layout='urn:evtick:layout:1'";

fn chart(states: &str) -> String {
    format!(
        "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:ev='urn:evtick:1' {LAYOUT} version='1.0'>{states}</scxml>"
    )
}

fn svg_of(document: &str, options: &[&str]) -> String {
    Scratch::with(&[("model.xml", document)]).evtick(&[&["draw", "model.xml"], options].concat()).exits(0).stdout
}

fn picture_of(document: &str, options: &[&str]) -> Picture {
    Picture::of(&svg_of(document, options))
}
