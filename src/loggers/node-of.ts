import type { Frame } from "../lifecycle/frame.js";
import { originOf } from "../lifecycle/pipeline.js";
import type { Rule } from "../options/rule.js";
import type { Logger } from "./logger.js";
import type { LoggerNode } from "./logger-node.js";

/** The node behind a logger, which may come from another installed copy of the package. */
export function nodeOf(logger: Logger): LoggerNode {
  return originOf(logger.events$) as LoggerNode;
}

/** The node whose events a part is given, as far as that is known. */
export function loggerOf({ origin, pipeline }: Frame): LoggerNode | undefined {
  return (origin && "settings" in origin ? origin : pipeline.logger) as LoggerNode | undefined;
}

export const aLogger: Rule<Logger> = {
  allowed: "a logger",
  read: (value) => (value && nodeOf(value as Logger) ? (value as Logger) : undefined),
};
