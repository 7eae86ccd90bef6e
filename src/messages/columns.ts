const WIDE =
  /[\u1100-\u115f\u2329\u232a\u2e80-\u303e\u3040-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{1f300}-\u{1f64f}\u{1f900}-\u{1f9ff}\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;
const INVISIBLE = /[\p{Mn}\p{Me}\u200b-\u200f]/u;

/** How many columns of a terminal a text takes: two for CJK and emoji, none for a combining mark. */
export function columnsOf(text: string): number {
  let columns = 0;
  for (const character of text) {
    columns += character < "\u0300" ? 1 : INVISIBLE.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  }
  return columns;
}

/** Adds `missing` fill characters: after a text, before it, or around it with the odd one after. */
export function pad(text: string, missing: number, align: "<" | ">" | "^", fill = " "): string {
  if (missing <= 0) return text;
  const before = align === "<" ? 0 : align === ">" ? missing : missing >> 1;
  return fill.repeat(before) + text + fill.repeat(missing - before);
}
