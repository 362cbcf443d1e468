#!/usr/bin/env python3
"""Fills fuzz/corpus with a start for each target, made from the project's own examples and tests."""

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

XLSX = {
    "[Content_Types].xml": "<Types/>",
    "_rels/.rels": f"<Relationships><Relationship Id='r' Type='{RELATIONS}/officeDocument' Target='xl/workbook.xml'/>"
    "</Relationships>",
    "xl/workbook.xml": f"<workbook xmlns:r='{RELATIONS}'><workbookPr date1904='0'/>"
    "<sheets><sheet name='Jobs' sheetId='1' r:id='r1'/></sheets></workbook>",
    "xl/_rels/workbook.xml.rels": f"<Relationships><Relationship Id='r1' Type='{RELATIONS}/worksheet' "
    "Target='worksheets/s.xml'/></Relationships>",
    "xl/styles.xml": "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='46'/></cellXfs>"
    "</styleSheet>",
    "xl/sharedStrings.xml": "<sst uniqueCount='3'><si><t>time</t></si><si><t>port</t></si><si><t>job</t></si></sst>",
    "xl/worksheets/s.xml": "<worksheet><dimension ref='A1:C3'/><sheetData><row r='1'><c r='A1' t='s'><v>0</v></c>"
    "<c r='B1' t='s'><v>1</v></c><c r='C1' t='inlineStr'><is><t>value</t></is></c></row>"
    "<row r='2'><c r='A2' s='1'><v>46000.5</v></c><c r='B2' t='s'><v>2</v></c><c r='C2' s='2'><v>0.25</v></c></row>"
    "<row r='3'><c r='A3' s='1'><f t='shared' ref='A3:A4' si='0'>A2+1</f><v>46001.5</v></c>"
    "<c r='B3' t='s'><v>2</v></c><c r='C3' t='b'><v>1</v></c></row></sheetData></worksheet>",
}
ODS_ROWS = [
    ["'string' office:string-value='time'", "'string'", "'string' office:string-value='value'"],
    ["'date' office:date-value='2026-03-01T08:30:00'", "'string'", "'time' office:time-value='PT01H30M00S'"],
    ["'date' office:date-value='2026-03-02'", "'string'", "'float' office:value='2' table:number-columns-repeated='1'"],
]
CODE = [
    "int n = 0; for (int i = 0; i < 0x10; ++i) { n += (int) (i / 2.5); } std::cout << n << std::endl;",
    "for r in self.waiting:\n    if r.days > 2 and not loans:\n        print(f'{r.name}')\n    else:\n        break",
    "switch (loans % 3) { case 0: send new Lent(number => 1) to reader; break; default: delete reader; }",
    "this.waiting->select r (r.days > 1)->collect r (r.name)->size() = 0 or Reader::instances()->isEmpty()",
    "List<Reader> all = new ArrayList<>(); do { all.add(reader); } while (reader instanceof Reader && motor.run(1));",
    "beep, send done(loans), raise next",
]


def files(*suffixes: str) -> list[bytes]:
    paths = (path for folder in ("examples", "tests", "models/library") for path in (ROOT / folder).rglob("*"))
    return [path.read_bytes() for path in sorted(paths) if path.suffix in suffixes]


def archive(parts: dict[str, str]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as writer:
        for name, text in parts.items():
            writer.writestr(zipfile.ZipInfo(name), text)
    return packed.getvalue()


def ods() -> bytes:
    cell = "<table:table-cell office:value-type={}><text:p>port<text:s text:c='1'/></text:p></table:table-cell>"
    row = "<table:table-row table:number-rows-repeated='1'>{}</table:table-row>"
    rows = "".join(row.format("".join(map(cell.format, cells))) for cells in ODS_ROWS)
    table = f"<table:table table:name='Jobs'>{rows}</table:table>"
    return archive(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{table}</office:document-content>",
        }
    )


def action_code() -> Iterator[bytes]:
    bodies = re.findall("<body>(.*?)</body>", (ROOT / "examples/import/library.uml").read_text(), re.DOTALL)
    for body, code in [*enumerate(bodies), *((2, code) for code in CODE)]:
        yield from (bytes([body, language]) + code.encode() for language in range(5))


def edits() -> Iterator[bytes]:
    for number, text in enumerate(files(".scxml", ".xml", ".toml")):
        one, other = number % 7 + 1, number % 5 + 3
        actions = [
            {"do": "add", "parent": 0, "tag": "state", "at": [10, 20]},
            {"do": "set", "element": one, "name": "id", "value": "x"},
            {"do": "set-text", "element": one, "text": "a < b"},
            {"do": "rename", "element": other, "name": "y"},
            {"do": "move", "elements": [one], "parent": other},
            {"do": "connect", "from": {"element": one}, "to": {"element": other}},
            {"do": "reconnect", "element": other, "to": {"element": one}},
            {"do": "make-initial", "element": other},
            {"do": "retag", "element": other, "tag": "parallel"},
            {"do": "wrap", "elements": [one, other], "tag": "state"},
            {"do": "add-region", "element": other},
            {"do": "paste", "parent": 0, "xml": "<state id='x'><transition target='x'/></state>"},
            {"do": "delete", "elements": [one]},
        ]
        yield text + b"\0" + "\n".join(map(json.dumps, actions[number % 4 :: 4])).encode()


SEEDS: dict[str, Iterable[bytes]] = {
    "model": files(".scxml", ".xml"),
    "uml": files(".uml", ".puml", ".mmd"),
    "inputs": files(".csv", ".jsonl"),
    "scenario": files(".toml"),
    "log": files(".evlog"),
    "snapshot": files(".evsnap"),
    "saved_run": [bytes([0, high, 1]) for high in range(16)],
    "workbook": [archive(XLSX), ods()],
    "action_code": action_code(),
    "edits": edits(),
}

for target, seeds in SEEDS.items():
    corpus = ROOT / "fuzz/corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        (corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
