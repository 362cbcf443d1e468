// Models of each kind, built from nothing and then run.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { seek } from "./debugger-server.js";
import { edit } from "./editor-user.js";
import { launch } from "./support.js";

const browser = await launch();
after(() => browser.close());

const times = (records) => records.map((record) => record.t);

// Red for 30 seconds, green for 25 and amber for 5: each round ends at a multiple of 60.
function assertRounds({ outputs }) {
  const rounds = outputs("round", "--until", "200").map(({ t, value }) => [t, value]);
  assert.deepEqual(rounds, [
    [60, 1],
    [120, 2],
    [180, 3],
  ]);
}

test("a traffic light, by mouse, runs in the debugger with the same layout", async (context) => {
  const user = await edit(context, browser, "light.scxml");
  const { page } = user;
  await page.mouse.dblclick(...(await user.spot(160, 200)));
  await user.type("red{Enter}");
  await user.place("State", 520, 200);
  await user.type("green{Enter}");
  await user.link("red", await user.at("green"));
  await user.type("after(0.5min){Enter}");
  await user.link("green", await user.spot(520, 420));
  await user.type("amber{Enter}");
  await user.click("green");
  await user.press("at once → amber");
  await user.set("ev:after", "25");
  await user.link("amber", await user.at("red"));
  await user.type("after(5) / rounds = rounds + 1{Enter}");
  await user.press("Add to effects");
  await user.type("emit{Enter}round{Enter}");
  await user.set("value", "rounds");
  await page.mouse.click(...(await user.spot(60, 600)));
  await user.press("Add variable");
  await user.type("rounds{Enter}");
  await user.set("expr", "0");
  await user.press("Add output");
  await user.type("round{Enter}");

  const [debuggerPage] = await Promise.all([page.waitForEvent("popup"), user.press("Run in the debugger")]);
  await debuggerPage.waitForSelector('[data-state="red"].active');
  await seek(debuggerPage, 57);
  await debuggerPage.waitForSelector('[data-state="amber"].active');
  const layout = (each) =>
    each.$$eval("[data-state] > rect", (all) =>
      all.map((rect) => ["x", "y", "width", "height"].map((name) => rect.getAttribute(name))),
    );
  assert.equal((await layout(page)).length, 3);
  assert.deepEqual(await layout(debuggerPage), await layout(page));
  await debuggerPage.close();

  assert.throws(() => user.read(), "running does not save");
  await user.save();
  assertRounds(user);
  assert.deepEqual(user.problems, []);
});

test("a traffic light, by keyboard alone and faster than the server answers", async (context) => {
  const user = await edit(context, browser, "light.scxml", { "light.scxml": "" });
  await user.type("sred{Enter}sgreen{Enter}samber{Enter}");
  await user.type("cred{Enter}after(5) / rounds = rounds + 1; emit round(rounds){Enter}");
  await user.type("/red{Enter}cgreen{Enter}after(30){Enter}/green{Enter}camber{Enter}after(25){Enter}");
  await user.type("{Escape}{Control+k}add variable{Enter}rounds{Enter}");
  await user.type("{Tab}0{Enter}");
  await user.save();
  assertRounds(user);
  assert.doesNotMatch(user.read(), /layout/, "nothing was placed by hand");
  assert.deepEqual(user.problems, []);
});

// Jobs come at 2, 4 and 6, and each takes 5 seconds of one server.
test("a coupled queue, from port to port", async (context) => {
  const user = await edit(context, browser, "queue.xml");
  await user.page.click('#welcome button:has-text("Coupled")');
  await user.place("generator", 100, 200);
  await user.type("arrivals{Enter}");
  await user.set("with period", "2");
  await user.set("with jobs", "3");
  await user.place("processor", 380, 200);
  await user.type("till{Enter}");
  await user.set("with time", "5");
  await user.place("Output", 680, 220);
  await user.type("served{Enter}");
  await user.drag(await user.port("arrivals", "job"), await user.port("till", "job"));
  await user.click("till");
  await user.type("cdone{Enter}served{Enter}");
  await user.save();
  assert.deepEqual(times(user.outputs("served")), [7, 12, 17]);

  // In an array of three, each job has a server of its own.
  await user.click("till");
  await user.set("count", "3");
  await user.type("{Escape}/arrivals.job{Enter}ctill[message.id - 1].job{Enter}");
  await user.save();
  assert.deepEqual(times(user.outputs("served")), [7, 9, 11]);

  await user.page.mouse.dblclick(...(await user.at("till")));
  await user.sees('[data-state="busy"]');
  await user.sees("#saved", "Read only");
  await user.type("u");
  await user.sees('[data-part="arrivals"]');
  assert.deepEqual(user.problems, []);
});

// The join waits for the slower branch, 5 seconds, and packing takes 2 more.
test("a fork-join activity", async (context) => {
  const user = await edit(context, browser, "order.xml");
  await user.page.click('#welcome button:has-text("Activity")');
  for (const [tool, name, x, y, time] of [
    ["Initial", "begin", 50, 300],
    ["Fork", "split", 140, 280],
    ["Action", "pick", 280, 220, "3"],
    ["Action", "bill", 280, 380, "5"],
    ["Join", "both", 440, 280],
    ["Action", "pack", 560, 300, "2"],
    ["Output", "sent", 740, 300],
  ]) {
    await user.place(tool, x, y);
    await user.type(["Action", "Output"].includes(tool) ? `${name}{Enter}` : `{Enter}${name}{Enter}`);
    if (time) await user.set("time", time);
  }
  for (const flow of ["begin split", "split pick", "split bill", "pick both", "bill both"]) {
    const [from, to] = flow.split(" ");
    await user.link(from, await user.at(to));
  }
  await user.type("/both{Enter}cpack{Enter}/pack{Enter}csent{Enter}");
  await user.save();
  assert.deepEqual(times(user.outputs("sent")), [7]);
  assert.equal(await user.page.locator("#findings .finding").count(), 0);
  assert.deepEqual(user.problems, []);
});

// It sends its count at 1, and then after each wait of 4: 0 at 1, 1 at 5, 2 at 9.
test("an atomic, from forms and from a palette that conforms", async (context) => {
  const user = await edit(context, browser, "counter.xml", {
    "counter.xml": '<atomic xmlns="urn:evtick:1">\n  <var name="sigma" value="1"/>\n</atomic>\n',
  });
  const { page } = user;
  await user.press("Add variable");
  await user.type("count{Enter}");
  await user.fill('[data-tag="var"] [name="value"]', "0");
  await user.press("Add output");
  await user.type("tick{Enter}");
  await page.click('[aria-label^="Output λ"] button:text("Add case")');
  await user.press("Add emit");
  await user.type("tick{Enter}");
  await user.fill('[data-tag="emit"] [name="value"]', "count");

  await page.click('[aria-label^="Internal"] button:text("Draw as an activity")');
  await user.sees("#palette", "Set sigma");
  assert.doesNotMatch(await page.textContent("#palette"), /Make content|Expansion|Read port/);
  await user.press("Set sigma");
  await user.type("4{Enter}");
  await user.press("Set state");
  await user.type("count = count + 1{Enter}");
  await user.sees("#drawing .edge[data-implied]");
  await user.save();
  assert.deepEqual(
    user.outputs("tick", "--until", "10").map(({ t, value }) => [t, value]),
    [
      [1, 0],
      [5, 1],
      [9, 2],
    ],
  );
  assert.deepEqual(user.problems, []);
});
