//! Active objects: how they come to be, and where their signals go.

use crate::common::{Scratch, outputs, run, story};
use crate::{class, code, log_of, logged, main_behaviour, operation, reacting, signal, xmi};

fn alf(body: &str) -> String {
    code("rALF", body)
}

#[test]
fn the_readers_of_the_library_get_the_book_in_turn() {
    const DAY: f64 = 86_400.0;
    let records = run(&["examples/import/library.uml"]);
    let loans: Vec<_> =
        records.iter().filter_map(|record| Some((record["t"].as_f64()? / DAY, logged(record)?))).collect();
    let expected = [(0.0, "reader 1 has loan 1"), (2.0, "reader 2 has loan 2"), (6.0, "reader 3 has loan 3")];
    assert_eq!(loans, expected.map(|(day, text)| (day, text.to_owned())));
    assert_eq!(story(&records, "Desk[0]").last(), Some(&(12.0 * DAY, "OnShelf".to_owned())));
}

/// Nodes that print their `name` and pass `Token` on to `next`, until it has made three hops.
fn ring() -> String {
    let hop =
        alf("println(this.name); if (sigdata.hops < 3) { send new Token(hops => sigdata.hops + 1) to this->next; }");
    let content = "<ownedAttribute id='name' name='name'><type href='#String'/></ownedAttribute>".to_owned()
        + &reacting("Passing", "", &[("event='onToken'", &hop)]);
    class("Node", "", &content) + &signal("Token", "hops:Integer")
        + "<packagedElement type='uml:Association' id='Ring' name='Ring' memberEnd='previous next'>
        <ownedEnd id='previous' name='previous' type='Node'/><ownedEnd id='next' name='next' type='Node'/></packagedElement>"
}

#[test]
fn an_instance_diagram_gives_the_objects_their_values_and_links() {
    let object = |name: &str, more: &str| {
        format!("<packagedElement type='uml:InstanceSpecification' id='{name}' name='{name}' classifier='Node'>
            <slot definingFeature='name'><value type='uml:LiteralString' value='{name}!'/></slot>{more}</packagedElement>")
    };
    let slot = |end: &str, object: &str| format!("<slot definingFeature='{end}'><value instance='{object}'/></slot>");
    let link = format!(
        "<packagedElement type='uml:InstanceSpecification' classifier='Ring'>{}{}</packagedElement>",
        slot("next", "a"),
        slot("previous", "c")
    );
    let model = ring() + &object("a", &slot("next", "c")) + &object("b", &slot("next", "a")) + &object("c", "") + &link;
    assert_eq!(log_of(&model, "1,b_Token,", &[]), ["1 b!", "1 a!", "1 c!", "1 a!"]);
}

#[test]
fn a_main_behaviour_makes_sets_and_links_objects() {
    let main = "Node a = new Node(); Node b = new Node(); a.name = \"a\"; b.name = \"b\";
        Ring::link(previous => a, next => b); b.next = b; send new Token(hops => 1) to a;";
    assert_eq!(log_of(&(ring() + &main_behaviour(&alf(main))), "", &[]), ["0 a", "0 b", "0 b"]);
}

#[test]
fn what_a_new_object_sends_itself_comes_before_its_makers_signals() {
    let machine = reacting(
        "Line",
        &alf("send new Own() to this;"),
        &[("event='onOwn'", "<body>own</body>"), ("event='onGiven'", "<body>given</body>")],
    );
    let model = class("Phone", "", &machine)
        + &signal("Own", "")
        + &signal("Given", "")
        + &main_behaviour(&alf("send new Given() to new Phone();"));
    assert_eq!(log_of(&model, "", &[]), ["0 own", "0 given"]);
}

#[test]
fn objects_make_and_destroy_objects_of_their_own_class() {
    let split =
        alf("if (this.depth < 2) { for (i in 1..2) { send new Split() to new Cell(this.depth + 1); } delete this; }");
    let content =
        reacting("Living", "", &[("event='onSplit'", &split), ("event='onCount'", &alf("println(this.depth);"))])
            + &operation("Cell", "depth:Integer", &alf("this.depth = depth;"))
            + &operation("~Cell", "", &alf("println(\"gone\");"));
    let model = class("Cell", "depth:Integer", &content)
        + &signal("Split", "")
        + &signal("Count", "")
        + &main_behaviour(&alf("send new Split() to new Cell(0);"));
    assert_eq!(log_of(&model, "1,Count,", &[]), ["0 gone", "0 gone", "0 gone", "1 2", "1 2", "1 2", "1 2"]);
}

/// A client and a server that are associated, with nothing to say how many there are.
fn pair(request: &str) -> String {
    let server =
        reacting("Serving", "", &[]) + &operation("add", "n:Integer", &alf("this.total += n; println(this.total);"));
    let special = class("Server", "", "<generalization general='Base'/>");
    class("Client", "server:Server", &reacting("Asking", &alf(request), &[]))
        + &class("Base", "total:Integer", &server).replace("name='Base'", "name='Base' isAbstract='true'")
        + &special
}

#[test]
fn associated_classes_get_one_object_each_and_inherit_their_behaviour() {
    assert_eq!(log_of(&pair("this.server.total = 5; this.server.add(2);"), "", &[]), ["0 7"]);
}

#[test]
fn what_devs_cannot_allow_is_reported_at_its_line() {
    let scratch = Scratch::with(&[("m.uml", &xmi(&pair("println(1);\nprintln(this.server.total);")))]);
    scratch
        .evtick(&["check", "m.uml"])
        .exits(0)
        .complains_of(&["`this.server.total` reads an attribute of another active object", "m.uml:4"]);
}

#[test]
fn a_machine_that_runs_alone_sends_to_its_links_as_output() {
    let records = Scratch::with(&[("m.uml", &xmi(&pair("this.server.add(2);")))]).run(&["m.uml#Asking"]);
    assert_eq!(outputs(&records, ""), [(0.0, "add", &serde_json::json!({"to": "server", "data": {"n": 2}}))]);
}

#[test]
fn capsules_send_through_their_ports_and_have_timers_and_a_log() {
    let cpp = |body| code("C++", body);
    let service = |name: &str| {
        format!(
            "<ownedPort id='{name}' name='{name}'><type href='pathmap://UMLRTRTSLIB/UMLRT-RTS.uml#_x'/></ownedPort>"
        )
    };
    let timeout = "port='timer'><event href='pathmap://UMLRTRTSLIB/UMLRT-RTS.uml#_t'/></trigger><ownedComment";
    let boss = reacting(
        "Leading",
        &cpp("id = timer.informEvery(UMLRTTimespec(1, 500000000)); spare.informIn(UMLRTTimespec(1, 0));"),
        &[
            (
                timeout,
                &cpp(
                    "if (turn < 2) crew.work(turn * 10).sendAt(turn); else { crew.work(99).send(); aside.work(7).send(); timer.cancelTimer(id); } turn++;",
                ),
            ),
            ("event='onWork' port='crew'", &cpp("log.log(\"crew %d\", size);")),
            ("event='onWork' port='aside'", &cpp("log.log(\"aside %d\", *rtdata);")),
        ],
    );
    let worker = reacting(
        "Working",
        "",
        &[("event='onWork' port='job'", &cpp("job.work(umlrtparam_size + getIndex()).send();"))],
    );
    let top = "<ownedAttribute id='b' name='boss' type='Boss'/><ownedAttribute id='h' name='helper' type='Worker'/>
        <ownedAttribute id='w' name='workers' type='Worker'><lowerValue value='2'/><upperValue value='2'/></ownedAttribute>
        <ownedConnector><end partWithPort='b' role='crew'/><end partWithPort='w' role='job'/></ownedConnector>
        <ownedConnector><end partWithPort='b' role='aside'/><end partWithPort='h' role='job'/></ownedConnector>";
    let ports = "<ownedPort id='crew' name='crew'/><ownedPort id='aside' name='aside'/><ownedAttribute name='id'/>"
        .to_owned()
        + &["timer", "spare", "log"].map(service).concat();
    let model = class("Top", "", top) + &class("Boss", "turn:Integer", &(ports + &boss)) + &class("Worker", "", &format!("<ownedPort id='job' name='job'/>{worker}"))
        + "<packagedElement type='uml:Interface' name='Jobs'><ownedOperation id='work' name='work'><ownedParameter name='size'/></ownedOperation></packagedElement>
        <packagedElement type='uml:CallEvent' id='onWork' operation='work'/>";
    assert_eq!(log_of(&model, "", &[]), ["1.5 crew 0", "3 crew 11", "4.5 aside 7", "4.5 crew 99", "4.5 crew 100"]);
}

#[test]
fn a_structure_that_code_makes_has_its_parts() {
    let parts = "<ownedAttribute id='first' name='first' type='Node' aggregation='composite'/>
        <ownedAttribute id='second' name='second' type='Node' aggregation='composite'/>
        <ownedConnector type='Ring'><end role='first'/><end role='second'/></ownedConnector>";
    let main = "for (i in 1..2) { Pair pair = new Pair(); pair.first.name = \"first\"; pair.second.name = ToString(i); send new Token() to pair.first; }";
    let model = ring() + &class("Pair", "", parts) + &main_behaviour(&alf(main));
    assert_eq!(log_of(&model, "", &[]), ["0 first", "0 first", "0 1", "0 2"]);
}

#[test]
fn new_objects_find_the_instances_that_their_maker_knows() {
    let asking = reacting("Asking", &alf("send new Model::Token(3) to Node::instances().one();"), &[]);
    // A signal of the same name, with other attributes, is not the one that is meant.
    let other = signal("Other", "size:Integer")
        .replace("name='Other'", "name='Token'")
        .replace("packagedElement", "nestedClassifier");
    let main = main_behaviour(&alf("new Client(); new Node(name => \"found\").next = new Node();"));
    let model = class("Client", "", &(other + &asking)) + &ring() + &main;
    assert_eq!(log_of(&model, "", &[]), ["0 found"]);
}
