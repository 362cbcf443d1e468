// `evtick lsp`, driven by the client library of Visual Studio Code.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver-protocol/node";
import { evtick, scratch } from "./support.js";

const files = {
  "lamp.scxml": `<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0" name="Lamp">
  <ev:in name="press"/>
  <datamodel><data id="glow" expr="5"/></datamodel>
  <!-- No current flows. -->
  <state id="dark"><!-- 💡é --><transition event="press" target="lit"/></state>
  <state id="lit"><transition ev:after="glow" target="dark"/></state>
</scxml>
`.replaceAll("\n", "\r\n"),
  "hall.xml": `<coupled xmlns="urn:evtick:1" name="Hall">
  <in name="button"/>
  <part name="lamp" src="lamp.scxml"><with name="glow" value="2"/></part>
  <connect from="button" to="lamp.press"/>
</coupled>
`,
  "night.toml": `model = "hall.xml"

[[input]]
at = 1
port = "button"

[[expect]]
at = 2
that = "In('lamp', 'lit') && lamp.glow == 2"
`,
  "pom.xml": "<project><unclosed></project>",
};

/**
 * The offset of a position in a text.
 * @param {string} text
 * @param {lsp.Position} position
 */
function offsetOf(text, { line, character }) {
  return text.split("\n", line).reduce((sum, earlier) => sum + earlier.length + 1, character);
}

/**
 * Starts a server on a copy of the files, and plays the editor.
 * @param {import("node:test").TestContext} t
 */
async function start(t) {
  const folder = path.join(scratch(), "my modèls");
  mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
  const server = spawn(evtick, ["lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = lsp.createProtocolConnection(server.stdout, server.stdin);
  let lastChange;
  t.after(async () => {
    await lastChange;
    server.kill();
  });
  const [texts, versions, published] = [{ ...files }, {}, new EventTarget()];
  connection.onNotification(lsp.PublishDiagnosticsNotification.type, (detail) => {
    published.dispatchEvent(new CustomEvent(`${nameOf(detail.uri)} ${detail.version}`, { detail }));
  });
  connection.listen();
  const capabilities = { textDocument: { documentSymbol: { hierarchicalDocumentSymbolSupport: true } } };
  const rootUri = pathToFileURL(folder).href;
  await connection.sendRequest(lsp.InitializeRequest.type, { processId: null, rootUri, capabilities });
  await connection.sendNotification(lsp.InitializedNotification.type, {});

  /** @param {string} name */
  const uri = (name) => pathToFileURL(path.join(folder, name)).href;
  /** @param {string} address */
  const nameOf = (address) => path.relative(folder, fileURLToPath(address));
  /** @type {(name: string, offset: number) => lsp.Position} */
  const positionAt = (name, offset) => {
    const lines = texts[name].slice(0, offset).split("\n");
    return { line: lines.length - 1, character: lines.at(-1).length };
  };
  /** @type {(name: string) => Promise<lsp.Diagnostic[]>} */
  const findings = async (name) => (await once(published, `${name} ${versions[name]}`))[0].detail.diagnostics;
  /** @type {(name: string, range: lsp.Range, text: string) => void} */
  const change = (name, range, text) => {
    const old = texts[name];
    texts[name] = old.slice(0, offsetOf(old, range.start)) + text + old.slice(offsetOf(old, range.end));
    if (!versions[name]) return;
    const textDocument = { uri: uri(name), version: ++versions[name] };
    const contentChanges = [{ range, text }];
    lastChange = connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
      textDocument,
      contentChanges,
    });
  };
  return {
    connection,
    server,
    folder,
    texts,
    uri,
    findings,
    /** @param {string} name */
    open(name) {
      const textDocument = { uri: uri(name), languageId: "xml", version: (versions[name] = 1), text: texts[name] };
      return connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, { textDocument });
    },
    /** @type {(name: string, old: string, text: string) => void} */
    type(name, old, text) {
      const at = texts[name].indexOf(old);
      change(name, { start: positionAt(name, at), end: positionAt(name, at + old.length) }, text);
    },
    /** @param {lsp.WorkspaceEdit} edit */
    apply({ changes }) {
      for (const [address, edits] of Object.entries(changes)) {
        for (const { range, newText } of edits.toReversed()) change(nameOf(address), range, newText);
      }
    },
    /**
     * Asks about the place that `|` marks in a piece of the file.
     * @type {(request: {type: lsp.RequestType}, name: string, piece: string, more?: object) => Promise<any>}
     */
    ask(request, name, piece, more = {}) {
      const position = positionAt(name, texts[name].indexOf(piece.replace("|", "")) + piece.indexOf("|"));
      return connection.sendRequest(request.type, { textDocument: { uri: uri(name) }, position, ...more });
    },
    /** @param {lsp.Location} location */
    show({ uri: address, range }) {
      const text = texts[nameOf(address)];
      const covered = text.slice(offsetOf(text, range.start), offsetOf(text, range.end));
      return `${nameOf(address)}:${range.start.line + 1} ${covered}`;
    },
  };
}

const patience = { timeout: 120_000 };

test("a mistake is marked as it is typed, and its fix removes it", patience, async (t) => {
  const editor = await start(t);
  const uri = editor.uri("lamp.scxml");
  await editor.open("lamp.scxml");
  assert.deepEqual(await editor.findings("lamp.scxml"), []);
  editor.type("lamp.scxml", 'target="lit"', 'target="lot"');
  const diagnostics = await editor.findings("lamp.scxml");
  assert.deepEqual(
    diagnostics.map(({ range, severity, message }) => [editor.show({ uri, range }), severity, message]),
    [["lamp.scxml:5 lot", lsp.DiagnosticSeverity.Error, "there is no state `lot`\ndid you mean `lit`?"]],
  );
  const question = { textDocument: { uri }, range: diagnostics[0].range, context: { diagnostics } };
  const fixes = await editor.connection.sendRequest(lsp.CodeActionRequest.type, question);
  assert.deepEqual(
    fixes.map((fix) => fix.title),
    ["Change `lot` to `lit`", "Add the state `lot`"],
  );
  editor.apply(fixes[0].edit);
  assert.deepEqual(await editor.findings("lamp.scxml"), []);
  assert.equal(editor.texts["lamp.scxml"], files["lamp.scxml"]);
});

test("an unsaved change to a part shows in the files that use it", patience, async (t) => {
  const editor = await start(t);
  for (const name of ["lamp.scxml", "night.toml"]) await editor.open(name);
  editor.type("lamp.scxml", '<ev:in name="press"/>', '<ev:in name="push"/>');
  const [finding] = await editor.findings("hall.xml");
  assert.equal(finding.range.start.line, 3);
  assert.match(finding.message, /has no input port `press`/);
  editor.type("lamp.scxml", "push", "press");
  assert.deepEqual(await editor.findings("hall.xml"), []);
});

test("names are completed in models and scenarios", patience, async (t) => {
  const editor = await start(t);
  const cases = [
    ["lamp.scxml", 'target="|lit', ["dark", "lit"]],
    ["lamp.scxml", 'event="pr|ess', ["press"]],
    ["hall.xml", 'to="|lamp', ["lamp.press"]],
    ["hall.xml", '<with name="|', ["glow"]],
    ["night.toml", 'port = "|', ["button"]],
    ["night.toml", "'lamp', '|", ["dark", "lit"]],
  ];
  for (const [name, piece, expected] of cases) {
    const labels = (await editor.ask(lsp.CompletionRequest, name, piece)).map((item) => item.label);
    assert.deepEqual(labels, expected, piece);
  }
  await editor.open("hall.xml");
  editor.type("hall.xml", "</coupled>", '  <part name="p" src="lib:pro\n</coupled>');
  const parts = await editor.ask(lsp.CompletionRequest, "hall.xml", "lib:pro|");
  const { textEdit } = parts.find((item) => item.label === "lib:processor");
  editor.apply({ changes: { [editor.uri("hall.xml")]: [textEdit] } });
  assert.match(editor.texts["hall.xml"], /src="lib:processor\n/);
});

test("definitions, references and hovers reach across files", patience, async (t) => {
  const editor = await start(t);
  const places = async (...question) => (await editor.ask(...question)).map(editor.show);
  assert.deepEqual(await places(lsp.DefinitionRequest, "hall.xml", "lamp.pr|ess"), ["lamp.scxml:2 press"]);
  assert.deepEqual(await places(lsp.DefinitionRequest, "night.toml", "hall|.xml"), ["hall.xml:1 "]);
  const all = { context: { includeDeclaration: true } };
  assert.deepEqual(await places(lsp.ReferencesRequest, "lamp.scxml", 'id="gl|ow', all), [
    "hall.xml:3 glow",
    "lamp.scxml:3 glow",
    "lamp.scxml:6 glow",
    "night.toml:9 glow",
  ]);
  const { contents } = await editor.ask(lsp.HoverRequest, "lamp.scxml", 'target="d|ark');
  assert.equal(contents.value, '    <state id="dark">\n\nNo current flows.');
});

test("after renames in three files the scenario still passes", patience, async (t) => {
  const editor = await start(t);
  await editor.open("lamp.scxml");
  const renames = [
    ["night.toml", "'l|it'", "shining"],
    ["hall.xml", 'name="l|amp', "porch-light"],
    ["lamp.scxml", '"g|low"', "seconds"],
    ["lamp.scxml", 'event="p|ress', "push"],
  ];
  for (const [name, piece, newName] of renames) {
    assert.ok(await editor.ask(lsp.PrepareRenameRequest, name, piece));
    editor.apply(await editor.ask(lsp.RenameRequest, name, piece, { newName }));
    for (const [file, text] of Object.entries(editor.texts)) writeFileSync(path.join(editor.folder, file), text);
  }
  const scenario = path.join(editor.folder, "night.toml");
  assert.match(readFileSync(scenario, "utf8"), /In\('porch-light', 'shining'\) && part\('porch-light'\).seconds == 2/);
  assert.equal(spawnSync(evtick, ["test", scenario]).status, 0);
  const clash = editor.ask(lsp.RenameRequest, "lamp.scxml", 'id="d|ark', { newName: "shining" });
  await assert.rejects(clash, /called `shining` already/);
});

test("the outline nests, and other people's XML is left alone", patience, async (t) => {
  const editor = await start(t);
  const outline = (symbols) => symbols.map((it) => (it.children.length ? [it.name, outline(it.children)] : it.name));
  const of = async (name) => outline(await editor.ask(lsp.DocumentSymbolRequest, name, "|"));
  const states = [
    ["dark", ["press → lit"]],
    ["lit", ["after glow → dark"]],
  ];
  assert.deepEqual(await of("lamp.scxml"), [["Lamp", ["press", "glow", ...states]]]);
  assert.deepEqual(await of("night.toml"), [
    "model",
    ["input", ["button"]],
    ["expect", ["In('lamp', 'lit') && lamp.glow == 2"]],
  ]);
  assert.deepEqual(await of("pom.xml"), []);
});

test("bad requests get errors, and the server ends when it is told to", patience, async (t) => {
  const { connection, server, uri } = await start(t);
  await assert.rejects(connection.sendRequest("textDocument/unheardOf", {}), { code: lsp.ErrorCodes.MethodNotFound });
  await assert.rejects(connection.sendRequest("textDocument/hover", {}), { code: lsp.ErrorCodes.InvalidParams });
  const beyond = { textDocument: { uri: uri("hall.xml") }, position: { line: 99, character: 99 } };
  assert.equal(await connection.sendRequest(lsp.HoverRequest.type, beyond), null);
  await connection.sendRequest(lsp.ShutdownRequest.type);
  const exit = once(server, "exit");
  await connection.sendNotification(lsp.ExitNotification.type);
  assert.deepEqual(await exit, [0, null]);
  assert.equal(spawnSync(evtick, ["lsp"], { input: "hello\n" }).status, 1);
});
