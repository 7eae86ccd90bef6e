import type { Observable, OperatorFunction } from "rxjs";
import { Branch } from "../src/lifecycle/branch.js";
import { reportFailure } from "../src/diagnostics/diagnostics.js";
import { operate } from "../src/lifecycle/operate.js";
import { afterDispatch } from "../src/lifecycle/dispatcher.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction, anObservable } from "../src/options/rule.js";
import { Queue } from "../src/queue/queue.js";

const NAME = "switchPipeline";

/** How many events may wait for the first settings. */
const EARLY_CAPACITY = 10_000;

/**
 * Runs events through the operators that `build` makes of the latest settings. Unlike with `switchMap`, the old
 * operators are completed, so they give up what they hold and no event is lost or doubled. Events wait for the first
 * settings. If `build` throws, that is reported and the old operators stay.
 *
 *     settings$                                "warn"--"debug"--
 *     source                                   -d-w-----d-w-|
 *     switchPipeline(settings$, levelAtLeast)  ---w-----d-w-|
 *
 * @example log$.pipe(switchPipeline(level$, (level) => pipe(levelAtLeast(level), toConsole())))
 */
export function switchPipeline<Settings, T, R>(
  settings$: Observable<Settings>,
  build: (settings: Settings) => OperatorFunction<T, R>,
): OperatorFunction<T, R> {
  readValue(NAME, "settings$", settings$, anObservable());
  readValue(NAME, "build", build, aFunction());

  return operate<T, R>(
    NAME,
    (frame, output) => {
      /** The current branch, and the old ones that are still draining. */
      const branches = new Set<Branch<T, R>>();
      let current: Branch<T, R> | undefined;
      let ended = false;
      const early = new Queue<T>(frame, { capacity: EARLY_CAPACITY, awaited: false }, ([item], job) => {
        current!.next(item!);
        job.done();
      });
      early.pause();

      function retire(): void {
        const old = current;
        current = undefined;
        old?.complete(() => branches.delete(old));
      }

      function switchTo(settings: Settings): void {
        if (ended) return;
        const branch = new Branch(frame, build(settings), (value) => output.next(value));
        branches.add(branch);
        // Opening and closing may emit into the source, and that has to wait too.
        early.pause();
        retire();
        current = branch.start();
        early.resume();
      }

      const following = settings$.subscribe({
        next(settings) {
          const run = (): void => frame.run(() => switchTo(settings));
          // A switch that an event sets off waits until that event has left the old operators.
          if (current) afterDispatch(run);
          else run();
        },
        error: (error: unknown) => reportFailure(NAME, error),
      });
      return {
        next: (item) => (current ? current.next(item) : void early.push(item)),
        close() {
          ended = true;
          retire();
        },
        teardown() {
          ended = true;
          following.unsubscribe();
          branches.forEach((branch) => branch.unsubscribe());
        },
      };
    },
    { staysOpen: true },
  );
}
