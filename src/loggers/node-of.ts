import { originOf } from "../lifecycle/pipeline.js";
import type { Rule } from "../options/rule.js";
import type { Logger } from "./logger.js";
import type { LoggerNode } from "./logger-node.js";

/** The node behind a logger, which may come from another installed copy of the package. */
export function nodeOf(logger: Logger): LoggerNode {
  return originOf(logger.events$) as LoggerNode;
}

export const aLogger: Rule<Logger> = {
  allowed: "a logger",
  read: (value) => (value && nodeOf(value as Logger) ? (value as Logger) : undefined),
};
