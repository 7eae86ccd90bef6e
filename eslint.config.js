import { builtinModules } from "node:module";
import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

/** Imports run down this list only. */
const layers = ["cli", "config", "(index|browser)\\.js", "sinks", "operators", "src"];

const upward = (layer) => ({
  regex: `^(\\.\\./)+(${layers.slice(0, layers.indexOf(layer)).join("|")})(/|$)|^rxlog(/|$)`,
  message: `Imports run down only: ${layers.join(" > ")}.`,
});
const rxjsInternals = { regex: "^rxjs/(internal|dist|src)", message: "Use the public exports of RxJS." };
const nodeModules = { regex: `^(node:|(${builtinModules.join("|")})$)`, message: "Operators use no Node module." };
const internals = {
  regex: `^(\\.\\./)+(dist|${layers.join("|")})(/|$)`,
  message: "Import rxlog by its public entries.",
};
const forbid = (files, ...patterns) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [...patterns, rxjsInternals] }] },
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
    files: ["*.ts", "{src,operators,sinks,config,cli}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  forbid(["config/**"], upward("config")),
  forbid(["index.ts", "browser.ts"], { regex: "^\\./(cli|config)/", message: "The main entry stays light." }),
  forbid(["sinks/**"], upward("sinks")),
  forbid(["operators/**"], upward("operators"), nodeModules),
  forbid(["src/**"], upward("src")),
  forbid(["examples/**", "bench/**", "docs/**"], internals),
  // chai asserts through getters, as in `expect(lines).to.be.empty`.
  { files: ["test/**"], rules: { "@typescript-eslint/no-unused-expressions": "off" } },
);
