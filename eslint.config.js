import js from "@eslint/js";
import globals from "globals";

// Names and values from models stay text, so nothing may parse a string as HTML.
const htmlParsers = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Build elements with common/dom.js.",
}));

export default [
  { ignores: ["**/target/", "**/.venv/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["views/web/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-properties": ["error", ...htmlParsers] },
  },
  {
    // Charts run these as scripts, and call their functions.
    files: ["models/library/*.js"],
    languageOptions: { sourceType: "script", globals: { rand: "readonly" } },
    rules: { "no-unused-vars": ["error", { vars: "local" }] },
  },
  { files: ["views/web/tests/**/*.js", "**/*.{cjs,mjs}"], languageOptions: { globals: globals.node } },
];
