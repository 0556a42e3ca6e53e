import js from "@eslint/js";

const rules = {
  "no-undef": "off", // TypeScript knows the browser's globals, and finds undefined names
  eqeqeq: "error",
  "prefer-const": "error",
  "no-restricted-properties": [
    "error",
    { property: "scrollIntoView", message: "It also scrolls a page that frames ours. Use bringIntoView." },
  ],
};

export default [js.configs.recommended, { rules }];
