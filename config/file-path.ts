import { SHELL_VARIABLE } from "../sinks/file/file-options.js";
import { show } from "../src/options/read-options.js";
import { Mistake } from "./config-error.js";
import { nameAt, scalar } from "./shape.js";

/** What a path can have that is hardly ever meant. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/\p{Cc}/u, 'has a control character. In JSON, write a backslash twice, or use "/"'],
  [/^\s|\s$/, "starts or ends with a space"],
  [SHELL_VARIABLE, "starts with a variable that is not filled in. Write ${NAME}"],
  [/^~\w+[/\\]/, "starts with another user's home. Write it out"],
];

export const filePath = scalar({ type: "string" }, "a string", (value, path) => {
  if (typeof value !== "string") return undefined;
  const cause = MISTAKES.find(([form]) => form.test(value))?.[1];
  if (cause) throw new Mistake(`the ${nameAt(path)} ${show(value)} ${cause}`, path);
  return value;
});
