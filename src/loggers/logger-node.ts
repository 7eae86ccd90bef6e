import type { Observer } from "rxjs";
import { OFF, rankOf, TRACE } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { reportDropped } from "../diagnostics/diagnostics.js";
import type { Origin, Pipeline } from "../lifecycle/pipeline.js";
import { forEachDespiteExit } from "../lifecycle/dispatcher.js";
import type { Route } from "./dispatch.js";
import type { LevelRule } from "./level-rules.js";
import { type LevelSetting, levelSetting, rankFor, rulesSetting } from "./level-setting.js";
import type { LoggerSettings } from "./logger-settings.js";
import { Relay } from "../runtime/relay.js";

/** A subscriber of a logger's stream. */
export interface Listener {
  readonly observer: Pick<Observer<LogEvent>, "next" | "complete">;
  /** The lowest rank that it wants. */
  readonly threshold: number;
  readonly pipeline: Pipeline | undefined;
  /** Set for the stand-in that prints until the first real subscriber comes. */
  readonly provisional?: true;
}

/**
 * One name in a tree of loggers: its level and its subscribers. All that a call needs to know is worked out here
 * when something changes, so that the call itself only compares a rank with `gate`.
 */
export class LoggerNode implements Route, Origin {
  /** A call below this rank returns at once. */
  gate = OFF;
  /** The lowest rank that the level allows and some subscriber wants. */
  enabledFrom = OFF;
  /** The lowest rank that some subscriber wants. */
  wanted = OFF;
  closed = false;
  /** Whether there is more to do than usual: `admit` before a call, and the tasks of `beforeEachEvent` before a delivery. */
  guarded = false;
  readonly children = new Map<string, LoggerNode>();
  /** Each new node of the whole tree. */
  readonly created: Relay<LoggerNode>;
  listeners: readonly Listener[] = [];
  /** The last call of `setLevels` here. */
  rules: LevelSetting | undefined = undefined;
  /** The operators that `via` has put before this node. They are completed before it closes. */
  readonly detours = new Set<{ readonly pipeline: Pipeline; complete(): void }>();

  private level: LevelSetting | undefined = undefined;
  private readonly notices = new Set<() => void>();
  private readonly tasksBeforeEvent = new Set<() => void>();
  /** For each rank, the observers that want it: this node's and its ancestors'. */
  private audience: Listener["observer"][][] = [];

  constructor(
    readonly name: string,
    readonly settings: LoggerSettings,
    readonly parent?: LoggerNode,
  ) {
    this.created = parent?.created ?? new Relay();
    this.refresh();
    if (parent?.closed) this.markClosed();
  }

  /** The node at a dotted path below this one, made if need be. */
  descend(path: string): LoggerNode {
    const known = this.children.get(path);
    if (known) return known;
    const dot = path.indexOf(".", 1);
    if (dot > 0 && dot < path.length - 1) return this.descend(path.slice(0, dot)).descend(path.slice(dot + 1));
    const child = new LoggerNode(this.nameOf(path), this.settings, this);
    this.children.set(path, child);
    this.created.next(child);
    return child;
  }

  /** Forgets the node at a dotted path below this one, so that its name can be made anew, and returns it. */
  detach(path: string): LoggerNode | undefined {
    const name = this.nameOf(path);
    const node = this.nearest(name);
    if (node.name !== name) return undefined;
    for (const [key, child] of node.parent!.children) if (child === node) node.parent!.children.delete(key);
    return node;
  }

  /** The deepest node from here down that a full name belongs to. */
  nearest(name: string): LoggerNode {
    if (name === this.name || typeof name !== "string" || !name.startsWith(this.name)) return this;
    const child = this.children.get(name.slice(this.name === "" ? 0 : this.name.length + 1).split(".", 1)[0]!);
    return child ? child.nearest(name) : this;
  }

  /** This node and all those under it. */
  subtree(): LoggerNode[] {
    return [this, ...[...this.children.values()].flatMap((child) => child.subtree())];
  }

  setLevel(rank: number): void {
    this.level = levelSetting(this.name, rank);
    this.refresh();
  }

  setRules(rules: readonly LevelRule[]): void {
    this.rules = rulesSetting(rules);
    this.refresh();
  }

  listen(listener: Listener): () => void {
    this.listeners = [...this.listeners, listener];
    this.refresh();
    return () => {
      this.listeners = this.listeners.filter((each) => each !== listener);
      this.refresh();
    };
  }

  onNextEvent(notice: () => void): () => void {
    this.notices.add(notice);
    this.refresh();
    return () => {
      if (this.notices.delete(notice)) this.refresh();
    };
  }

  beforeEachEvent(task: () => void): () => void {
    this.tasksBeforeEvent.add(task);
    this.refresh();
    return () => {
      if (this.tasksBeforeEvent.delete(task)) this.refresh();
    };
  }

  runTasksBeforeEvent(): void {
    for (const node of this.lineage()) for (const task of [...node.tasksBeforeEvent]) task();
  }

  /** Does what is due before a call on a guarded node. */
  admit(): void {
    if (this.closed) reportDropped(this.label(), 1);
    for (const node of this.lineage()) {
      if (node.notices.size === 0) continue;
      const notices = [...node.notices];
      node.notices.clear();
      node.refresh();
      notices.forEach((notice) => notice());
    }
  }

  deliver(event: LogEvent): void {
    if (this.guarded) {
      if (this.closed) return reportDropped(this.label(), 1);
      this.runTasksBeforeEvent();
    }
    const observers = this.audience[rankOf(event.level)] ?? this.audience[TRACE]!;
    if (observers.length === 1) observers[0]!.next(event);
    else deliverToAll(observers, event);
  }

  /** From here on, what would have been delivered is counted as dropped. */
  markClosed(): void {
    if (this.closed) return;
    this.gate = this.enabledFrom < OFF ? this.enabledFrom : this.resolveLevel();
    this.enabledFrom = OFF;
    this.closed = this.guarded = true;
  }

  label(): string {
    return this.name === "" ? "logger" : `logger(${this.name})`;
  }

  /** The root, down to this node. */
  lineage(): LoggerNode[] {
    return this.parent ? [...this.parent.lineage(), this] : [this];
  }

  private nameOf(path: string): string {
    return this.name === "" ? path : `${this.name}.${path}`;
  }

  private refresh(): void {
    if (this.closed) return;
    const lineage = this.lineage();
    const subscribed = lineage.flatMap((node) => node.listeners);
    // The stand-in's threshold is for loggers that have been given no level. While the stand-in is the only listener,
    // that threshold acts as the logger's level, so that a view's or a context's level replaces it too.
    const onlyStandIn = subscribed.length === 1 && subscribed[0]!.provisional ? subscribed[0] : undefined;
    const level = this.resolveLevel(onlyStandIn?.threshold);
    const listeners = subscribed.map((each) =>
      each.provisional ? { ...each, threshold: onlyStandIn ? TRACE : this.resolveLevel(each.threshold) } : each,
    );
    this.audience =
      this.parent && this.listeners.length === 0 && !listeners.some(({ provisional }) => provisional)
        ? this.parent.audience
        : Array.from({ length: OFF }, (_, rank) =>
            listeners.filter(({ threshold }) => threshold <= rank).map(({ observer }) => observer),
          );
    this.wanted = listeners.reduce((lowest, { threshold }) => Math.min(lowest, threshold), OFF);
    this.enabledFrom = Math.max(level, this.wanted);
    this.guarded = lineage.some((node) => node.notices.size > 0 || node.tasksBeforeEvent.size > 0);
    this.gate = this.guarded ? level : this.enabledFrom;
    for (const child of this.children.values()) child.refresh();
  }

  resolveLevel(otherwise = TRACE): number {
    const settings = this.lineage().flatMap((node) => [node.level, node.rules].filter((each) => each !== undefined));
    return rankFor(this.name, settings) ?? otherwise;
  }
}

function deliverToAll(observers: readonly Listener["observer"][], event: LogEvent): void {
  forEachDespiteExit(observers, (observer) => observer.next(event));
}
