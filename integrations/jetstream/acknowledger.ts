import { watchDrops } from "../../src/diagnostics/diagnostics.js";
import { flushAndWait } from "../../src/lifecycle/flush.js";
import { membersIn, type Scope } from "../../src/lifecycle/registry.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { afterRealDelay, MAX_DELAY } from "../../src/runtime/real-timers.js";
import type { Message } from "./client.js";

/** Messages are acknowledged together: so many, or those of so many milliseconds. */
const GROUP_SIZE = 200;
const GROUP_TIME = 50;

/** A message that a sink dropped comes back after a second, and later each time. */
const LONGEST_DELAY = 60_000;

/** With no delay, the server could give a message that is handed back to the fetch that has just been stopped. */
const PARTING_DELAY = 500;

/**
 * Acknowledges messages once their sinks have been flushed. If one of those dropped anything meanwhile, nobody
 * knows which event that was, so the whole group is handed back.
 */
export class Acknowledger {
  /** All that have been fetched and not yet answered. */
  readonly held = new Set<Message>();
  private group: Message[] = [];
  private drops = 0;
  private dropsBeforeGroup = 0;
  private settling: Promise<void> | undefined;
  private cancelTimer: (() => void) | undefined;
  private cancelReminder: (() => void) | undefined;
  private readonly stopWatching: () => void;

  constructor(private readonly scope: Scope) {
    this.stopWatching = watchDrops((source) => {
      if (membersIn(scope).some(({ name }) => name === source)) this.drops++;
    });
  }

  /** Whether a message may be what sinks keep dropping. In a group of its own, it holds up no other. */
  isSuspect({ info }: Message): boolean {
    return info.deliveryCount > (this.drops > 0 ? 1 : 2);
  }

  /** Tells the server that we are at work on what we hold, so that it does not give that to another reader. */
  remindEvery(interval: number): void {
    this.cancelReminder = afterRealDelay(interval, () => {
      for (const message of this.held) ifAllowed(() => message.working());
      this.remindEvery(interval);
    });
  }

  /** A message's event is about to be emitted. */
  add(message: Message): void {
    if (this.group.length === 0) this.dropsBeforeGroup = this.drops;
    if (this.group.length >= GROUP_SIZE && !this.settling) return (void this.settle(), this.add(message));
    this.group.push(message);
    this.cancelTimer ??= afterRealDelay(GROUP_TIME, () => void this.settle());
  }

  /** On a closed connection an answer throws. The server then delivers the message again. */
  answer(message: Message, reply: (message: Message) => void): void {
    if (this.held.delete(message)) ifAllowed(() => reply(message));
  }

  /** Resolves when all that have been emitted are answered. */
  async settle(): Promise<void> {
    while (this.settling || this.group.length > 0) await (this.settling ??= this.settleGroup());
  }

  /** Hands back what was never emitted. */
  async stop(): Promise<void> {
    await this.settle();
    for (const message of this.held) this.answer(message, () => message.nak(PARTING_DELAY));
    this.cancelReminder?.();
    this.stopWatching();
  }

  private async settleGroup(): Promise<void> {
    const { group, dropsBeforeGroup } = this;
    this.group = [];
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    while ((await flushAndWait(MAX_DELAY, this.scope)).length > 0);
    const handBack = (message: Message): void =>
      message.nak(Math.min(500 * 2 ** message.info.deliveryCount, LONGEST_DELAY));
    for (const message of group) this.answer(message, this.drops > dropsBeforeGroup ? handBack : () => message.ack());
    this.settling = undefined;
  }
}
