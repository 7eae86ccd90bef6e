import type { MonoTypeOperatorFunction, OperatorFunction } from "rxjs";
import { Branch } from "../src/lifecycle/branch.js";
import { operate } from "../src/lifecycle/operate.js";
import { expectSubscription } from "../src/lifecycle/expect-subscription.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction, listOf } from "../src/options/rule.js";

/**
 * Sends each event down every branch, and hands it on unchanged. An error in a branch is reported and stays there:
 * that branch starts afresh with the next event. It ends when all the branches have drained.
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
  return (source) => {
    const subscribed = expectSubscription("fanOut", source);
    return operate<T, T>(source, (subscriber) => {
      subscribed?.();
      let draining = branches.length + 1;
      let passEndOn: () => void;
      const done = (): void => (--draining === 0 ? passEndOn() : undefined);
      const live = branches.map((branch) => new Branch("fanOut", branch, { done })).map((branch) => branch.start());
      const end = (passOn: () => void): void => {
        passEndOn = passOn;
        for (const branch of live) branch.complete();
        done();
      };
      return {
        next(item) {
          for (const branch of live) branch.next(item);
          subscriber.next(item);
        },
        error: (error) => end(() => subscriber.error(error)),
        complete: () => end(() => subscriber.complete()),
        teardown: () => live.forEach((branch) => branch.unsubscribe()),
      };
    });
  };
}
