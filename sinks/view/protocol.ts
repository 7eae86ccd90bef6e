// What `toView` posts to `rxlog view --listen`: JSON lines, of which the first is a `Header` and the others are events.
import type { Site } from "../../src/events/log-event.js";

export const DEFAULT_VIEW_PORT = 7564;

export const MAX_BODY_BYTES = 4 * 2 ** 20;

/** The reply names the viewer's process in this header, so that a sender notices a new one. */
export const VIEWER_HEADER = "rxlog-viewer";

export interface Header {
  readonly rxlog: "view";
  readonly run: string;
  /** The same when a post is tried again, so that the viewer takes it once. */
  readonly post: string;
  /** The path of a page. */
  readonly page?: string | undefined;
  /** For how many milliseconds the viewer may take the run to be alive without hearing from it. */
  readonly ttl: number;
  readonly hasEnded?: boolean | undefined;
  /** How many tapped subscriptions are open, if this post leaves no event waiting. */
  readonly open?: number | undefined;
  /** For lanes whose subscribe has been sent, the code that has subscribed. */
  readonly sites: readonly (readonly [lane: string, site: Site])[];
}

export interface Reply {
  readonly status: number;
  readonly viewer: string | undefined;
}

/** How a runtime reaches the viewer. None of this keeps a process alive. */
export interface Link {
  /** Rejects if there is no answer. */
  post(body: string): Promise<Reply>;
  /** Sends at once, as far as that is possible, because the run is ending. */
  postLast(body: string): void;
  /** The sites of a stack, in the program's source. */
  sitesOf(stack: string): Site[] | Promise<Site[]>;
  close(): void;
}

/** `onEnd` is called when the process exits or the page goes. A page that the browser keeps for its back button has not ended. */
export type OpenLink = (port: number, onEnd: (hasEnded: boolean) => void) => Link;

/** The most that a post may take. */
export const POST_TIMEOUT = 5000;
