// An `<atomic>` as forms: its sets, and the cases of its functions.

import { html, picture } from "../common/dom.js";
import { control, fieldsOf, iconButton, labelled } from "./fields.js";
import { addTo, declarations, linkRow, namedActivities, row, section } from "./forms.js";
import { canEdit } from "./handles.js";
import { morph } from "./morph.js";
import { byId } from "./notices.js";
import { edit, enter, notation, on, session } from "./session.js";

/** @import { Item } from "./outline.js" */

const FUNCTIONS = [
  ["external", "External transition δext", "For each message. It sees port, value, bag and e."],
  ["internal", "Internal transition δint", "When the time advance has passed."],
  ["output", "Output λ", "Just before an internal or confluent transition."],
  ["advance", "Time advance ta", "Without it, the variable sigma."],
  ["confluent", "Confluent transition δcon", "Without it, the internal transition and then the external."],
];

/**
 * Adds to a function, and first the function itself if the model has none.
 * @param {Item} atomic
 * @param {string} tag
 * @param {"case" | "activity"} content
 */
async function extend(atomic, tag, content) {
  const [existing] = atomic.childrenNamed(tag);
  const holder = existing ?? (await edit({ do: "add", parent: atomic, tag }))?.at(-1);
  const made = holder && (await addTo(holder, content, !existing));
  if (made && content === "activity") await enter(made);
}

/** @type {(atomic: Item, about: string[]) => HTMLElement} */
function functionCard(atomic, [tag, title, about]) {
  const [holder] = atomic.childrenNamed(tag);
  const [cases, activities] = [holder?.childrenNamed("case") ?? [], holder?.childrenNamed("activity") ?? []];
  const isNamed = Boolean(holder?.attributes.activity);
  const isEmpty = cases.length + activities.length === 0 && !isNamed;
  /** @type {(content: "case" | "activity", text: string) => HTMLElement} */
  const button = (content, text) =>
    html("button", { "data-id": `${atomic.key} ${tag} ${content}`, onclick: () => extend(atomic, tag, content) }, text);
  const [naming] = holder && (isNamed || isEmpty) ? fieldsOf(holder) : [];
  return section(
    title,
    holder && iconButton("remove", `Remove ${tag}`, holder, () => edit({ do: "delete", elements: [holder] })),
    html("p", { class: "about" }, about),
    cases.map((item) => row(item, { isNamed: true, isOrdered: cases.length > 1 })),
    activities.map((item) => linkRow(item)),
    naming && labelled("Activity", control(holder, naming)),
    html(
      "div",
      { class: "toolbar" },
      (isEmpty || cases.length > 0) && button("case", "Add case"),
      isEmpty && button("activity", "Draw as an activity"),
    ),
  );
}

function show() {
  const { scope, scene } = session;
  byId("sheet").hidden = notation() !== "atomic";
  if (!scope || notation() !== "atomic") return morph(byId("sheet"));
  const diagram = scene.svg && section("Diagram", undefined, html("div", { class: "picture" }, picture(scene.svg)));
  morph(
    byId("sheet"),
    html(
      "fieldset",
      { disabled: !canEdit() },
      html("div", {}, declarations(scope), namedActivities(scope)),
      html(
        "div",
        {},
        FUNCTIONS.map((about) => functionCard(scope, about)),
      ),
    ),
    diagram,
  );
}

export function startSheet() {
  on(["document", "findings"], show);
  on(["selection"], () => {
    const [item] = session.selection;
    byId("sheet").querySelector(`[data-id="${item?.key}"]`)?.scrollIntoView({ block: "nearest" });
  });
}
