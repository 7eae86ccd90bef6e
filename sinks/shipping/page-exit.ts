import { flushAll } from "../../src/lifecycle/registry.js";
import { drainOperators } from "../../src/lifecycle/rxjs/drain-at-end.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";

let leaving = false;

/** True for the rest of the task in which the page was hidden. `pagehide` can come while it still counts as visible. */
export const isPageLeaving = (): boolean => leaving;

/** In a browser, tells a sink that the page has been hidden, which may be the last that it hears. */
export class PageExit {
  private readonly waiting = new Set<() => void>();

  constructor() {
    globalThis.document?.addEventListener?.("visibilitychange", this.onChange);
    if (globalThis.document) globalThis.addEventListener?.("pagehide", this.onChange);
  }

  /** Resolves when `work` does, or when the page is hidden. */
  unlessLeaving(work: Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      if (leaving) resolve();
      else this.waiting.add(resolve);
      void work.then(() => (this.waiting.delete(resolve), resolve()));
    });
  }

  stop(): void {
    globalThis.document?.removeEventListener?.("visibilitychange", this.onChange);
    if (globalThis.document) globalThis.removeEventListener?.("pagehide", this.onChange);
  }

  private readonly onChange = ({ type }: Event): void => {
    if (type !== "pagehide" && document.visibilityState !== "hidden") return;
    leaving = true;
    afterRealDelay(0, () => (leaving = false));
    for (const resolve of this.waiting) resolve();
    this.waiting.clear();
    // A page that is only hidden may well go on, and draining would reset the state of RxJS's operators.
    if (type === "pagehide") drainOperators();
    flushAll();
  };
}
