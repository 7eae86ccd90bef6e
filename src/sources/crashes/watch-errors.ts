import { isError } from "../../capture/kinds.js";
import { atExit } from "../../lifecycle/exit.js";
import { flushAndWait } from "../../lifecycle/flush.js";
import { isAnyWorkOpen } from "../../lifecycle/registry.js";
import { drainOperators } from "../../lifecycle/rxjs/drain-at-end.js";
import { onNextTurn, realNow } from "../../runtime/real-timers.js";
import type { Watch } from "./watch.js";

const REJECTION = "unhandledRejection";

const detailOf = (thrown: unknown): unknown => (isError(thrown) ? thrown : { reason: thrown });

export function watchPage(watch: Watch): void {
  const stop = new AbortController();
  addEventListener(
    "error",
    ({ error, message }) => watch.report("error", "uncaught error", detailOf(error ?? message)),
    stop,
  );
  addEventListener(
    "unhandledrejection",
    ({ reason }) => watch.report("error", "unhandled rejection", detailOf(reason)),
    stop,
  );
  watch.add(() => stop.abort());
}

export function watchWarnings(watch: Watch): void {
  watch.on("warning", (warning: Error) => watch.report("warn", "process warning", detailOf(warning)));
}

export function watchErrors(watch: Watch): void {
  watch.on("uncaughtExceptionMonitor", (error: unknown, origin: string) => {
    const survives = process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback?.();
    watch.report(
      survives ? "error" : "fatal",
      origin === REJECTION ? "unhandled rejection" : "uncaught exception",
      detailOf(error),
    );
    if (survives || !watch.linger) return;
    drainOperators();
    if (isAnyWorkOpen()) putOffCrash(error, watch.linger);
  });
  shadowRejectionListeners(watch);
}

/** Handles an uncaught error for as long as the sinks need, and then throws it again with nobody to catch it. */
function putOffCrash(error: unknown, linger: number): void {
  const deadline = realNow() + linger;
  let unsent = true;
  process.on("uncaughtException", () => (unsent = true));
  // The program runs on meanwhile, and must not pass for a success by ending first.
  const cancel = atExit("summary", () => {
    console.error(error);
    process.exitCode ||= 1;
  });
  const crash = (): never => {
    cancel();
    process.removeAllListeners("uncaughtExceptionMonitor").removeAllListeners("uncaughtException");
    throw error;
  };
  void (async () => {
    // A further crash is waited for too, in what time is left.
    for (await undefined; unsent && realNow() < deadline; await flushAndWait(deadline - realNow())) unsent = false;
    onNextTurn(crash);
  })();
}

/** A listener of ours would keep a rejection from ending the process, so there is one only beside the application's. */
function shadowRejectionListeners(watch: Watch): void {
  const onRejection = (reason: unknown): void => watch.report("error", "unhandled rejection", detailOf(reason));
  const others = (): number => process.listeners(REJECTION).filter((each) => each !== onRejection).length;
  const shadow = (count: number): void => {
    const present = process.listeners(REJECTION).includes(onRejection);
    if (count > 0 && !present) process.prependListener(REJECTION, onRejection);
    if (count === 0 && present) process.off(REJECTION, onRejection);
  };
  const isOthers = (event: string, listener: unknown): boolean => event === REJECTION && listener !== onRejection;
  shadow(others());
  watch.on("newListener", (event: string, listener: unknown) => isOthers(event, listener) && shadow(1));
  watch.on("removeListener", (event: string, listener: unknown) => isOthers(event, listener) && shadow(others()));
  watch.add(() => shadow(0));
}
