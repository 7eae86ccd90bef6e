import { LEVEL_NAMES } from "../../src/events/level.js";
import { aDuration, aSize } from "../../src/options/quantities.js";
import { readValue } from "../../src/options/read-options.js";
import { anInteger } from "../../src/options/rule.js";
import { aZone } from "../../src/time/zone.js";
import { checked, choice, quantity, text } from "../shape.js";

export const level = choice(LEVEL_NAMES, "level");
export const count = quantity(anInteger(1), { type: "integer", minimum: 1 });
export const countOrZero = quantity(anInteger(0), { type: "integer", minimum: 0 });
export const size = quantity<number | string>(aSize, { type: ["number", "string"], examples: ["10MB"] });
export const duration = quantity<number | string>(aDuration, {
  type: ["number", "string"],
  examples: ["250ms", "30d"],
});
export const timeZone = checked(text, (name) => readValue("timeZone", "it", name, aZone));
