// The colours of XML, which need not be well-formed.

/** @typedef {[kind: string, text: string]} Token */

const MARKUP = /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<[?!][^>]*>?|<(?:[^<>"']|"[^"<]*"|'[^'<]*')*>?/g;
const IN_TAG = /^<\/?[^\s/>]*|\/?>$|layout:[\w-]+\s*=\s*"[^"]*"|"[^"]*"|'[^']*'|[^\s="'/>]+|[^]/g;

/** @type {(piece: string) => Token} */
function tokenInTag(piece) {
  if (/^<|>$/.test(piece) && !/^["']/.test(piece)) return ["element", piece];
  if (piece.startsWith("layout:")) return ["quiet", piece];
  return [/^["']/.test(piece) ? "value" : /^[\s=]/.test(piece) ? "" : "attribute", piece];
}

/**
 * The tokens of each line.
 * @param {string} text
 */
export function highlight(text) {
  /** @type {Token[][]} */
  const lines = [[]];
  const put = (/** @type {Token} */ [kind, piece]) =>
    piece
      .split("\n")
      .forEach((part, index) => (index > 0 ? lines.push([[kind, part]]) : lines.at(-1)?.push([kind, part])));
  let done = 0;
  for (const { 0: markup, index } of text.matchAll(MARKUP)) {
    put(["", text.slice(done, index)]);
    if (/^<[?!]/.test(markup)) put([markup.startsWith("<![") ? "" : "quiet", markup]);
    else for (const [piece] of markup.matchAll(IN_TAG)) put(tokenInTag(piece));
    done = index + markup.length;
  }
  put(["", text.slice(done)]);
  return lines;
}
