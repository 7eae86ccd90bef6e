import type { MonoTypeOperatorFunction } from "rxjs";
import { readOptions, readValue } from "../src/options/read-options.js";
import { anInteger } from "../src/options/rule.js";
import { filterByCount } from "./keys/filter-by-count.js";
import { KEY_RULES, type KeyOptions } from "./keys/key-options.js";

/**
 * Passes the first `n` events. Unlike `take`, it does not complete, so other keys still get their turn.
 *
 *     source     -a-b-c-d-|
 *     firstN(2)  -a-b-----|
 *
 * @example log$.pipe(firstN(3, { key: byStatement }), toConsole())
 */
export function firstN<T>(n: number, options: KeyOptions<T> = {}): MonoTypeOperatorFunction<T> {
  readValue("firstN", "n", n, anInteger(0));
  return filterByCount<T>("firstN", (count) => count <= n, readOptions("firstN", options, KEY_RULES));
}
