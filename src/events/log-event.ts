import type { Level } from "./level.js";

/** Plain data: no getter, no cycle, no class. */
export type Value = string | number | boolean | bigint | null | undefined | readonly Value[] | Fields;

export interface Fields {
  readonly [key: string]: Value;
}

/** An Error as plain data, with its own properties beside these. */
export interface LoggedError extends Fields {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly cause?: Value;
  /** The members of an AggregateError. */
  readonly errors?: Value;
}

/** The place in the source where an event was logged. */
export type Site = {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
  readonly function?: string;
};

export type Thread = {
  readonly id: number;
  readonly name?: string;
};

/** One thing that was logged. It is a value: `{ ...event }` is a whole event, and nobody changes it. */
export interface LogEvent {
  /** Milliseconds since the epoch, taken at the call. It may have a fraction. */
  readonly time: number;
  readonly level: Level;
  /** Such as `"app.db"`, or `""` for an unnamed root. */
  readonly logger: string;
  /** The message, with its values filled in. */
  readonly message: string;
  /** The context's fields, then the bound ones, then the call's. The innermost wins. */
  readonly fields: Fields;
  readonly error?: LoggedError;
  /** The message as it was written. Present with `args`, wherever a value went into the message. */
  readonly template?: string;
  readonly args?: readonly Value[];
  /** 1 to 9, on debug events from `verbose`. */
  readonly verbosity?: number;
  readonly site?: Site;
  /** The worker thread that logged it. Absent on the main thread. */
  readonly thread?: Thread;
  /**
   * On a summary such as `rateLimit`'s, the event whose message it repeats, if that message shares text with the event's
   * values. `redact` learns the secrets from it. No format prints it.
   */
  readonly quotes?: LogEvent;
  /** The parts that a line which was read did not have. Its `time` is then that of the line before, or 0, and its `level` info. */
  readonly lacks?: readonly ("time" | "level")[];
}

/** What a sink takes: an event, or an array of them such as `batch` emits. */
export type Loggable = LogEvent | readonly LogEvent[];

/** An event after a user's `map`, which may have put in anything, such as a Date or a value typed by an interface. */
export type MappedEvent = Omit<LogEvent, "fields" | "error" | "args"> & {
  readonly fields: object;
  readonly error?: { readonly name: string; readonly message: string } | undefined;
  readonly args?: readonly unknown[] | undefined;
};

/** What operators and sinks accept. They repair what is not plain data. */
export type Acceptable = MappedEvent | readonly MappedEvent[];

/** An event that its maker is still filling in. */
export type DraftEvent = { -readonly [Key in keyof LogEvent]: LogEvent[Key] };
