import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

/** The page may load and ask nothing but its own server, and may never turn a text into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

export const PRIVATE_HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

const LOOPBACK_ORIGIN = /^https?:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/;

/** Another Host is how a site reaches a local port by rebinding its own name. */
function hostRefusalOf({ headers, socket }: IncomingMessage): string | undefined {
  const { host } = new URL(`http://127.0.0.1:${socket.localPort}`);
  return headers.host === host ? undefined : `This log is served only as ${host}.`;
}

/** Why a request may not post events, if it may not. A request with no Origin does not come from a page. */
export function writeRefusalOf(request: IncomingMessage, origins: readonly string[]): string | undefined {
  const { origin } = request.headers;
  const isAllowed = origin === undefined || LOOPBACK_ORIGIN.test(origin) || origins.includes(origin);
  return hostRefusalOf(request) ?? (isAllowed ? undefined : "This origin may not post events. Name it with --origin.");
}

/** Why a request may not read, if it may not. */
export function refusalOf(request: IncomingMessage, token: string): string | undefined {
  const { headers, url = "" } = request;
  const wrongHost = hostRefusalOf(request);
  if (wrongHost) return wrongHost;
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    return "Other sites may not read this log.";
  const [given, wanted] = [Buffer.from(`${url}/`.slice(0, token.length + 2)), Buffer.from(`/${token}/`)];
  const hasToken = given.length === wanted.length && timingSafeEqual(given, wanted);
  return hasToken ? undefined : "Open the whole address that rxlog view has printed.";
}
