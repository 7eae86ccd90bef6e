import { join } from "node:path";
import { root, start, until } from "../support/index.js";

export const main = join(root, "dist/node/cli.js");

export function run(args, input) {
  const { child, done } = start(process.execPath, [main, ...args]);
  child.stdin.on("error", () => {}).end(input);
  return done;
}

export const TIME = Date.parse("2026-03-01T09:30:00Z");

export const lineOf = (ms, record) =>
  `${JSON.stringify({ time: new Date(TIME + ms).toISOString(), level: "info", ...record })}\n`;

/** Starts `rxlog view`. `ask` resolves with an answer's JSON, or with the text of a refusal. */
export async function startView(args = [], { flags = [], command = main } = {}) {
  const { child, output, done } = start(process.execPath, [...flags, command, "view", "-z", "UTC", ...args]);
  await until(() => output.stdout.includes("\n"));
  const address = output.stdout.trim();
  async function ask(name, query) {
    const response = await fetch(`${address}${name}?${new URLSearchParams(query)}`);
    return response.ok ? response.json() : response.text();
  }
  const snapshot = (query = {}) => ask("snapshot", { count: 50, ...query });
  const lanes = async (query = {}) => (await snapshot({ tab: "marbles", ...query })).diagram.lanes;
  return { child, done, address, port: Number(new URL(address).port), ask, snapshot, lanes };
}
