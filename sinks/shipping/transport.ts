import type { Level } from "../../src/events/level.js";
import type { LogEvent } from "../../src/events/log-event.js";
import type { Format } from "../../src/formats/format.js";
import { realDate } from "../../src/runtime/real-timers.js";
import type { SendError } from "./errors.js";

/** An event that is ready to be sent. The level lets a full queue drop the least severe. */
export interface EncodedEvent {
  readonly level: Level;
  /** Its number among the events of its source. */
  readonly serial: number;
  readonly text: string;
  /** The size of the text in UTF-8, or of the event by an estimate. */
  readonly bytes: number;
  /** The event itself, for a transport with no format. */
  readonly event: LogEvent | undefined;
}

/** Where the events of a batch come from: this sink, or an earlier one whose spool is being sent. */
export interface Source {
  /** Unique in the world. With an event's serial, it is the event's id. */
  readonly token: string;
  /** What the transport of that sink noted about itself. */
  readonly note: string | undefined;
  readonly spooled: boolean;
}

/** 32 hex digits that nobody else has. They start with the time, so tokens sort by age. */
export function newToken(): string {
  const random = Array.from(crypto.getRandomValues(new Uint8Array(10)), (byte) => byte.toString(16).padStart(2, "0"));
  return realDate().toString(16).padStart(12, "0") + random.join("");
}

export const timeOf = (token: string): number => parseInt(token.slice(0, 12), 16);

export const idOf = ({ token }: Source, { serial }: EncodedEvent): string => `${token}-${serial}`;

/** One try at sending. */
export interface Attempt {
  readonly source: Source;
  /** The most bytes that a request for several events may have. */
  readonly limit: number;
  /** Aborts when the time is up, or the sink gives up. A transport that has to wait must ask for it. */
  signal(): AbortSignal;
}

/** Some events of a request that did not arrive, in their order. */
export interface Failure {
  readonly error: SendError;
  readonly events: readonly EncodedEvent[];
}

/** What became of a request that did not simply succeed. The events that no failure has, arrived. */
export interface Receipt {
  readonly failures?: readonly Failure[];
  /** Events that the receiver has dropped without saying which. A warning has a count of 0. */
  readonly losses?: readonly { readonly error: unknown; readonly count: number }[];
}

/** The part of a network sink that knows its protocol. Batching, queueing, spooling and retries are not its job. */
export interface Transport {
  /** The defaults of the option. */
  readonly batch: { readonly size: number; readonly time: number; readonly bytes: number };
  /** The most bytes that a request spends on an event beside its text. */
  readonly overhead: number;
  /** Gives an event its text. Without it, events travel whole. */
  readonly format: Format | undefined;
  /** Names the form of those texts, if a spool is to keep them. Otherwise it keeps events, and formats them later. */
  readonly kind?: string;
  /** The part of such a text that the receiver is to get, if that is not all of it. */
  readonly recordOf?: (text: string) => string;
  /** Tells its spool files from those of other sinks. Only a hash of it is stored. */
  readonly destination: string;
  /** Kept with spooled events, for whoever sends them. */
  readonly note?: string | undefined;
  /**
   * Sends a batch, and returns no promise if that could be done at once, which is what still works at exit.
   * It fails with a `SendError`, and promptly once the signal aborts.
   */
  send(events: readonly EncodedEvent[], attempt: Attempt): Promise<Receipt | void> | Receipt | void;
  close?(): Promise<void> | void;
}
