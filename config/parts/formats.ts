import * as rxlog from "../../index.js";
import { byLevel } from "../../src/events/level.js";
import { DIALECTS } from "../../src/formats/pattern/pattern.js";
import { boolean, choice, record, text } from "../shape.js";
import { timeZone } from "./common-shapes.js";
import { part } from "./part.js";

const time = { time: text, timeZone };
const keys = record({}, { time: text, level: text, logger: text, message: text, error: text });
const dialect = choice(Object.keys(DIALECTS) as (keyof typeof DIALECTS)[], "dialect");

export const FORMATS = {
  json: part(rxlog.json, {}, { ...time, keys, process: boolean, shape: choice(["rxlog", "pino"]) }),
  text: part(rxlog.text, {}, time),
  logfmt: part(rxlog.logfmt, {}, time),
  pattern: part(
    rxlog.pattern,
    { pattern: text },
    { dialect, timeZone, levels: record({}, { ...byLevel(() => text), verbose: text }) },
  ),
};
