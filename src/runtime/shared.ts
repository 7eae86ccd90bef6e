/**
 * Every value that the installed copies of the package share. A copy of an earlier release reads and calls their
 * members, so those keep their names and meanings. A value that needs another shape gets a slot with a new name.
 * test/lifecycle/shared-slots.spec.ts lists the members.
 */
type Slot =
  | "adjustment" // a change to the event that is being made
  | "ambient" // where loggers find the present context
  | "behalf" // the entry point whose caller is the call site
  | "context" // the AsyncLocalStorage of contexts
  | "context levels" // the lowest level that a context has had
  | "cramped" // events that were lost to a full stack
  | "diagnostics" // the stream of diagnostics, and the drops not yet reported
  | "drop watchers" // callbacks for each drop
  | "encoders" // for each format, its encoder
  | "exit 2" // the exit's tasks and state
  | "fine clock" // the clock with microseconds, and how many sinks want it
  | "gates" // for each stream, its level gate
  | "interruption" // the error or pause that is passing through a pipe
  | "log" // the root logger
  | "origins" // for each stream, the logger or branch that feeds it
  | "page urls" // whether relative URLs are expected on a server
  | "pauses" // the parts that wait for an event after the end of the program
  | "pipeline 2" // the pipeline that is being subscribed
  | "printed" // the rate limit of printed diagnostics
  | "program end" // the listeners that drain RxJS's operators
  | "registry" // the parts that a flush drains
  | "request ends" // the stream behind `requestEnds$`
  | "singletons" // the subscriptions of `singleton`
  | "sites" // how many loggers record call sites
  | "sleepers" // the callers of `waitUntil`
  | "stages" // the subscribers in loggers' pipes
  | "taps" // the run's id, and the tap that is causing subscriptions
  | "turn 2" // the dispatcher
  | "watches"; // the listeners of `captureCrashes`

const KEY = Symbol.for("rxlog.v1");

// A Map, because Jest rewrites the properties of whatever a test leaves on the global object.
const values = ((globalThis as { [KEY]?: Map<string, unknown> })[KEY] ??= new Map());

/** The one value of a slot in this realm, so that two installed copies of the package act as one. */
export function shared<T>(name: Slot, create: () => T): T {
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}
