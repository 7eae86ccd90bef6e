import { MAX_DEPTH } from "../capture/capture-settings.js";
import { type DraftFields, isFields } from "../events/fields.js";
import type { Fields, LoggedError, Value } from "../events/log-event.js";

const FRAME = /\n[ \t]+(?:at |File "|\S+\.go:\d|\.\.\. \d+ (?:more|common))/;
const HEADLINE = /^([\w.$]{1,200})(?:: |$)/;

/** What Python prints between a cause, which comes first, and its error. */
export const PYTHON_LINK = String.raw`(?:The above exception was the direct cause|During handling of the above exception)[\w ,]{1,60}:`;
const BEFORE_ERROR = new RegExp(String.raw`\n{1,2}${PYTHON_LINK}\n{1,2}`);

export const hasFrames = (text: string): boolean => FRAME.test(text);

/** An error from the text of its stack, with the causes that follow it. */
export function errorOfStack(text: string): LoggedError {
  const stacks = text.startsWith("Traceback")
    ? text.split(BEFORE_ERROR).reverse()
    : text.split(/\n[ \t]{0,40}[Cc]aused by: /);
  const [own, ...causes] = stacks.slice(0, 20).map(oneError);
  const cause = causes.reduceRight(
    (inner, each) => (inner ? { ...each, cause: inner } : each),
    undefined as LoggedError | undefined,
  );
  return cause ? { ...own!, cause } : own!;
}

function oneError(stack: string): LoggedError {
  const end = stack.search(FRAME);
  // Python has the headline last, and Go has none.
  const isPython = stack.startsWith("Traceback");
  const headline = isPython
    ? stack.trimEnd().slice(stack.trimEnd().lastIndexOf("\n") + 1)
    : end < 0
      ? stack
      : stack.slice(0, end);
  const [start, name] = /\.go:\d/.test(stack) ? [] : (HEADLINE.exec(headline) ?? []);
  return { name: name ?? "Error", message: name ? headline.slice(start!.length) : end < 0 ? headline : "", stack };
}

/** An error as loggers write one into a record: ours, pino's, bunyan's, or that of ECS. */
export function readError(value: Value, depth = 0): LoggedError | undefined {
  if (!isFields(value) || typeof value.message !== "string" || depth > MAX_DEPTH) return undefined;
  const { type, stack_trace, aggregateErrors, ...rest } = value;
  if (typeof value.name === "string") return value as LoggedError;
  if (typeof type !== "string") return undefined;
  const error: DraftFields = { name: type, ...rest };
  const inner = (each: Value): Value => readError(each, depth + 1) ?? each;
  if (Array.isArray(aggregateErrors)) error.errors = aggregateErrors.map(inner);
  if (error.cause !== undefined) error.cause = inner(error.cause);
  const text = stack_trace ?? error.stack;
  if (typeof text !== "string") return error as LoggedError;

  // The causes have been folded into the stack, and by pino into the message too.
  const { stack, cause } = errorOfStack(text);
  const folded = isFields(cause) ? value.message.lastIndexOf(`: ${messagesOf(cause).join(": ")}`) : -1;
  return withDetails(
    {
      ...error,
      message: folded > 0 && !stack!.includes(value.message) ? value.message.slice(0, folded) : value.message,
      stack,
      ...(cause && { cause }),
    } as LoggedError,
    error.cause === undefined ? {} : { cause: error.cause },
  );
}

const messagesOf = (error: Fields): Value[] => [
  error.message,
  ...(isFields(error.cause) ? messagesOf(error.cause) : []),
];

/** Adds what a stack's text leaves out, as our shapes write it beside that. */
export function withDetails(error: LoggedError, { cause, ...details }: Fields): LoggedError {
  const inner =
    isFields(error.cause) && isFields(cause) ? withDetails(error.cause as LoggedError, cause) : (error.cause ?? cause);
  return { ...error, ...details, ...(inner !== undefined && { cause: inner }) } as LoggedError;
}
