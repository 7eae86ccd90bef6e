import type { Endpoint } from "../http/post.js";

const LONGEST_RESPONSE = 64 * 1024;

/** What a successful response says that the receiver refused or warns of. The specification forbids a retry. */
export async function readPartialSuccess(
  response: Response,
  sent: number,
  endpoint: Endpoint,
): Promise<{ error: Error; count: number } | undefined> {
  try {
    const { rejectedLogRecords, errorMessage = "" } = JSON.parse(await readStart(response)).partialSuccess;
    const count = Math.min(Math.max(Math.floor(Number(rejectedLogRecords)) || 0, 0), sent);
    if (count === 0 && !errorMessage) return undefined;
    return {
      count,
      error: new Error(
        `the receiver refused ${count} of ${sent} records: ${withoutCredentials(String(errorMessage), endpoint)}`,
      ),
    };
  } catch {
    return undefined;
  }
}

async function readStart({ body }: Response): Promise<string> {
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let part; text.length < LONGEST_RESPONSE && !(part = await reader.read()).done;) text += part.value;
  await reader.cancel();
  return text;
}

/** A receiver's words may echo what it was sent. Headers from a function are not known here, so then none are shown. */
function withoutCredentials(message: string, { url, headers }: Endpoint): string {
  if (url.password || headers.some((source) => typeof source === "function")) return "(its reason is withheld)";
  const values = [
    ...headers.flatMap((source) => Object.values(source ?? {})),
    ...url.searchParams.values(),
    url.username,
  ];
  const secrets = values.flatMap((value) => String(value).split(" ")).filter((word) => word.length >= 4);
  return secrets.reduce((text, secret) => text.replaceAll(secret, "…"), message).slice(0, 500);
}
