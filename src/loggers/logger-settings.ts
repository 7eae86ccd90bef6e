import {
  type CaptureSettings,
  DEFAULT_CAPTURE,
  type Limits,
  type Serializer,
  someLimits,
  someSerializers,
} from "../capture/capture-settings.js";
import type { Read } from "../options/read-options.js";
import { aFunction } from "../options/rule.js";

/** Options that hold for a root logger and all those under it. */
export interface SharedOptions {
  /** Gives each event its time, in milliseconds since the epoch. `Date.now` by default. */
  readonly clock?: () => number;
  readonly limits?: Limits;
  /** What to log for instances of other people's classes: `[[Money, (money: Money) => money.format()]]`. */
  readonly serializers?: Iterable<Serializer>;
}

export const SHARED_RULES = {
  clock: aFunction<() => number>(),
  limits: someLimits,
  serializers: someSerializers,
};

/** The working form of the shared options. */
export class LoggerSettings {
  clock: (() => number) | undefined = undefined;
  capture: CaptureSettings = DEFAULT_CAPTURE;
  /** Hears of each subscription to the root. */
  onSubscribe: (() => void) | undefined = undefined;

  update({ clock, limits, serializers }: Read<typeof SHARED_RULES>): void {
    this.clock = clock ?? this.clock;
    this.capture = { ...this.capture, ...limits, serializers: serializers ?? this.capture.serializers };
  }
}
