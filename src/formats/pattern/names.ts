import { byLevel, type Level } from "../../events/level.js";
import { currentThread } from "../../loggers/current-thread.js";
import { hostName, processId, userName } from "../../runtime/host.js";
import type { Encoder } from "../format.js";
import { writeError } from "../write-error.js";
import { writePairs } from "../write-pairs.js";
import { baseName, type Getter, type Layout } from "./part.js";
import { dropSpaceAt, writeErrors, writeFields } from "./details.js";

const levelSpelt =
  (spell: (level: Level) => string) =>
  ({ levelNames }: Layout): Getter => {
    const names = { ...byLevel(spell), ...levelNames };
    return (event) => (event.lacks?.includes("level") ? undefined : names[event.level]);
  };

const fixed =
  (value: string | number): Getter =>
  () =>
    value;

/** The names that stand for one value, which a spec can then format. */
export const VALUE_NAMES: Readonly<Record<string, (layout: Layout) => Getter>> = {
  level: levelSpelt((level) => level),
  LEVEL: levelSpelt((level) => level.toUpperCase()),
  logger: () => (event) => event.logger,
  message(layout) {
    layout.messages++;
    return (event) => event.message;
  },
  verbosity: () => (event) => event.verbosity,
  file: (layout) => layout.site(({ file }) => baseName(file)),
  path: (layout) => layout.site(({ file }) => file),
  line: (layout) => layout.site(({ line }) => line),
  column: (layout) => layout.site(({ column }) => column),
  function: (layout) => layout.site((site) => site.function),
  pid: () => fixed(processId()),
  thread: () => (event) => (event.thread ?? currentThread)?.id ?? 0,
  threadName: () => (event) => {
    const thread = event.thread ?? currentThread;
    return thread?.name ?? thread?.id ?? "main";
  },
  host: () => fixed(hostName()),
  user: () => fixed(userName()),
};

/** The names that write for themselves. */
export const WRITER_NAMES: Readonly<Record<string, Encoder>> = {
  fields(out, { fields }, palette) {
    const start = out.length;
    writePairs(out, fields, palette?.faint);
    dropSpaceAt(out, start);
  },
  error: (out, { error }, palette) => error && writeError(out, error, palette, "", true),
  details(out, event, palette) {
    writeFields(out, event, palette);
    writeErrors(out, event, palette);
  },
  color: (out, { level }, palette) => palette && out.ascii(palette.levels[level][0]),
  "/color": (out, { level }, palette) => palette && out.ascii(palette.levels[level][1]),
};
