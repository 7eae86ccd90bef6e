import { ifAllowed } from "../runtime/if-allowed.js";
import type { Rule } from "./rule.js";

export const anEncoding: Rule<string> = {
  allowed: 'an encoding such as "windows-1251" or "gbk"',
  read: (value) => ifAllowed(() => new TextDecoder(String(value)).encoding),
};
