import { type MonoTypeOperatorFunction, Observable } from "rxjs";
import { originOf, setOrigin } from "../src/lifecycle/pipeline.js";
import { gateOf, markTransparent, setGate } from "../src/loggers/level-gate.js";

/**
 * Passes all on, and hands `arm` what completes each subscription. `arm` returns its teardown. Unlike `takeUntil`, it
 * lets a threshold behind it reach the logger.
 */
export function endable<T>(arm: (end: () => void) => () => void): MonoTypeOperatorFunction<T> {
  const operator: MonoTypeOperatorFunction<T> = (source) => {
    const output = new Observable<T>((subscriber) => {
      source.subscribe(subscriber);
      return arm(() => subscriber.complete());
    });
    const gate = gateOf(source);
    if (gate) setGate(output, (threshold) => operator(gate(threshold)));
    return setOrigin(output, originOf(source));
  };
  return markTransparent(operator);
}
