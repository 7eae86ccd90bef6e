/** V8 copies anything shorter. */
const SHORTEST_SLICE = 13;

/** The same text, for keeping. The engine makes a slice point into its source, and a property's name stand alone. */
export function ownCopy(text: string): string {
  if (text.length < SHORTEST_SLICE) return text;
  // With a prototype, each name would also make a hidden class, which takes five times as long.
  const holder: Record<string, number> = Object.create(null);
  holder[text] = 0;
  return Object.keys(holder)[0]!;
}
