import { builtin, nodeProcess } from "./builtin.js";

export const processId = (): number => nodeProcess?.pid ?? 0;

export const hostName = (): string => builtin("os")?.hostname() ?? globalThis.location?.hostname ?? "";

export function userName(): string {
  try {
    return builtin("os")?.userInfo().username ?? "";
  } catch {
    // A container's user often has no entry in the password file.
    return nodeProcess?.env.USER ?? "";
  }
}
