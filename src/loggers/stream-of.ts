import { Observable } from "rxjs";
import { TRACE } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { currentPipeline, setOrigin } from "../lifecycle/pipeline.js";
import { setGate } from "./level-gate.js";
import type { LoggerNode } from "./logger-node.js";

/** The hot, synchronous stream of a node's events and those under it, from a rank up. */
export function streamOf(node: LoggerNode, threshold = TRACE): Observable<LogEvent> {
  const stream = new Observable<LogEvent>((observer) => {
    if (node.closed) return observer.complete();
    const pipeline = currentPipeline();
    pipeline?.taps.push(observer);
    const stop = node.listen({ observer, threshold, pipeline });
    if (!node.parent) node.settings.onSubscribe?.();
    return stop;
  });
  return setGate(setOrigin(stream, node), (higher) => streamOf(node, Math.max(threshold, higher)));
}
