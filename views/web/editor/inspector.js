// The side panel: the form of whatever is selected, or else of the model.

import { html } from "../common/dom.js";
import { connect } from "./building.js";
import { describe } from "./canvas.js";
import { control, fieldsOf, iconButton, kindOf, labelFor, labelled, textInput } from "./fields.js";
import { findingText } from "./findings.js";
import { addTo, declarations, linkRow, namedActivities, pickTag, row, section } from "./forms.js";
import { canEdit } from "./handles.js";
import { morph } from "./morph.js";
import { canOpen, openItem } from "./navigation.js";
import { byId, worded } from "./notices.js";
import { wordOf } from "./outline.js";
import { edit, notation, on, session } from "./session.js";

/** @import { Item } from "./outline.js" */

const HEADINGS = new Map([
  ["scxml", "Statechart"],
  ["coupled", "Coupled model"],
  ["atomic", "Atomic model"],
  ["connect", "Coupling"],
  ["in", "Input"],
  ["out", "Output"],
  ["for", "Loop"],
  ["if", "Condition"],
]);

/** Attributes that few models need. They wait under "More" until they are set. */
const RARE = [
  ...["outputs", "host", "assume", "wiring", "select", "formalism", "frees", "binding", "datamodel", "version"],
  ...["ev:assume", "ev:delivery", "ev:confluent", "ev:pause", "transition type", "state src", "parallel src"],
];

/** @param {Item} item */
const headingOf = (item) =>
  HEADINGS.get(item.word) ?? item.word[0].toUpperCase() + item.word.slice(1).replaceAll("-", " ");

/** @param {Item} item */
function attributes(item) {
  const isRare = (/** @type {{ name: string }} */ { name }) =>
    RARE.includes(name) || RARE.includes(`${item.word} ${name}`);
  const isIdle = (/** @type {{ name: string }} */ { name }) =>
    name === "initial" && !item.attributes.initial && !item.children.some((child) => child.role === "node");
  const fields = fieldsOf(item).filter((field) => !isIdle(field));
  const show = (/** @type {(typeof fields)[0]} */ field) =>
    labelled(labelFor(item, field.name), control(item, field), field.about);
  const rare = fields.filter(isRare);
  const isOpen = rare.some(({ name }) => name in item.attributes && name !== "datamodel" && name !== "version");
  return [
    ...fields.filter((field) => !isRare(field)).map(show),
    rare.length > 0 &&
      html("details", { open: isOpen, "data-id": item.key }, html("summary", {}, "More"), rare.map(show)),
  ];
}

/** @param {Item} item */
function kindField(item) {
  const tags = [item.tag, ...(item.written.becomes ?? [])];
  const onchange = (/** @type {any} */ { target }) =>
    edit({ do: "retag", element: item, tag: target.value }, { selects: true });
  const options = tags.sort().map((tag) => html("option", { value: tag, selected: tag === item.tag }, wordOf(tag)));
  return (
    tags.length > 1 &&
    labelled("Kind", html("select", { "data-id": `kind ${item.key}`, name: "kind", onchange }, options))
  );
}

/** @param {Item} state */
function initialField(state) {
  if (notation() !== "chart" || state.role !== "node" || state.parent?.word === "parallel") return undefined;
  const checked = Boolean(state.written.is_initial);
  const about = { type: "checkbox", name: "is-initial", "data-id": `initial ${state.key}`, checked, disabled: checked };
  const onchange = () => edit({ do: "make-initial", element: state });
  return labelled("Initial", html("input", { ...about, onchange }), "Whether its parent starts in it");
}

/** A chart's executable content, the most used first. */
const EFFECTS = [
  ...["assign", "ev:emit", "raise", "send", "script", "if", "foreach", "log", "cancel", "ev:sleep", "ev:observe"],
  ...["ev:level", "ev:reset", "ev:call", "ev:assert", "ev:stop", "ev:join", "ev:leave"],
];

/** @type {(state: Item, tag: string, title: string) => HTMLElement | false} */
function handler(state, tag, title) {
  const effects = state
    .childrenNamed(tag)
    .flatMap((block) => block.children.filter((child) => child.role !== "foreign"));
  const add = async () => {
    const effect = await pickTag(state, EFFECTS);
    const block = state.childrenNamed(tag).at(-1);
    const made = effect && (block ?? (await addTo(state, tag)));
    if (made) await addTo(made, effect, !block);
  };
  const rows = effects.map((effect) => row(effect, { isNamed: true, isOrdered: effects.length > 1 }));
  return (
    (state.accepts(tag) || rows.length > 0) &&
    section(title, iconButton("plus", `Add effect ${title.toLowerCase()}`, state, add), rows)
  );
}

/** @param {Item} state */
function transitions(state) {
  const items = state.childrenNamed("transition");
  const add = iconButton("plus", "Add an internal transition", state, () => connect({ element: state }));
  const rows = items.map((item) => linkRow(item, items.length > 1));
  const canAdd = state.role === "node" && state.accepts("transition");
  return (canAdd || rows.length > 0) && section("Transitions", canAdd && add, rows);
}

/**
 * What an element holds that has no list of its own.
 * @param {Item} item
 * @param {string} title
 * @param {string[]} words
 */
function others(item, title, words) {
  const children = item.childrenNamed(...words);
  const tags = (item.written.accepts ?? []).filter((tag) => words.includes(wordOf(tag)));
  const add = iconButton("plus", `Add to ${title.toLowerCase()}`, item, async () =>
    addTo(item, await pickTag(item, tags)),
  );
  const rows = children.map((child) => row(child, { isNamed: true, isOrdered: children.length > 1 }));
  return (tags.length > 0 || rows.length > 0) && section(title, tags.length > 0 && add, rows);
}

/** @param {Item} part */
function parameters(part) {
  const given = (/** @type {string} */ name) =>
    part.childrenNamed("with").find((item) => item.attributes.name === name);
  const known = (part.written.interface?.parameters ?? []).filter(({ name }) => !given(name)?.attributes.src);
  const fields = known.map(({ name, default: otherwise }) => {
    const take = (/** @type {string} */ value) => {
      const element = given(name);
      if (element)
        return edit(value ? { do: "set", element, name: "value", value } : { do: "delete", elements: [element] });
      return value && edit({ do: "add", parent: part, tag: "with", attributes: { name, value } });
    };
    const about = { "data-id": `with ${part.key} ${name}`, name: `with ${name}`, class: "expression" };
    return labelled(
      name,
      textInput({ ...about, value: given(name)?.attributes.value ?? "", placeholder: otherwise ?? "needed" }, take),
    );
  });
  const strays = part.childrenNamed("with").filter((item) => !known.some(({ name }) => name === item.attributes.name));
  return (
    fields.length + strays.length > 0 &&
    section(
      "Parameters",
      undefined,
      fields,
      strays.map((item) => row(item)),
    )
  );
}

/** @param {Item} item */
function contents(item) {
  if (item.word === "transition") return [others(item, "Effects", EFFECTS.map(wordOf))];
  if (item.word === "part") return [parameters(item)];
  if (notation() === "atomic" || notation() === "function") return [];
  if (item.role === "model") {
    const ofChart =
      notation() === "chart" ? [transitions(item), namedActivities(item), others(item, "Scripts", ["script"])] : [];
    return [...declarations(item), ...ofChart];
  }
  if (notation() !== "chart") return [];
  const handlers = [handler(item, "onentry", "On entry"), handler(item, "onexit", "On exit")];
  const rest = item.word === "final" ? others(item, "Result", ["donedata"]) : others(item, "Invokes", ["invoke"]);
  return [...handlers, transitions(item), ...declarations(item), rest];
}

/** @param {Item} item */
function form(item) {
  const onclick = () => openItem(item);
  const opener =
    item !== session.scope && canOpen(item) && html("button", { "data-id": `${item.key} open`, onclick }, "Open");
  const findings = session.findings.filter((finding) => finding.item === item && item !== session.scope);
  const groups = item
    .lineage()
    .slice(1)
    .filter((around) => around.role === "group");
  return [
    html(
      "section",
      { "data-id": item.key },
      html("header", {}, html("h2", {}, headingOf(item)), opener),
      item !== session.scope && html("p", { class: "about" }, worded(kindOf(item)?.about ?? "")),
      attributes(item),
      kindField(item),
      initialField(item),
    ),
    ...contents(item),
    ...groups.map((group) =>
      html(
        "section",
        { "data-id": group.key },
        html("h3", {}, `In a ${headingOf(group).toLowerCase()}`),
        attributes(group),
      ),
    ),
    // Last, so that no field moves as they come and go.
    ...findings.map((finding) => html("p", { class: `finding ${finding.severity}` }, findingText(finding))),
  ];
}

/** @param {Item[]} items */
function several(items) {
  const names = html("p", { class: "about" }, items.slice(0, 30).map(describe).join(", "), items.length > 30 && ", …");
  const advice = html("p", { class: "about" }, "Drag them together, or right-click to group, align or lay them out.");
  return [html("section", {}, html("h2", {}, `${items.length} selected`), names, advice)];
}

function show() {
  const { selection, scope } = session;
  const [item = scope] = notation() === "atomic" ? [] : selection;
  const shown = item?.lineage().find((each) => each.role !== "detail" && each.role !== "foreign");
  const content = selection.length > 1 ? several(selection) : shown && notation() !== "other" ? form(shown) : [];
  morph(byId("inspector"), html("fieldset", { disabled: !canEdit() }, content));
}

export const startInspector = () => on(["selection", "findings"], show);
