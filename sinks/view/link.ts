import type { Socket } from "node:net";
import { atExit } from "../../src/lifecycle/exit.js";
import { sitesOf } from "../../src/loggers/call-site.js";
import { builtin } from "../../src/runtime/builtin.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import { type OpenLink, POST_TIMEOUT, type Reply, VIEWER_HEADER } from "./protocol.js";

/** More than this without the end of the headers is no reply of the viewer's. */
const MAX_REPLY = 16_384;

/** Node's link. It writes HTTP to a socket itself, because `fetch` keeps a process alive and cannot send during the exit. */
export const openLink: OpenLink = (port, onEnd) => {
  let socket: Socket | undefined;
  const cancelAtExit = atExit("report", () => onEnd(true));

  function write(body: string): Socket {
    if (!socket || socket.destroyed) {
      socket = builtin("net")!.connect({ host: "127.0.0.1", port, noDelay: true });
      socket
        .unref()
        .on("error", () => {})
        .resume();
    }
    const head = `POST /events HTTP/1.1\r\nhost: 127.0.0.1:${port}\r\ncontent-length: ${Buffer.byteLength(body)}`;
    socket.write(`${head}\r\n\r\n${body}`);
    return socket;
  }

  return {
    post: async (body) => replyOn(write(body)),
    postLast: (body) => socket && write(body),
    sitesOf,
    close() {
      cancelAtExit();
      socket?.destroy();
    },
  };
};

function replyOn(socket: Socket): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let text = "";
    const cancelTimer = afterRealDelay(POST_TIMEOUT, () => socket.destroy());
    const onClose = (): void => {
      cancelTimer();
      reject(new Error("no answer"));
    };
    const onData = (bytes: Buffer): void => {
      text += bytes.toString("latin1");
      if (text.length > MAX_REPLY) socket.destroy();
      if (!text.includes("\r\n\r\n")) return;
      cancelTimer();
      socket.off("data", onData).off("close", onClose);
      const status = Number(/^HTTP\/\S+ (\d+)/.exec(text)?.[1]);
      // Any other reply has a body, which the next post must not take for its own reply.
      if (status !== 204) socket.destroy();
      resolve({ status, viewer: new RegExp(`^${VIEWER_HEADER}: (\\w+)`, "im").exec(text)?.[1] });
    };
    socket.on("data", onData).on("close", onClose);
  });
}
