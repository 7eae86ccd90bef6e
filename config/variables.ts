import { show } from "../src/options/read-options.js";
import { hostName, processId } from "../src/runtime/host.js";
import { aTimePattern, timeFormatter } from "../src/time/strftime.js";
import { LOCAL } from "../src/time/zone.js";
import { Mistake, type Path } from "./config-error.js";

const VARIABLE = /\$\$\{|\$\{([^{}]{0,1000})\}/g;

export const hasVariable = (value: unknown): value is string => typeof value === "string" && value.includes("${");

/** Makes a text stay as it is. */
export const escapeVariables = (text: string): string => text.replaceAll("${", () => "$${");

/**
 * Fills in `${NAME}` and `${NAME:-default}` from the environment, `${@pid}`, `${@host}`, and `${@time:%F}` with the
 * time at which the config was first applied.
 */
export function expandVariables(text: string, path: Path, started: number): string {
  return text.replace(VARIABLE, (source, inside: string | undefined) => {
    if (inside === undefined) return "${";
    if (inside === "@pid") return String(processId());
    if (inside === "@host") return hostName();
    const time = inside.startsWith("@time:") && aTimePattern.read(inside.slice("@time:".length));
    if (time) return timeFormatter(time, LOCAL)(started);
    const [, name, fallback] = /^\s*(\w+)\s*(?::-(.*))?$/s.exec(inside) ?? [];
    if (name === undefined)
      throw new Mistake(
        `${show(source)} is not \${NAME}, \${NAME:-default}, \${@pid}, \${@host} or \${@time:FLAGS}`,
        path,
      );
    const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    if ((value ?? fallback) === undefined)
      throw new Mistake(`the variable ${name} is not set. Set it, or write \${${name}:-default}`, path);
    return value || (fallback ?? "");
  });
}
