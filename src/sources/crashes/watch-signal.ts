import { exitBy } from "../../lifecycle/exit.js";
import { flushAndWait } from "../../lifecycle/flush.js";
import { drainSynchronously, isAnyWorkOpen } from "../../lifecycle/registry.js";
import { drainOperators } from "../../lifecycle/rxjs/drain-at-end.js";
import { onNextTurn } from "../../runtime/real-timers.js";
import type { Watch } from "./watch.js";

/** How long a signal's end waits for network sinks, unless `linger` says. */
const DEFAULT_LINGER = 2000;

/**
 * Logs a signal, and drains before it ends the process. Other listeners often clean up, take themselves off and raise
 * the signal again, some only if they are the last. So they find us gone while they run, yet what they raise is caught.
 */
export function watchSignal(watch: Watch, signal: NodeJS.Signals): void {
  /** `"relayed"`: a listener has left since the signal came, so its next coming is the same one, raised again. */
  let state: "quiet" | "handled" | "relayed" | "draining" | "over" = "quiet";
  /** A `once` listener that ran ahead of ours has gone by the time that we count. */
  let justLeft = false;

  function listen(): void {
    if (!watch.closed && state !== "over" && !process.listeners(signal).includes(onSignal))
      process.prependListener(signal, onSignal);
  }

  function end(): void {
    if (state === "over") return;
    state = "over";
    exitBy(() => process.off(signal, onSignal).kill(process.pid, signal));
  }

  function onSignal(): void {
    if (state === "draining") return end();
    const alone = process.listenerCount(signal) <= 1;
    const handled = !alone || justLeft;
    if (state !== "relayed") watch.report(handled ? "warn" : "fatal", "received {signal}", { signal });
    if (!handled) drainOperators();
    drainSynchronously();
    state = !handled ? "draining" : justLeft ? "relayed" : "handled";
    if (handled) {
      if (!alone) process.off(signal, onSignal);
      void Promise.resolve().then(listen);
      process.off("beforeExit", awaitSignal).once("beforeExit", awaitSignal);
    } else if (isAnyWorkOpen()) {
      void flushAndWait(watch.linger ?? DEFAULT_LINGER).then(end);
    } else {
      end();
    }
  }

  function onRemoval(event: string | symbol, listener: unknown): void {
    if (event !== signal || listener === onSignal) return;
    justLeft = true;
    void Promise.resolve().then(() => (justLeft = false));
    if (state === "handled") state = "relayed";
    // This has Node catch it again with no listener in sight. It is emitted from the event loop, when we are back.
    if (state === "relayed" && process.listenerCount(signal) === 0)
      (process as NodeJS.EventEmitter).emit("newListener", signal, onSignal);
  }

  /** A signal that is raised again as the program's last act is heard only if the event loop turns once more. */
  function awaitSignal(): void {
    if (state === "relayed") onNextTurn(() => {});
  }

  watch.on(signal, onSignal);
  watch.on("newListener", (event: string, listener: unknown) => {
    if (event === signal && listener !== onSignal && state === "relayed") state = "handled";
  });
  // Behind Node's own listener, which stops catching a signal that has no listeners.
  process.on("removeListener", onRemoval);
  watch.add(() => process.off("removeListener", onRemoval).off("beforeExit", awaitSignal));
}
