// A small read-only DOM. Each row is an element: its name, namespace, attributes, and texts and rows inside it.
(() => {
  const xml = Symbol.for("evtick.xml"), { assign, freeze } = Object;
  const list = (nodes) => freeze(Object.defineProperty(nodes, "item", { value: (index) => nodes[index] ?? null }));

  function descendants(node) {
    const found = [], waiting = node.childNodes.toReversed();
    while (waiting.length > 0) {
      const next = waiting.pop();
      found.push(next);
      for (const child of next.childNodes.toReversed()) waiting.push(child);
    }
    return found;
  }

  class Node {
    get children() { return list(this.childNodes.filter((child) => child.nodeType === 1)); }
    get firstChild() { return this.childNodes[0] ?? null; }
    get lastChild() { return this.childNodes.at(-1) ?? null; }
    get firstElementChild() { return this.children[0] ?? null; }
    get nextSibling() { return this.#sibling(1); }
    get previousSibling() { return this.#sibling(-1); }
    get textContent() { return this.nodeValue ?? descendants(this).map((node) => node.nodeValue ?? "").join(""); }
    #sibling(step) { return this.parentNode?.childNodes[this.parentNode.childNodes.indexOf(this) + step] ?? null; }
    hasChildNodes() { return this.childNodes.length > 0; }
    getAttribute(name) { return this.attributes?.find((attribute) => attribute.name === name)?.value ?? null; }
    hasAttribute(name) { return this.getAttribute(name) !== null; }
    getElementById(id) { return descendants(this).find((node) => node.getAttribute("id") === id) ?? null; }
    getElementsByTagName(name) {
      return list(descendants(this).filter((node) => node.nodeType === 1 && (name === "*" || node.tagName === name)));
    }
    getElementsByTagNameNS(namespace, name) {
      const matches = (node) => [node.namespaceURI, "*"].includes(namespace || null) && [node.localName, "*"].includes(name);
      return list(this.getElementsByTagName("*").filter(matches));
    }
    toString() { return this[xml](); }
    toJSON() { return this[xml](); }
  }

  const node = (nodeType, nodeName, write, fields) =>
    assign(new Node(), { nodeType, nodeName, nodeValue: null, parentNode: null, childNodes: [], [xml]: write }, fields);

  function adopt(parent, children) {
    for (const child of children) child.parentNode = parent;
    parent.childNodes = list(children);
  }

  return (rows, write, source) => {
    const elements = rows.map(([name, namespace, attributes], index) =>
      node(1, name, () => write(index), {
        tagName: name,
        localName: name.slice(name.indexOf(":") + 1),
        namespaceURI: namespace || null,
        attributes: list(attributes.map(([name, value]) => freeze({ name, value }))),
      }),
    );
    const text = (data) => node(3, "#text", () => data, { data, nodeValue: data });
    rows.forEach((row, index) => adopt(elements[index], row[3].map((it) => (typeof it === "string" ? text(it) : elements[it]))));
    const document = node(9, "#document", () => source, { documentElement: elements[0] });
    adopt(document, [elements[0]]);
    descendants(document).forEach(freeze);
    return freeze(document);
  };
})();
