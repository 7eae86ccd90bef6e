import { parseFrame } from "../../src/loggers/stack-frame.js";
import { detached } from "../../src/runtime/detached.js";
import { type OpenLink, POST_TIMEOUT, VIEWER_HEADER } from "./protocol.js";
import { SourceMaps } from "./source-maps.js";

/** A page's link. Its posts are plain text, which needs no preflight. */
export const openLink: OpenLink = (port, onEnd) => {
  const url = `http://127.0.0.1:${port}/events`;
  const maps = new SourceMaps();
  const onPageHide = ({ persisted }: PageTransitionEvent): void => onEnd(!persisted);
  detached(() => globalThis.addEventListener?.("pagehide", onPageHide));

  return {
    async post(body) {
      const { status, headers } = await fetch(url, { method: "POST", body, signal: AbortSignal.timeout(POST_TIMEOUT) });
      return { status, viewer: headers.get(VIEWER_HEADER) ?? undefined };
    },
    postLast: (body) => void fetch(url, { method: "POST", body, keepalive: true }).catch(() => {}),
    sitesOf: (stack) =>
      Promise.all(
        stack
          .split("\n")
          .flatMap((frame) => parseFrame(frame) ?? [])
          .map((site) => maps.original(site)),
      ),
    close: () => globalThis.removeEventListener?.("pagehide", onPageHide),
  };
};
