import { type FailureKind, SendError } from "../../sinks/shipping/errors.js";
import type { EncodedEvent, Receipt } from "../../sinks/shipping/transport.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { isClosed, isNamed, type JetStreamPublisher } from "./client.js";

export interface Unacknowledged {
  readonly event: EncodedEvent;
  readonly subject: string;
  readonly error: unknown;
}

/** What to do about the messages that were not acknowledged. With `variesSubject`, one subject must not hold up the rest. */
export async function publishReceipt(
  client: JetStreamPublisher,
  failures: readonly Unacknowledged[],
  variesSubject: boolean,
): Promise<Receipt> {
  const aboutSubjects = failures.filter(isAboutSubject);
  const isHopeless = variesSubject && aboutSubjects.length > 0 && (await haveNoHome(client, aboutSubjects));
  const byKind = new Map<FailureKind, { readonly error: SendError; readonly events: EncodedEvent[] }>();
  for (const failure of failures) {
    const { event, subject, error } = failure;
    const kind = isHopeless && isAboutSubject(failure) ? "serverError" : kindOf(error);
    const message = isUnheard(error) ? `no stream answered for the subject ${subject}` : messageOf(error);
    const details = { reason: kind, isIndivisible: true, ...(kind === "refused" && { cause: error }) };
    if (!byKind.has(kind)) byKind.set(kind, { error: new SendError(kind, message, details), events: [] });
    byKind.get(kind)!.events.push(event);
  }
  return { failures: [...byKind.values()] };
}

/** JetStream's own codes: a message that is larger than the stream allows, and an account that is full. Both have status 400. */
const TOO_LARGE = 10_054;
const ACCOUNT_FULL = 10_002;

function kindOf(error: unknown): FailureKind {
  const { status, code } = Object(error) as { status?: unknown; code?: unknown };
  if (isNamed(error, "InvalidArgumentError", "InvalidSubjectError") || code === TOO_LARGE) return "refused";
  if (status === 400 && code !== ACCOUNT_FULL) return "badRequest";
  return isClosed(error) ? "misconfigured" : "unavailable";
}

/** The client says this both when no stream has the subject, and while one elects a leader. */
const isUnheard = (error: unknown): boolean => isNamed(error, "JetStreamNotEnabled");

const isForbidden = (error: unknown): boolean => isNamed((error as Error)?.cause ?? error, "PermissionViolationError");

const isAboutSubject = ({ error }: Unacknowledged): boolean => isUnheard(error) || isForbidden(error);

async function haveNoHome(client: JetStreamPublisher, failures: readonly Unacknowledged[]): Promise<boolean> {
  try {
    const { streams } = await client.jetstreamManager!(false);
    const subjects = new Set(failures.flatMap(({ error, subject }) => (isUnheard(error) ? subject : [])));
    const found = await Promise.allSettled([...subjects].map((subject) => streams.find(subject)));
    return found.every((each) => each.status === "rejected" && isNamed(each.reason, "StreamNotFoundError"));
  } catch {
    return false;
  }
}
