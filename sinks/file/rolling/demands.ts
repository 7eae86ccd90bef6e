import { reportFailure } from "../../../src/diagnostics/diagnostics.js";
import { afterDispatch } from "../../../src/lifecycle/dispatcher.js";
import type { Surroundings } from "./rolling-file.js";

/** Runs `rotate` whenever `rotateOn` emits, until the returned function is called. */
export function onDemand({ frame, settings }: Surroundings, rotate: () => void): () => void {
  let stopped = false;
  const subscription = settings.rotateOn?.subscribe({
    next: () => afterDispatch(() => stopped || frame.run(rotate)),
    error: (error: unknown) => reportFailure(frame.name, error),
  });
  return () => {
    stopped = true;
    subscription?.unsubscribe();
  };
}
