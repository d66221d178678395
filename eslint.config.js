import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["examples/**"], languageOptions: { globals: globals.node } },
  { files: ["internal/adapters/**"], languageOptions: { globals: globals.browser } },
];
