// pino's interface, spelled out so that a project which has left pino needs nothing of it.
import type { EventEmitter } from "node:events";
import type { Level } from "../../src/events/level.js";
import type { LogMethod } from "../../src/loggers/logger.js";

export type Bindings = Record<string, unknown>;

/** A method's parameters may be narrower than they are declared, which lets a serializer name its own type. */
export type PinoSerializer = { serialize(value: unknown): unknown }["serialize"];

export interface Redaction {
  readonly paths: readonly string[];
  readonly censor?: string | ((value: unknown, path: string[]) => unknown);
  readonly remove?: boolean;
}

export interface Formatters {
  readonly bindings?: (bindings: Bindings) => object;
  readonly log?: (fields: Bindings) => object;
}

export interface PinoChildOptions<Custom extends string = never> {
  readonly level?: string;
  readonly serializers?: Readonly<Record<string, PinoSerializer>>;
  readonly redact?: readonly string[] | Redaction;
  readonly customLevels?: Readonly<Record<Custom, number>>;
  readonly formatters?: Formatters;
  readonly msgPrefix?: string;
}

/** As pino's. Those that shape the line or choose where it goes belong to the pipeline, and are refused. */
export interface PinoOptions<Custom extends string = never> extends PinoChildOptions<Custom> {
  readonly name?: string;
  readonly base?: object | null;
  readonly enabled?: boolean;
  readonly transport?: undefined;
  /** These four are taken only with pino's default value. */
  readonly timestamp?: true;
  readonly messageKey?: "msg";
  readonly levelComparison?: "ASC";
  readonly crlf?: false;
  /** Taken, and ignored. */
  readonly browser?: object;
  readonly mixin?: (fields: object, level: number, logger: PinoLogger) => object;
  readonly errorKey?: string;
  readonly nestedKey?: string;
  readonly useOnlyCustomLevels?: boolean;
  readonly hooks?: { logMethod?(this: PinoLogger, args: unknown[], method: LogMethod, level: number): void };
  readonly onChild?: (child: PinoLogger) => void;
}

interface Members<Custom extends string> extends EventEmitter, Record<Level | "silent", LogMethod> {
  level: string;
  levelVal: number;
  levels: { values: Record<string, number>; labels: Record<number, string> };
  customLevels: Record<Custom, number>;
  useOnlyCustomLevels: boolean;
  useLevelLabels: boolean;
  readonly version: string;
  readonly msgPrefix: string | undefined;
  onChild(child: object): void;
  child<More extends string = never>(bindings: object, options?: PinoChildOptions<More>): PinoLogger<Custom | More>;
  bindings(): Bindings;
  setBindings(bindings: object): void;
  isLevelEnabled(level: string): boolean;
  flush(done?: (error?: Error) => void): void;
}

export type PinoLogger<Custom extends string = never> = Members<Custom> & Record<Custom, LogMethod>;
