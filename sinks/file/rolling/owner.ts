import fs from "node:fs";
import { hash } from "../../../operators/keys/hash.js";
import { errorCode } from "../../../src/runtime/error-code.js";
import { hostName } from "../../../src/runtime/host.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { randomHex } from "../random-hex.js";

let self: string | undefined;

/**
 * Names this writer among all that may share a folder: `place-pid-token`. Only the random token says who it is.
 * The rest is a hint for telling that it has died. Containers may share a host name, so the place has the PID namespace.
 */
export function thisOwner(): string {
  const space = (): string =>
    ifAllowed(() => fs.readlinkSync("/proc/self/ns/pid") + fs.readFileSync("/proc/sys/kernel/random/boot_id")) ?? "";
  return (self ??= `${hash(`${hostName()} ${space()}`)}-${process.pid}-${parseInt(randomHex(12), 16)}`);
}

/** Whether an owner's process seems to have ended. A wrong guess can spread lines badly, and never loses one. */
export function hasEnded(owner: string): boolean {
  const [, pid] = owner.split("-");
  if (!isNearby(owner) || !(Number(pid) > 0)) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errorCode(error) === "ESRCH";
  }
}

/** Whether an owner's process number means anything here. */
export function isNearby(owner: string): boolean {
  const [place] = owner.split("-");
  // Release 1 named the place by the host alone.
  return place === thisOwner().split("-")[0] || place === String(hash(hostName()));
}
