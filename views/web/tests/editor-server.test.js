// Who may talk to the editor, and what it may write. These need no browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import http from "node:http";
import path from "node:path";
import { test } from "node:test";
import { evtick, root, scratch, startServer } from "./support.js";

const LAMP = `<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <ev:in name="flip"/>
  <state id="off"><transition event="flip" target="off"/></state>
</scxml>`;
const ROOM = `<coupled xmlns="urn:evtick:1">
  <in name="switch"/>
  <part name="lamp" src="lamp.scxml"/>
  <connect from="switch" to="lamp.flip"/>
</coupled>`;

/** The editor is started in `inside`, which lies beside another model. */
async function start(context) {
  const outside = scratch();
  const inside = path.join(outside, "inside");
  mkdirSync(inside);
  const files = {
    "../other.scxml": LAMP,
    "lamp.scxml": LAMP,
    "room.xml": ROOM,
    "pom.xml": "<project/>",
    "notes.txt": "",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(inside, name), text);
  const { address, server, stop } = await startServer(inside, "edit", "lamp.scxml");
  context.after(stop);
  const ask = async (route, query, command) => {
    const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(command) };
    return (await fetch(`${address}api/${route}?${new URLSearchParams(query)}`, command && post)).json();
  };
  const obey = async (file, command) => {
    const { status } = await ask("document", { file });
    return ask("command", { file, version: status?.version ?? 1 }, command);
  };
  const read = (name) => readFileSync(path.join(inside, name), "utf8");
  return { outside, inside, address, server, ask, obey, read };
}

const typing = (text) => ({ do: "edit", action: { do: "text", text } });

test("it answers only its own page, with the token", async (context) => {
  const { address } = await start(context);
  const status = async (url, headers) => {
    const [response] = await once(http.get(url, { headers, agent: false }), "response");
    return response.resume().statusCode;
  };
  for (const route of ["", "api/document", "run/"]) {
    assert.equal(await status(address + route, {}), route === "run/" ? 404 : 200);
    assert.equal(await status(address + route, { Origin: "http://other.example" }), 403);
    assert.equal(await status(address + route, { Host: "other.example" }), 403);
    assert.equal(await status(new URL(`/${route}`, address), {}), 403);
  }
});

test("it writes only models under its folder", async (context) => {
  const { outside, inside, obey, read } = await start(context);
  symlinkSync(path.join(outside, "other.scxml"), path.join(inside, "link.scxml"));
  symlinkSync(path.join(outside, "new.scxml"), path.join(inside, "dangling.scxml"));
  symlinkSync(outside, path.join(inside, "up"));
  symlinkSync("notes.txt", path.join(inside, "notes.xml"));
  const before = [readdirSync(outside), readdirSync(inside)];
  for (const [file, reason] of [
    ["../other.scxml", /outside the folder/],
    [path.join(outside, "new.scxml"), /outside the folder/],
    ["link.scxml", /outside the folder/],
    ["up/new.scxml", /outside the folder/],
    ["dangling.scxml", /leads nowhere/],
    ["notes.txt", /ends in .scxml or .xml/],
    ["notes.xml", /ends in .scxml or .xml/],
    ["pom.xml", /not a model/],
    ["lib:processor", /read-only/],
  ]) {
    assert.match((await obey(file, typing(ROOM))).refusal, reason, file);
  }
  assert.match((await obey("room.xml", { do: "create", kind: "scxml", src: "../new.scxml" })).refusal, /outside/);
  assert.match((await obey("room.xml", { do: "create", kind: "scxml", src: "lamp.scxml" })).refusal, /already/);
  await obey("fresh.xml", typing("<project/>"));
  assert.match((await obey("fresh.xml", { do: "save" })).refusal, /not a model/);
  assert.deepEqual([readdirSync(outside), readdirSync(inside)], before);
  assert.deepEqual([read("../other.scxml"), read("notes.txt"), read("pom.xml")], [LAMP, "", "<project/>"]);
  await assert.rejects(startServer(inside, "edit", "../other.scxml"), /outside the folder/);
});

test("a rename across files is one step, and a page that is behind is refused", async (context) => {
  const { ask, obey, read } = await start(context);
  const renaming = { do: "edit", action: { do: "rename", element: 1, name: "toggle" } };
  assert.deepEqual((await obey("lamp.scxml", renaming)).status.unsaved, ["lamp.scxml", "room.xml"]);
  assert.match((await ask("command", { file: "lamp.scxml", version: 1 }, renaming)).refusal, /changed elsewhere/);
  await obey("room.xml", { do: "edit", action: { do: "rename", element: 1, name: "button" } });
  assert.match((await obey("lamp.scxml", { do: "undo" })).refusal, /room.xml/);
  await obey("room.xml", { do: "undo" });
  await obey("lamp.scxml", { do: "save" });
  assert.deepEqual(
    [read("lamp.scxml"), read("room.xml")],
    [LAMP, ROOM].map((text) => text.replaceAll("flip", "toggle")),
  );
  await obey("lamp.scxml", { do: "undo" });
  await obey("lamp.scxml", { do: "save" });
  assert.deepEqual([read("lamp.scxml"), read("room.xml")], [LAMP, ROOM]);
});

test("a file that appears on disk is not replaced by a new one of its name", async (context) => {
  const { inside, obey, read } = await start(context);
  await obey("new.xml", { do: "start", kind: "coupled" });
  writeFileSync(path.join(inside, "new.xml"), ROOM);
  assert.match((await obey("new.xml", { do: "save" })).refusal, /changed on disk/);
  assert.equal(read("new.xml"), ROOM);
  assert.equal((await obey("new.xml", { do: "revert" })).content.text, ROOM);
  assert.doesNotMatch((await obey("new.xml", { do: "undo" })).content.text, /lamp/);
  assert.ok(!readdirSync(inside).some((name) => name.endsWith(".part")));
});

test("it draws the examples as `draw` does", async (context) => {
  const folder = process.env.EVTICK_MODELS ?? path.join(root, "examples");
  const { address, stop } = await startServer(folder, "edit", "new.xml");
  context.after(stop);
  const ask = async (route) => (await fetch(`${address}api/${route}`)).json();
  const marks = (svg) =>
    svg.match(/<(rect class="(body|container|region)|path class="line" [^>]*round|circle)[^>]*>/g)?.sort();
  // An array, a loop or a condition is one element in the editor, and its members in a model that has loaded.
  const isPlain = (file) =>
    !/ count=|<for |<if cond[^]*<\/(coupled|activity)>/.test(readFileSync(path.join(folder, file), "utf8"));
  const files = (await ask("files")).files.filter(isPlain);
  assert.ok(files.length > 5);
  const differing = [];
  for (const file of files) {
    const drawn = String(execFileSync(evtick, ["draw", file], { cwd: folder, stdio: "pipe" }));
    if (String(marks((await ask(`diagram?file=${file}`)).svg)) !== String(marks(drawn))) differing.push(file);
  }
  assert.deepEqual(differing, []);
});

test("Ctrl-C asks once before it discards changes", async (context) => {
  const { server, obey } = await start(context);
  await obey("lamp.scxml", typing(`${LAMP}\n`));
  server.kill("SIGINT");
  for (let said = ""; !said.includes("Not saved: lamp.scxml");) said += await once(server.stderr, "data");
  server.kill("SIGINT");
  assert.deepEqual(await once(server, "exit"), [130, null]);
});
