import { Observable, type OperatorFunction } from "rxjs";
import { Branch } from "../src/lifecycle/branch.js";
import { reportFailure } from "../src/diagnostics/diagnostics.js";
import { OFF, RANKS, TRACE } from "../src/events/level.js";
import { operate } from "../src/lifecycle/operate.js";
import { afterDispatch } from "../src/lifecycle/dispatcher.js";
import { originOf, setOrigin } from "../src/lifecycle/pipeline.js";
import { gateOf, setGate } from "../src/loggers/level-gate.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction, anObservable } from "../src/options/rule.js";
import { Queue } from "../src/queue/queue.js";
import { applyOperator } from "../src/runtime/chain.js";
import { selectLevels } from "./stateless/select-levels.js";

const NAME = "switchPipeline";

/** How many events may wait for the first settings. */
const EARLY_CAPACITY = 10_000;

/**
 * Runs events through the operators that `build` makes of the latest settings. Unlike with `switchMap`, the old
 * operators are completed, so they give up what they hold and no event is lost or doubled. Events wait for the first
 * settings. If `build` throws, that is reported and the old operators stay. A level operator at the head of the new
 * operators stops calls at the logger, as it does outside a `switchPipeline`.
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
  const latest$ = readValue(NAME, "settings$", settings$, anObservable<Settings>());
  readValue(NAME, "build", build, aFunction());

  return (source) =>
    operate<T, R>(
      NAME,
      (frame, output, switchSource) => {
        const gate = gateOf(source);
        /** The lowest rank that the logger has been asked for. */
        let threshold = TRACE;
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
          const operator = build(settings);
          let wanted: number | undefined;
          const want = (rank: number): void => {
            wanted = Math.min(wanted ?? OFF, rank);
            // An operator may subscribe to its input again later, for lower levels.
            if (branch === current) askLoggerFor(wanted);
          };
          const gated: OperatorFunction<T, R> = (input) => applyOperator(operator, withGate(input, TRACE, want));
          const branch: Branch<T, R> = new Branch(frame, gate ? gated : operator, (value) => output.next(value));
          branches.add(branch);
          // Opening and closing may emit into the source, and that has to wait too.
          early.pause();
          retire();
          current = branch.start();
          early.resume();
          askLoggerFor(wanted ?? TRACE);
        }

        function askLoggerFor(rank: number): void {
          if (!gate || rank === threshold) return;
          threshold = rank;
          switchSource(gate(rank));
        }

        const following = latest$.subscribe({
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
    )(source);
}

/** A branch's input from a rank up. It has a level gate, and tells `want` the rank of each subscription. */
function withGate<T>(input: Observable<T>, threshold: number, want: (rank: number) => void): Observable<T> {
  // The logger may still send lower events, for another subscription or from before the switch.
  const selected = threshold > TRACE ? selectLevels<T>(NAME, RANKS.slice(threshold))(input) : input;
  const stream = new Observable<T>((subscriber) => {
    want(threshold);
    return selected.subscribe(subscriber);
  });
  return setGate(setOrigin(stream, originOf(input)), (higher) => withGate(input, Math.max(threshold, higher), want));
}
