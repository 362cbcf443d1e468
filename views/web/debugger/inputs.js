// Sending inputs to the root.

import { html } from "../common/dom.js";
import { showRefusal } from "./problems.js";
import { byId, field, onSubmit, removable, update } from "./widgets.js";

/** @import { Obey, View } from "./api.js" */

const port = field("port");
const value = field("value");

/** @param {Obey} obey */
export function wireInputs(obey) {
  onSubmit("send", async () => {
    showRefusal("send-error", await obey({ do: "send", port: port.value.trim(), value: value.value }));
  });
}

/** @param {View} view */
export function showInputs({ inputs, takesAnyInput, sent }) {
  const canSend = takesAnyInput || inputs.length > 0;
  byId("send").hidden = !canSend;
  byId("no-inputs").hidden = canSend;
  port.defaultValue = inputs[0]?.name ?? "";
  value.placeholder = inputs.find(({ name }) => name === port.value)?.type ?? "value, if any";
  const options = inputs.map(({ name }) => html("option", { value: name }));
  const items = sent.map(({ time, text }, index) => removable(`at ${time}: ${text}`, { do: "unsend", index }));
  update(byId("ports"), options);
  update(byId("sent"), items);
}
