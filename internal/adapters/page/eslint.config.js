import js from "@eslint/js";
import globals from "globals";

// The patterns start at the top of the project, from where .ci/lint runs ESLint with --config.
export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["examples/**"], languageOptions: { globals: globals.node } },
  { files: ["internal/adapters/**"], languageOptions: { globals: globals.browser } },
];
