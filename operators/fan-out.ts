import type { MonoTypeOperatorFunction, OperatorFunction } from "rxjs";
import { Branch } from "../src/lifecycle/branch.js";
import { operate } from "../src/lifecycle/operate.js";
import { forEachDespiteExit } from "../src/lifecycle/dispatcher.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction, listOf } from "../src/options/rule.js";
import { checkOperators } from "../src/runtime/chain.js";

/**
 * Sends each event down every branch, and hands it on unchanged. An error in a branch is reported and stays there:
 * its sinks stay open, and the operators before them start afresh with the next event.
 * It ends when all the branches have drained.
 *
 *     source                         -i-e-|
 *       levelAtLeast("error"), sink  ---e-|
 *       sink                         -i-e-|
 *     fanOut(…)                      -i-e-|
 *
 * @example log$.pipe(fanOut(pipe(levelAtLeast("error"), toFile("errors.log")), toFile("all.log")))
 */
export function fanOut<T>(...branches: OperatorFunction<T, unknown>[]): MonoTypeOperatorFunction<T> {
  readValue("fanOut", "branches", branches, listOf(aFunction()));
  checkOperators(branches);
  return operate<T, T>(
    "fanOut",
    (frame, output) => {
      const live = branches.map((branch) => new Branch(frame, branch)).map((branch) => branch.start());
      const receivers = [...live, output];
      return {
        next: (item) => forEachDespiteExit(receivers, (receiver) => receiver.next(item)),
        close: () => live.forEach((branch) => branch.complete()),
        teardown: () => live.forEach((branch) => branch.unsubscribe()),
      };
    },
    { writes: true, staysOpen: true },
  );
}
