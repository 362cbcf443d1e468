//! XMI as each tool writes it.

use crate::common::Scratch;
use crate::{steps, steps_in, xmi};

/// A machine that starts in `A` and also has `B`.
fn machine(content: &str, beside: &str) -> String {
    xmi(&format!(
        "<packagedElement type='uml:StateMachine' id='M' name='M'><region>
        <subvertex type='uml:Pseudostate' id='i'/><transition source='i' target='A'/>
        <subvertex id='A' name='A'/><subvertex id='B' name='B'/>{content}</region></packagedElement>{beside}"
    ))
}

#[test]
fn papyrus_triggers_lead_to_signals_and_operations() {
    let model = machine(
        "<subvertex type='uml:Pseudostate' kind='choice' id='c'/>
        <transition source='A' target='c'><trigger event='e'/></transition><transition source='c' target='A'/>
        <transition source='c' target='B' guard='g'><ownedRule id='g'>
          <specification><language>bean</language><body>isReady</body></specification></ownedRule></transition>
        <transition source='B' target='A'><trigger event='call'/></transition>",
        "<packagedElement type='uml:SignalEvent' id='e' name='Event1' signal='s'/><packagedElement id='s' name='go'/>
        <packagedElement type='uml:CallEvent' id='call' operation='o'/><ownedOperation id='o' name='reset'/>
        <packageImport><importedPackage href='pathmap://UML_LIBRARIES/Types.uml#_0'/></packageImport>",
    );
    let scratch = Scratch::with(&[("m.uml", &model)]);
    assert_eq!(steps_in(&scratch, &["m.uml"], "go"), ["> A", "> A"]);
    assert_eq!(steps_in(&scratch, &["m.uml", "--set", "isReady=true"], "go reset"), ["> A", "> B", "> A"]);
}

#[test]
fn staruml_names_its_any_receive_events() {
    let transition = "<transition type='uml:Transition' source='A' target='B'>
        <ownedMember type='uml:AnyReceiveEvent' id='e' name='go'/><trigger type='uml:Trigger' name='go' event='e'/>
        <trigger type='uml:AnyReceiveEvent' id='e' name='go'/><guard specification='1 &lt; 2'/><effect name='act'/>
        </transition>";
    assert_eq!(steps("m.xmi", &machine("", transition), "other go"), ["> A", "> A", "act > B"]);
}

#[test]
fn enterprise_architect_has_triggers_in_names_and_a_code_page() {
    let model = machine(
        "<subvertex id='S' name='S'><incoming xmi:idref='t'/><exit name='out'/><region><subvertex id='C' name='Caf?'/>
        </region></subvertex><transition id='t' kind='local' name='go / act' source='A' target='S'/>
        <transition kind='local' name='again' source='S' target='C'/>",
        "",
    );
    let model = model.replacen('\n', "<xmi:Documentation exporter='Enterprise Architect'/>", 1);
    let mut bytes = b"<?xml version='1.0' encoding='windows-1252'?>".to_vec();
    bytes.extend(model.bytes().map(|byte| if byte == b'?' { 0xe9 } else { byte }));
    let scratch = Scratch::with(&[]);
    scratch.write("m.xmi", bytes);
    assert_eq!(steps_in(&scratch, &["m.xmi"], "go again"), ["> A", "act > Café", "out > Café"]);
}

#[test]
fn visual_paradigm_has_pseudostates_for_points_and_finals() {
    let content = "<subvertex id='S' name='S'><region><subvertex id='C' name='C'/><subvertex id='D' name='D'/></region>
        <region><subvertex type='uml:Pseudostate' kind='entryPoint' id='n'/></region></subvertex>
        <subvertex type='uml:Pseudostate' kind='final' id='f' name='End'/><transition source='n' target='D'/>
        <transition kind='External' source='A' target='n'><guard><specification body=''/></guard></transition>
        <transition kind='External' source='D' target='f'><trigger name='go'/></transition>";
    assert_eq!(steps("m.xmi", &machine(content, ""), "go"), ["> D", "> End"]);
}

#[test]
fn modelio_has_labels_in_guards() {
    let model = machine(
        "<transition source='A' target='B' guard='g'>
        <ownedRule id='g'><specification value='door opened'/></ownedRule></transition>",
        "",
    );
    assert_eq!(steps("m.xmi", &model.replace("5.0.0", "3.0.0"), "door_opened"), ["> A", "> B"]);
}

#[test]
fn visual_paradigm_has_names_in_place_of_triggers() {
    let content =
        "<transition source='A' target='B' name='submit'/><transition source='B' target='A' name='send back'/>";
    assert_eq!(steps("m.xmi", &machine(content, ""), "submit send_back"), ["> A", "> B", "> A"]);
}

#[test]
fn cameo_leaves_empty_guards_about() {
    let content = "<transition source='A' target='B' guard='g'><trigger name='go'/>
        <ownedRule id='g' name='unnamed1'><specification><body/></specification></ownedRule></transition>";
    assert_eq!(steps("m.xmi", &machine(content, ""), "go"), ["> A", "> B"]);
}

#[test]
fn a_local_transition_to_an_exit_point_and_from_an_entry_point_runs_inside_its_state() {
    let content = "<subvertex id='S' name='S'><entry name='in'/><exit name='out'/><connectionPoint id='n' kind='entryPoint'/>
        <connectionPoint id='x' kind='exitPoint'/><region><subvertex name='C'><entry name='inC'/><exit name='outC'/></subvertex></region></subvertex>
        <transition source='A' target='n'/><transition kind='local' source='n' target='S'><effect name='first'/></transition>
        <transition kind='local' source='S' target='x'><trigger name='go'/><effect name='last'/></transition><transition source='x' target='B'/>";
    assert_eq!(steps("m.uml", &machine(content, ""), "go"), ["in first inC > C", "outC last out > B"]);
}

#[test]
fn papyrus_rt_resumes_a_composite_state() {
    let content = "<subvertex id='S' name='S'><connectionPoint id='n' kind='entryPoint'/><region><subvertex id='C' name='C'/>
        <subvertex id='D' name='D'/><transition source='C' target='D'><trigger name='next'/></transition></region></subvertex>
        <transition source='A' target='n'><trigger name='in'/></transition><transition source='S' target='A'><trigger name='out'/></transition>";
    let model = machine(content, "");
    assert_eq!(steps("m.uml", &model, "in next out in")[4], "> C");
    let model = model.replace("</xmi:XMI>", "<RTStateMachine base_StateMachine='M'/></xmi:XMI>");
    assert_eq!(steps("m.uml", &model, "in next out in")[4], "> D");
}

#[test]
fn xmi_1_is_named() {
    let scratch = Scratch::with(&[("m.xmi", "<XMI xmi.version='1.2'><XMI.content/></XMI>")]);
    scratch.evtick(&["check", "m.xmi"]).exits(2).complains_of(&["XMI 1.2", "m.xmi:1"]);
}

#[test]
fn a_local_transition_stays_in_its_state() {
    let content = "<subvertex id='S' name='S'><entry name='in'/><exit name='out'/><region>
        <subvertex id='C' name='C'/><subvertex id='D' name='D'/></region></subvertex><transition source='A' target='S'/>
        <transition kind='local' source='S' target='D'><trigger name='down'/></transition>
        <transition kind='local' source='D' target='S'><trigger name='up'/></transition>
        <transition source='S' target='D'><trigger name='external'/></transition>";
    assert_eq!(steps("m.uml", &machine(content, ""), "down up external"), ["in > C", "> D", "> C", "out in > D"]);
}

#[test]
fn a_submachine_from_another_file_is_copied_for_each_use() {
    let library = xmi("<packagedElement type='uml:StateMachine' id='Sub' name='Sub'>
        <connectionPoint id='x' kind='exitPoint'/><region><subvertex id='W' name='Work'/>
        <transition source='W' target='x'><trigger name='go'/></transition></region></packagedElement>");
    let state = |name: &str| {
        format!(
            "<subvertex id='{name}' name='{name}'><submachine href='lib/sub.uml#Sub'/>
            <connection id='{name}x'><exit href='lib/sub.uml#x'/></connection></subvertex>"
        )
    };
    let links =
        "<transition source='A' target='P'/><transition source='Px' target='Q'/><transition source='Qx' target='B'/>";
    let scratch =
        Scratch::with(&[("m.uml", &machine(&(state("P") + &state("Q") + links), "")), ("lib/sub.uml", &library)]);
    assert_eq!(steps_in(&scratch, &["m.uml"], "go go"), ["> P::Work", "> Q::Work", "> B"]);
}

#[test]
fn a_broken_model_is_refused_with_the_element_and_the_cause() {
    for (content, complaint) in [
        ("<transition source='A' target='gone'/>", "no element has the id `gone`"),
        ("<transition source='A'/>", "has no target"),
        ("<subvertex name='S' submachine='M'/>", "would contain itself"),
        ("<subvertex name='S'><submachine href='absent.uml#x'/></subvertex>", "absent.uml"),
        ("<subvertex kind='gate' name='G'/>", "unknown kind `gate`"),
        (
            "<subvertex kind='junction' id='j'/><transition source='A' target='j'/><transition source='j' target='j'/>",
            "circle",
        ),
    ] {
        let scratch = Scratch::with(&[("m.uml", &machine(content, ""))]);
        scratch.evtick(&["check", "m.uml"]).exits(2).complains_of(&[complaint, "m.uml:4"]);
    }
}
