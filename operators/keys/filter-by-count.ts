import type { MonoTypeOperatorFunction } from "rxjs";
import { KeyTable } from "../../src/events/key-table.js";
import { createOperator } from "../create-operator.js";
import { keptKeyReader, type KeyOptions, NO_KEY } from "./key-options.js";

/** Passes an event if its number among those with its key, from 1, passes a test. */
export function filterByCount<T>(
  owner: string,
  passes: (count: number) => boolean,
  options: KeyOptions<T>,
): MonoTypeOperatorFunction<T> {
  const keyOf = keptKeyReader(owner, options.key);
  return createOperator<T>(owner, ({ emit }) => {
    const counters = new KeyTable(() => ({ count: 0 }), options.maxKeys);
    return {
      next(event) {
        const key = keyOf(event);
        if (key === NO_KEY || passes(++counters.get(key).count)) emit(event);
      },
    };
  });
}
