import type { Observable } from "rxjs";
import { shared } from "../runtime/shared.js";

/** The logger that a stream comes from. */
export interface Origin {
  /** Calls `notice` when the logger next logs, unless the returned function is called first. */
  onNextEvent(notice: () => void): () => void;
}

const origins = shared("origins", () => new WeakMap<object, Origin>());

export function setOrigin<T extends object>(stream: T, origin: Origin): T {
  origins.set(stream, origin);
  return stream;
}

export function inheritOrigin<T extends object>(stream: T, source: Observable<unknown>): T {
  const origin = originOf(source);
  return origin ? setOrigin(stream, origin) : stream;
}

/** Follows a pipe back to its logger. RxJS's own operators leave the link `source`. */
export function originOf(stream: Observable<unknown> | undefined): Origin | undefined {
  return stream && (origins.get(stream) ?? originOf(stream.source));
}
