import type { Site } from "../events/log-event.js";
import { builtin } from "../runtime/builtin.js";

/** V8's `at name (place)` and `at place`, then Firefox's and Safari's `name@place`. */
const FRAME = /^\s*at (?:async )?(?:(?![/\\]|\w+:)(.*?) \((.*)\)|(.*))$|^([^@]*)@(.*)$/;

/** The site of one line of a stack, or `undefined` if it is none or lies inside the runtime. */
export function parseFrame(frame: string): Site | undefined {
  const match = FRAME.exec(frame);
  const [, place, line, column] = /^(.+):(\d+):(\d+)$/.exec(match?.[2] ?? match?.[3] ?? match?.[5] ?? "") ?? [];
  if (!match || !place || /^(node:|ext:|eval at )/.test(place)) return undefined;
  const name = (match[1] ?? match[4] ?? "").replace(/^(?:Object|Module)\.|^async\*| \[as .*\]$|\/<.*/g, "");
  const site = { file: pathOf(place), line: Number(line), column: Number(column) };
  return name === "" || name.endsWith("<anonymous>") ? site : { ...site, function: name };
}

export function pathOf(place: string): string {
  try {
    return (place.startsWith("file:") && builtin("url")?.fileURLToPath(place)) || place;
  } catch {
    return place;
  }
}
