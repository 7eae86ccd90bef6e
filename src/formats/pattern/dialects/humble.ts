import type { Dialect } from "./dialect.js";

/** HumbleLogging */
export const humble: Dialect = {
  flags: {
    date: "{time:%F %T}",
    m: "{message}",
    lls: "{level}",
    name: "{logger}",
    filename: "{file}",
    file: "{path}",
    line: "{line}",
    func: "{function}",
    tid: "{thread}",
    pid: "{pid}",
  },
};
