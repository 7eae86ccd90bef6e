import { nodeProcess } from "../../runtime/builtin.js";
import { onNextTurn } from "../../runtime/real-timers.js";
import { shared } from "../../runtime/shared.js";
import { afterDispatch } from "../dispatcher.js";
import { atExit, exit } from "../exit.js";
import { needsDraining } from "./drain.js";
import { drainOperators } from "./drain-at-end.js";
import { type Stage, stages } from "./stage.js";

/** Drains RxJS's operators when a process ends. */
export interface ProgramEnd {
  /** Listens for the end while there are any such operators, and only then. */
  update(): void;
  /** An event has entered an operator during the exit, as from a later `exit` listener. */
  drainLateEvents(): void;
}

/** Draining may wake the event loop, so with a `beforeExit` listener that logs, the program might never end. */
const MAX_NATURAL_ENDS = 10;

const state = shared("program end", () => ({
  stopListening: undefined as (() => void) | undefined,
  naturalEnds: 0,
  isDrainDue: false,
}));

function drainAtNaturalEnd(): void {
  if (state.naturalEnds++ >= MAX_NATURAL_ENDS) return;
  const hasDrained = drainOperators();
  // Work that needs only promises does not wake the event loop, and without that Node would not emit `beforeExit` again.
  const isUnfinished = (stage: Stage): boolean =>
    stage.isBusy() || (needsDraining(stage) && stage.reachesDestination());
  if ((hasDrained || state.naturalEnds === 1) && [...stages.operators].some(isUnfinished)) onNextTurn(() => {});
}

function drainAtExit(): void {
  state.isDrainDue = true;
  try {
    drainOperators({ isLastChance: true });
  } finally {
    state.isDrainDue = false;
  }
}

/** Both listeners go first, so that the sinks are drained after they have been given the operators' events. */
function listen(): () => void {
  const cancel = atExit("drain", drainAtExit, { first: true });
  nodeProcess?.prependListener("beforeExit", drainAtNaturalEnd);
  return () => {
    cancel();
    nodeProcess?.off("beforeExit", drainAtNaturalEnd);
  };
}

export const programEnd: ProgramEnd | undefined = {
  update() {
    // A task that is registered during the exit would run in it, and `drainLateEvents` already does that job.
    if (exit.begun) return;
    if (stages.operators.size > 0) {
      state.stopListening ??= listen();
    } else {
      state.stopListening?.();
      state.stopListening = undefined;
    }
  },

  drainLateEvents() {
    if (state.isDrainDue) return;
    state.isDrainDue = true;
    afterDispatch(drainAtExit);
  },
};
