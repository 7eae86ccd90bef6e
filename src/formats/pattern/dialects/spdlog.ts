import { writeFieldList } from "../details.js";
import { parseLayout } from "../parse-layout.js";
import { baseName, printed, sequence } from "../part.js";
import { asStrftime, type Dialect, levelAs, type Meaning, siteAs } from "./dialect.js";

const longLevel = levelAs("trace debug info warning error critical");

/** The time since the previous event, in a unit of so many milliseconds. */
const elapsedIn =
  (unit: number): Meaning =>
  () => {
    let previous: number | undefined;
    return printed(({ time }) => {
      const elapsed = Math.max(0, time - (previous ?? time));
      previous = time;
      return Math.floor(Math.round(elapsed * 1000) / (unit * 1000));
    });
  };

export const spdlog: Dialect = {
  padding: { cutInMiddle: [] },
  flags: {
    ...asStrftime("aAbhBYmdHIMSpDxTXRr%"),
    C: "{time:%y}",
    c: "{time:%a %b %-d %T %Y}",
    e: "{time:%L}",
    f: "{time:%f}",
    F: "{time:%N}",
    E: "{time:%s}",
    z: "{time:%:z}",
    O: elapsedIn(1000),
    o: elapsedIn(1),
    i: elapsedIn(1e-3),
    u: elapsedIn(1e-6),
    v: "{message}",
    n: "{logger}",
    l: longLevel,
    L: levelAs("T D I W E C"),
    s: "{file}",
    g: "{path}",
    "#": "{line}",
    "!": "{function}",
    "@": siteAs(({ file, line }) => `${file}:${line}`),
    t: "{thread}",
    P: "{pid}",
    "&"({ layout }) {
      layout.fieldLists++;
      return writeFieldList;
    },
    "^": "{color}",
    $: "{/color}",
    "+": (reading) =>
      sequence([
        ...parseLayout("[{time}] ", reading.layout),
        printed(({ logger }) => logger && `[${logger}] `),
        ...parseLayout("[{color}", reading.layout),
        longLevel(reading),
        ...parseLayout("{/color}] ", reading.layout),
        printed(({ site }) => site && `[${baseName(site.file)}:${site.line}] `),
        ...parseLayout("{message}", reading.layout),
      ]),
  },
};
