import { openLink } from "#sinks/view/link";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import { KeyTable } from "../../src/events/key-table.js";
import type { LogEvent, Site } from "../../src/events/log-event.js";
import { isEnd, tapOf } from "../../src/events/tap.js";
import { json } from "../../src/formats/json.js";
import type { Frame, Work } from "../../src/lifecycle/frame.js";
import { subscriberSite, type SubscriberStacks } from "../../src/loggers/subscriber-site.js";
import { runId, tapRun } from "../../src/loggers/tap-run.js";
import { detached, untraced } from "../../src/runtime/detached.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Outlet } from "../sink.js";
import { type Header, type Link, MAX_BODY_BYTES, type Reply } from "./protocol.js";
import { type Line, ViewBacklog } from "./view-backlog.js";

/** How long an event waits for others, and the pause between posts when there is nothing to send or no viewer. */
const GATHER_TIME = 30;
const HEARTBEAT = 2000;

/** How long the viewer may trust a silent run. A browser lets a hidden page's timers fire only once a minute. */
const TTL = 10_000;
const HIDDEN_TTL = 70_000;

/** The longest that a flush, or the end of the program, waits for a viewer's answer. */
const FLUSH_WAIT = 250;

/** A character may take three bytes, and the header needs room too. */
const MAX_POST_CHARACTERS = MAX_BODY_BYTES / 4;
const MAX_SITES_IN_POST = 500;

const isPage = (): boolean => typeof document === "object";

/** A browser finishes only 64 KiB of posts after their page has gone. */
const LAST_POST_CHARACTERS = /* @__PURE__ */ isPage() ? 20_000 : MAX_POST_CHARACTERS;

interface Post {
  readonly id: string;
  readonly lines: Line[];
}

/** Sends events to `rxlog view --listen`, one post at a time. It never counts a loss, and never waits long. */
export class ViewOutlet implements Outlet {
  private readonly format = json();
  private readonly backlog = new ViewBacklog();
  private readonly link: Link;
  private readonly sender = Math.random().toString(36).slice(2, 10);
  /** The stacks of subscriptions whose events are still on their way here. */
  private readonly stacks = new KeyTable<{ stacks?: SubscriberStacks }>(() => ({}));
  private readonly sites: [lane: string, site: Site][] = [];
  private posts = 0;
  /** The post that is under way, or that has to be tried again. */
  private unconfirmed: Post | undefined;
  private isPosting = false;
  private isGathering = false;
  private cancelTimer: (() => void) | undefined;
  private viewer: string | undefined;
  private isAbsent = false;
  private hasComplained = false;
  private hasUnflushed = false;
  private flushing: { readonly work: Work; readonly cancel: () => void } | undefined;
  private isClosed = false;

  constructor(
    private readonly frame: Frame,
    private readonly port: number,
  ) {
    this.link = openLink(port, (hasEnded) => this.postLast(hasEnded));
    tapRun.stackListeners.add(this.noteStacks);
    frame.addBuffer({ flush: () => this.flush() });
    this.postAfter(0);
  }

  write(event: LogEvent): void {
    const text = this.format(event);
    if (text.length > MAX_POST_CHARACTERS) return this.write(withoutContent(event));
    const tap = tapOf(event);
    const opens = tap?.step === "subscribe" ? tap.lane : undefined;
    const ends = tap && isEnd(tap.step) ? tap.lane : undefined;
    this.backlog.push({ text, opens, ends, stacks: opens === undefined ? undefined : this.stacks.take(opens)?.stacks });
    this.hasUnflushed = true;
    this.postSoon();
  }

  close(): void {
    this.isClosed = true;
    tapRun.stackListeners.delete(this.noteStacks);
    if (!this.flushing) this.disconnect();
  }

  private readonly noteStacks = (lane: string, stacks: SubscriberStacks): void => {
    this.stacks.get(lane).stacks = stacks;
  };

  private flush(): void {
    if (!this.hasUnflushed || this.isAbsent) return;
    this.hasUnflushed = false;
    this.waitForAnswer(this.flushing?.work ?? this.frame.beginWork());
    this.post();
  }

  private waitForAnswer(work: Work): void {
    this.flushing?.cancel();
    this.flushing = { work, cancel: afterRealDelay(FLUSH_WAIT, () => this.endFlush()) };
  }

  private endFlush(): void {
    const { flushing } = this;
    this.flushing = undefined;
    flushing?.cancel();
    if (flushing && this.isClosed) this.disconnect();
    flushing?.work.end();
  }

  private disconnect(): void {
    this.cancelTimer?.();
    this.postLast(false);
    this.link.close();
  }

  private postSoon(): void {
    if (this.isPosting || this.isGathering || this.isAbsent) return;
    this.postAfter(GATHER_TIME);
    this.isGathering = true;
  }

  private postAfter(delay: number): void {
    this.cancelTimer?.();
    this.cancelTimer = afterRealDelay(delay, () => this.post());
  }

  private post(): void {
    if (this.isPosting || (this.isClosed && !this.flushing)) return;
    this.isPosting = true;
    this.isGathering = false;
    this.unconfirmed ??= { id: this.nextPostId(), lines: this.backlog.take(MAX_POST_CHARACTERS) };
    const sites = this.sites.splice(0, MAX_SITES_IN_POST);
    const ttl = globalThis.document?.hidden ? HIDDEN_TTL : TTL;
    const body = this.bodyOf(this.unconfirmed, { sites, ttl });
    void detached(() =>
      untraced(() => this.link.post(body))
        .catch(() => undefined)
        .then((reply) => this.onReply(reply)),
    );
  }

  private onReply(reply: Reply | undefined): void {
    this.isPosting = false;
    this.isAbsent = reply?.viewer === undefined;
    if (this.isAbsent) this.complainOnce();
    // A viewer that is flooded takes the post later. One that refuses it otherwise would never take it.
    if (this.isAbsent || reply!.status === 429) {
      this.postAfter(HEARTBEAT);
      return this.endFlush();
    }
    const { lines } = this.unconfirmed!;
    this.unconfirmed = undefined;
    if (reply!.viewer !== this.viewer) this.backlog.repeatOpenLanes(lines);
    this.viewer = reply!.viewer;
    // Only now, so that a program with no viewer never loads a source map.
    for (const line of lines) if (line.stacks) void this.findSite(line);
    if (this.backlog.size === 0 && this.sites.length === 0) {
      this.postAfter(HEARTBEAT);
      return this.endFlush();
    }
    if (this.flushing) this.waitForAnswer(this.flushing.work);
    if (this.flushing || lines.length > 1000) this.post();
    else this.postSoon();
  }

  private async findSite(line: Line): Promise<void> {
    const { subscribed, made = "" } = line.stacks!;
    const frames = this.link.sitesOf(subscribed);
    // In Node this does not wait, so the site is in time for a flush.
    const sites = Array.isArray(frames) ? frames : await frames;
    const madeFrames = this.link.sitesOf(made);
    line.site ??= subscriberSite(sites, Array.isArray(madeFrames) ? madeFrames : await madeFrames);
    if (line.site) this.sites.push([line.opens!, line.site]);
    if (!Array.isArray(frames)) this.postSoon();
  }

  private postLast(hasEnded: boolean): void {
    if (this.isAbsent) return;
    const post = { id: this.nextPostId(), lines: this.backlog.take(LAST_POST_CHARACTERS) };
    // One line may be longer than a leaving page can send, and the news of the end must not fail with it.
    if (post.lines[0] && post.lines[0].text.length > LAST_POST_CHARACTERS) post.lines = [];
    for (const line of [...(this.unconfirmed?.lines ?? []), ...post.lines]) if (line.stacks) void this.findSite(line);
    const sites = this.sites.splice(0, isPage() ? 0 : MAX_SITES_IN_POST);
    this.link.postLast(this.bodyOf(post, { sites, ttl: 0, hasEnded }));
  }

  private nextPostId(): string {
    return `${this.sender}-${++this.posts}`;
  }

  private bodyOf({ id, lines }: Post, own: Pick<Header, "sites" | "ttl" | "hasEnded">): string {
    const open = this.backlog.size === 0 ? tapRun.open : undefined;
    const page = isPage() ? location.pathname : undefined;
    const header: Header = { rxlog: "view", run: runId(), post: id, page, open, ...own };
    return [JSON.stringify(header), ...lines.map(({ text }) => text)].join("\n");
  }

  private complainOnce(): void {
    if (this.hasComplained || this.isClosed) return;
    this.hasComplained = true;
    const origin = isPage() ? ", with --origin if this page is not on localhost" : "";
    reportFailure(this.frame.name, new Error(`no viewer on port ${this.port}. Run npx rxlog view --listen${origin}`));
  }
}

/** An event that is too large for a post still has its place in the log and on its lane. */
function withoutContent({ time, level, logger, message, fields }: LogEvent): LogEvent {
  const tap = tapOf({ fields, message });
  const place = tap && { ms: fields.ms, tap: { ...tap, name: tap.name.slice(0, 200), label: undefined } };
  return {
    time,
    level,
    logger: logger.slice(0, 200),
    message: message.slice(0, 1000),
    fields: { ...place, value: "[too large for the viewer]" },
  };
}
