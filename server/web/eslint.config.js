// Run from the project's root (see "lint" in package.json), so that it covers all JavaScript.
import js from "@eslint/js";
import globals from "globals";

const markup = "Text from files must never be parsed as HTML; use element() or textContent.";

export default [
  { ignores: ["build*/", ".cache/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, katex: "readonly", uPlot: "readonly" } },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: markup,
        })),
      ],
    },
  },
];
