import { Observable, type Subscriber } from "rxjs";
import type { LogEvent } from "../events/log-event.js";
import { reportDropped, reportFailure } from "../diagnostics/diagnostics.js";
import { atExit } from "../lifecycle/exit.js";
import { Frame, type Work } from "../lifecycle/frame.js";
import { dispatcher, forEachDespiteExit } from "../lifecycle/dispatcher.js";
import { readValue } from "../options/read-options.js";
import { either, withMethods } from "../options/rule.js";
import { endingOf, hasEnded } from "./port-ending.js";
import {
  isPortMessage,
  type Port,
  type PortMessage,
  SENT,
  TAKEN,
  unpackEvents,
  untaken,
  writeOff,
} from "./port-message.js";

const NAME = "fromPort";

/**
 * The events that `toPort` sends from another thread or process, in their order. It completes when the other side has
 * gone, and leaves all other messages alone.
 *
 * @example merge(log$, fromPort(worker)).pipe(toRollingFile("logs/app.log"))
 */
export function fromPort(port: Port): Observable<LogEvent> {
  const aPort = either(
    withMethods<NodeJS.EventEmitter>("a Worker, a process", "on", "off"),
    withMethods<EventTarget>("a MessagePort", "addEventListener"),
  );
  const source = readValue(NAME, "port", port, aPort);

  return new Observable((subscriber) => {
    if (hasEnded(port)) return subscriber.complete();
    const onMessage = receiver(subscriber, port);
    const onEnd = (): void => subscriber.complete();
    const ending = endingOf(port);
    if ("on" in source) {
      source.on("message", onMessage).on(ending, onEnd);
      return () => source.off("message", onMessage).off(ending, onEnd);
    }
    const onEvent = (event: Event): void => onMessage((event as MessageEvent).data);
    source.addEventListener("message", onEvent);
    (source as Partial<MessagePort>).start?.();
    return () => source.removeEventListener("message", onEvent);
  });
}

/** Emits the events of each message. Those that the other side is known to have logged are waited for, or counted. */
function receiver(subscriber: Subscriber<LogEvent>, port: Port): (message: unknown) => void {
  const frame = new Frame(NAME);
  /** A thread's counts, and for each flush how far they had got. */
  let counts: Int32Array | undefined;
  let awaited: { readonly work: Work; readonly counts: Int32Array; readonly upTo: number }[] = [];
  /** Open while a process has said that more is coming. */
  let promised: Work | undefined;

  function flush(): void {
    if (counts && untaken(counts) > 0)
      awaited.push({ work: frame.beginWork(), counts, upTo: Atomics.load(counts, SENT) });
  }

  function discard(): number {
    if (promised?.isOpen) reportFailure(NAME, new Error("the other side's last events have not arrived"));
    return counts ? writeOff(counts) : 0;
  }

  function receive({ events: text, taken, upTo }: PortMessage): void {
    const events = unpackEvents(text);
    if (taken && upTo !== undefined) {
      // A gap is what came while only the program's own listeners heard the port.
      reportDropped(NAME, writeOff((counts = taken), upTo) - events.length);
    } else if (taken) {
      // From release 1, which sends no count.
      Atomics.add(taken, TAKEN, events.length);
    }
    forEachDespiteExit(events, (event) => subscriber.next(event));
  }

  frame.keepsProcessAlive = false;
  frame.addBuffer({ flush, discard });
  subscriber.add(() => {
    if (counts) countWhatIsLeft(port, counts);
    counts = undefined;
    frame.abandon();
    frame.end();
  });

  return (message) => {
    if (!isPortMessage(message)) return;
    const previous = promised;
    promised = message.more ? frame.beginWork() : undefined;
    frame.run(() => receive(message), previous ?? awaited[0]?.work ?? dispatcher);
    previous?.end();
    for (const each of awaited) if (untaken(each.counts, each.upTo) === 0) each.work.end();
    awaited = awaited.filter(({ work }) => work.isOpen);
  };
}

const watched = new WeakSet<Port>();

/** Another subscriber may yet read what a thread goes on sending. What none has read by the end is counted. */
function countWhatIsLeft(port: Port, counts: Int32Array): void {
  if (watched.has(port)) return;
  watched.add(port);
  const count = (): void => (cancel(), reportDropped(NAME, writeOff(counts)));
  const cancel = atExit("drain", count);
  if (hasEnded(port)) count();
  else (port as Partial<NodeJS.EventEmitter>).once?.(endingOf(port), count);
}
