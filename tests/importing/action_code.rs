//! Alf, C++, Java and Python. The expected output is what each language defines.

use crate::common::Scratch;
use crate::{class, code, log_of, main_behaviour, operation, plantuml, reacting, signal, steps_in, xmi};

/// What a main behaviour prints, beside the classes in `model`.
#[track_caller]
fn printed(language: &str, body: &str, model: &str) -> String {
    let lines = log_of(&(main_behaviour(&code(language, body)) + model), "", &[]);
    lines.iter().map(|line| &line[2..]).collect::<Vec<_>>().join("|")
}

#[test]
fn cpp_has_its_literals_divisions_and_printing() {
    let body = r#"#include <cstdio>
        unsigned int n = 0x10 + 010 + 0b11 + 1'000u; const double half = 7 / 2; float exact = 7 / 2.0f;
        std::cout << n << " " << half << ' ' << exact << std::endl;
        int cut = -exact, rest = -7 % 3; cut *= 2 + 1; cut /= 2;
        printf("%d %3d|%-3s|%05.2f %x%%\n", cut, rest, "a", exact, 255);
        std::vector<int> squares; int table[3];
        for (int i = 0, j = 3; i < j; ++i) { if (i == 1) continue; squares.push_back(i * i); table[i] = i; }
        do { n >>= 4; } while (n > 9 && !squares.empty());
        switch (squares.back()) { case 4: n++; case 5: n++; break; default: n = 0; }
        std::cout << static_cast<int>(exact) + (int) 1.9 << squares.size() << table[2] << (n > 5 ? n : -n);"#;
    assert_eq!(printed("C++", body, ""), "1027 3 3.5|-4  -1|a  |03.50 ff%|4226");
}

#[test]
fn java_has_its_collections_and_text() {
    let body = r#"List<String> names = new ArrayList<>(); long total = 1_000L;
        names.add("ada"); names.add("bo"); names.add("cy"); names.remove(1);
        for (final String name : names) { total /= name.length(); if (name.equals("cy")) System.out.println(name.toUpperCase()); }
        int[] pair = {1, 2};
        System.out.println(1 + 2 + "=" + total + names.contains("bo") + Math.max(pair[1], 5) / 2 + pair.length);"#;
    assert_eq!(printed("Java", body, ""), "CY|3=166false22");
}

#[test]
fn python_has_its_blocks_and_its_arithmetic() {
    let body = "total = 0
items = []
for i in range(1, 6):  # five turns
    if i % 2 == 0 and not i == 4:
        continue
    elif 2 < i <= 4:
        items.append(i)
    else:
        pass
    total += i
while items: total -= items.pop()
print(total, -7 // 2, -7 % 3, 7 / 2, -2 ** 2, 'yes' if 3 not in items else None)
print(f'{total + 1} of {len([1, 2])}')";
    assert_eq!(printed("Python", body, ""), "6 -4 2 3.5 -4 yes|7 of 2");
}

#[test]
fn alf_counts_from_one_and_has_operations_on_sequences() {
    let body = "let xs : Integer[] = Integer[]{3, 4, 5}; 'the sum' = 0;
        for (x in xs->select v (v > 3)->collect v (v * 2)) { 'the sum' += x; }
        copy = xs; copy->add(6);
        switch (xs[1]) { case 3: WriteLine(\"three\"); case 4: WriteLine(\"four\"); }
        WriteLine(ToString('the sum' / 4) + \" \" + ToString(xs->size()) + ToString(copy->at(4)) + ToString(xs->indexOf(5)));";
    assert_eq!(printed("Alf", body, ""), "three|4 363");
}

#[test]
fn passive_objects_inherit_dispatch_and_link() {
    let alf = |body| code("rALF", body);
    let shape = operation("area_shape", "return:Integer", &alf("return 0;"))
        + &operation("describe", "", &alf("std::out::println(this.label + std::int::toString(this.area()));"));
    let square = "<generalization general='Shape'/>".to_owned()
        + &operation("Square", "side:Integer", &alf("this.side = side; this.label = \"square \";"))
        + &operation("area_square", "return:Integer", &alf("return this.side * this.side;"));
    let model = class("Shape", "label:String", &shape) + &class("Square", "side:Integer", &square) + &class("Sheet", "corner:Point ink:Ink", "")
        + "<packagedElement type='uml:Association' name='Drawn' memberEnd='on all'><ownedEnd id='on' name='sheet' type='Sheet'/>
        <ownedEnd id='all' name='shapes' type='Shape'><upperValue value='*'/></ownedEnd></packagedElement>
        <packagedElement type='uml:DataType' id='Point' name='Point'><ownedAttribute name='x'><defaultValue value='2'/></ownedAttribute></packagedElement>
        <packagedElement type='uml:Enumeration' id='Ink' name='Ink'><ownedLiteral name='black'/><ownedLiteral name='red'/></packagedElement>";
    let body = "Sheet sheet = new Sheet(); Shape plain = new Shape(); Shape square = new Square(side => 3);
        Drawn::link(shapes => plain, sheet => sheet); Drawn::link(sheet => sheet, shapes => square);
        for (shape in square->sheet->shapes) { shape.describe(); }
        delete plain; Point moved = sheet.corner; moved.x = 9;
        std::out::println(sheet->shapes.size(), Shape::instances().size(), sheet.corner.x, sheet.ink == Ink::black, square instanceof Square);";
    assert_eq!(printed("rALF", body, &model), "0|square 9|1 1 2 true true");
}

#[test]
fn guards_and_effects_read_the_attributes_of_their_signal() {
    let effect = code("Java", "this.amount += amount / 2; System.out.println(this.amount + payer);");
    let machine = reacting("Till", "", &[("event='onPay'", &effect)])
        .replace("<effect>", "<guard body='sigdata.amount >= 50'/><effect>");
    let card = signal("Card", "").replacen("</", "<generalization general='Pay'/></", 1);
    let model = class("Till", "amount:Integer", &machine) + &signal("Pay", "amount:Integer payer:String") + &card;
    let inputs = "1,Pay,\"{\"\"amount\"\": 49}\"\n2,Pay,\"{\"\"amount\"\": 51}\"\n3,Card,\"{\"\"amount\"\": 60, \"\"payer\"\": \"\"!\"\"}\"";
    assert_eq!(log_of(&model, inputs, &[]), ["2 25", "3 55!"]);
}

#[test]
fn only_what_cannot_be_run_is_replaced_and_a_host_script_can_supply_it() {
    let body = "int n = 2;\nif (sensor->above(n)) n = 10;\nasm volatile (\"nop\" : :);\nmotor.run(n + 1, FAST);\nprintf(\"%d\", n);";
    let scratch = Scratch::with(&[
        ("m.uml", &xmi(&main_behaviour(&code("C++", body)))),
        (
            "host.js",
            "function sensor_above(n) { return n == 2; } function motor_run(n, mode) { console.log(mode + n); }",
        ),
        ("s.toml", "model = 'm.uml'\nhost = 'host.js'"),
    ]);
    scratch.evtick(&["import", "m.uml"]).complains_of(&[
        "m.uml:4",
        "is C++ that cannot be translated",
        "function motor_run",
        "1 in part",
    ]);
    assert_eq!(steps_in(&scratch, &["m.uml"], ""), ["asm volatile (\"nop\" : :) motor.run(n + 1, FAST) 2 > main"]);
    assert_eq!(steps_in(&scratch, &["s.toml"], ""), ["asm volatile (\"nop\" : :) FAST11 10 > main"]);
}

#[test]
fn a_host_script_can_supply_the_plain_calls_of_a_diagram() {
    let diagram = plantuml("[*] --> A;; A --> B : go [ready()] / beep()");
    let scratch = Scratch::with(&[
        ("m.puml", &diagram),
        ("host.js", "function ready() { return sim.now > 1; } function beep() { console.log('hosted'); }"),
    ]);
    assert_eq!(steps_in(&scratch, &["m.puml"], "go ready go"), ["> A", "> A", "> A", "beep > B"]);
    assert_eq!(steps_in(&scratch, &["m.puml", "--host-script", "host.js"], "go go"), ["> A", "> A", "hosted > B"]);
}
