import type { MonoTypeOperatorFunction } from "rxjs";
import { reportLoss } from "../../src/diagnostics/diagnostics.js";
import type { Frame } from "../../src/lifecycle/frame.js";
import { operate, type Operation, type Output } from "../../src/lifecycle/operate.js";
import { gateOf, markTransparent, setGate } from "../../src/loggers/level-gate.js";

/** What a step returns for an item that is not to pass. */
export const SKIP = Symbol();

export type Step<T> = (item: T) => T | typeof SKIP;

/** For an operator that keeps no state and changes no level. The level gate reaches the logger through it. */
export function transparent<T>(operator: MonoTypeOperatorFunction<T>): MonoTypeOperatorFunction<T> {
  const gated: MonoTypeOperatorFunction<T> = (source) => {
    const gate = gateOf(source);
    return gate ? setGate(operator(source), (threshold) => gated(gate(threshold))) : operator(source);
  };
  return markTransparent(gated);
}

/** A transparent operator that runs a step on each item. */
export function stateless<T>(name: string, step: Step<T>): MonoTypeOperatorFunction<T> {
  return transparent(operate<T, T>(name, applyStep(step)));
}

/** The same for a step that reads one event, also behind `batch`. */
export function forEachEvent<T, Event>(name: string, step: Step<Event>): MonoTypeOperatorFunction<T> {
  return stateless(name, stepForEachEvent(name, step));
}

export function applyStep<T>(step: Step<T>): (frame: Frame, output: Output<T>) => Operation<T> {
  return (_, output) => ({
    next(item) {
      const result = step(item);
      if (result !== SKIP) output.next(result);
    },
  });
}

/** Runs a step on each event of a batch. A throw costs only its event, and a batch with no event left does not pass. */
export function stepForEachEvent<T, Event>(name: string, step: Step<Event>): Step<T> {
  const visitOne = (item: unknown): unknown => {
    try {
      return visit(item);
    } catch (error) {
      reportLoss(name, error, 1);
      return SKIP;
    }
  };
  const visit = (item: unknown): unknown => {
    if (!Array.isArray(item)) return step(item as Event);
    const kept = item.map(visitOne).filter((each) => each !== SKIP);
    return kept.length > 0 || item.length === 0 ? kept : SKIP;
  };
  return visit as Step<T>;
}
