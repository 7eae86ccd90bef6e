import { Writable } from "node:stream";
import { rankOf } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { withinContext } from "../loggers/create-event.js";
import { dispatch } from "../loggers/dispatch.js";
import { log } from "../root/log.js";
import type { Logger } from "../loggers/logger.js";
import { aLogger, nodeOf } from "../loggers/node-of.js";
import { admits } from "../loggers/threshold.js";
import { readValue } from "../options/read-options.js";
import { LineParser } from "./line-parser.js";
import { USUAL } from "./parse-line.js";

/**
 * A writable stream whose lines become a logger's events, with their own time and level. A line's logger name is
 * put under the logger's, and it gets the fields of the context in which it was written. Any other line passes as text.
 * It is synchronous, so nothing waits in it at exit.
 *
 * @example const legacy = pino(logWritable(log.child("legacy")))
 */
export function logWritable(logger: Logger = log): Writable {
  const base = nodeOf(readValue("logWritable", "logger", logger, aLogger));
  const take = (event: LogEvent): void => {
    const name = [base.name, event.logger].filter((part) => part !== "").join(".");
    const node = base.nearest(name);
    if (!admits(node, node, rankOf(event.level))) return;
    const { fields } = withinContext(node, { fields: event.fields, size: 0 })!;
    dispatch(node, { ...event, logger: name, fields });
  };
  const parser = new LineParser(take, { ...USUAL, isLive: true });
  return new Writable({
    decodeStrings: false,
    write(chunk: string | Buffer, _, done) {
      parser.write(chunk);
      parser.reader.release();
      done();
    },
    final(done) {
      parser.end();
      done();
    },
  });
}
