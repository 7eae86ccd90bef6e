import type { MonoTypeOperatorFunction } from "rxjs";
import { readOptions, readValue } from "../src/options/read-options.js";
import { anInteger } from "../src/options/rule.js";
import { filterByCount } from "./keys/filter-by-count.js";
import { KEY_RULES, type KeyOptions } from "./keys/key-options.js";

/**
 * Passes over the first `n` events, and passes the rest.
 *
 *     source     -a-b-c-d-|
 *     afterN(2)  -----c-d-|
 *
 * @example log$.pipe(afterN(3, { key: byStatement }), toConsole())
 */
export function afterN<T>(n: number, options: KeyOptions<T> = {}): MonoTypeOperatorFunction<T> {
  readValue("afterN", "n", n, anInteger(0));
  return filterByCount<T>("afterN", (count) => count > n, readOptions("afterN", options, KEY_RULES));
}
