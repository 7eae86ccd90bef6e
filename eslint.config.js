import { builtinModules } from "node:module";
import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import { importOrder } from "./scripts/lint/import-order.js";

const inSrc = (...folders) => folders.map((folder) => `src/${folder}`);

/** Imports run down this list only. */
const floors = [
  ["cli"],
  ["config"],
  ["integrations"],
  ["index.ts", "browser.ts"],
  ["sinks"],
  ["operators"],
  inSrc("reading", "archives", "sources", "context", "root", "testing"),
  inSrc("formats"),
  inSrc("loggers"),
  inSrc("messages"),
  inSrc("capture", "lifecycle", "queue", "diagnostics"),
  inSrc("events", "time", "options", "runtime"),
];
const source = ["*.ts", "{src,operators,sinks,integrations,config,cli}/**/*.{ts,tsx}"];

const ownName = { regex: "^rxlog(/|$)", message: "Import the file itself, so that its floor can be checked." };
const rxjsInternals = { regex: "^rxjs/(internal|dist|src)", message: "Use the public exports of RxJS." };
const nodeModules = { regex: `^(node:|(${builtinModules.join("|")})$)`, message: "Operators use no Node module." };
const internals = {
  regex: "^(\\.\\./)+(dist|cli|config|integrations|(index|browser)\\.js|sinks|operators|src)(/|$)",
  message: "Import rxlog by its public entries.",
};
const unframed = {
  name: "rxjs",
  importNames: ["map", "filter"],
  message: "These end the pipeline at a throw from downstream. Build on createOperator, mapEvents or filterEvents.",
};
const forbid = (files, ...patterns) => ({
  files,
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [...patterns, rxjsInternals].filter(({ regex }) => regex),
        paths: patterns.filter(({ name }) => name),
      },
    ],
  },
});

export default typescript.config(
  { ignores: ["dist", "logs"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { "no-eval": "error", "no-new-func": "error", "no-extend-native": "error", "no-control-regex": "off" },
  },
  {
    files: source,
    plugins: { local: { rules: { "import-order": importOrder } } },
    rules: {
      "local/import-order": ["error", floors],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: source,
    ignores: ["sinks/file/custody.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "Identifier[name=/^(rename|unlink|rm|rmdir|f?truncate|copyFile|cp)Sync$/], MemberExpression[object.name='fs'] > Identifier[name=/^(rename|unlink|rm|rmdir|f?truncate|copyFile|cp|promises)$/]",
          message: "Move, empty and delete files through sinks/file/custody.ts.",
        },
      ],
    },
  },
  forbid(source, ownName),
  forbid(["sinks/**", "config/**"], ownName, unframed),
  forbid(["operators/**"], ownName, unframed, nodeModules),
  forbid(["examples/**", "bench/**", "docs/**"], internals),
  // chai asserts through getters, as in `expect(lines).to.be.empty`.
  { files: ["test/**"], rules: { "@typescript-eslint/no-unused-expressions": "off" } },
);
