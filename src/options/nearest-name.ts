/** The name that takes the fewest edits to reach from `given`. One that it is the start of counts as one edit. */
export function nearestName(given: string, names: readonly string[]): string | undefined {
  const word = given.slice(0, 64).toLowerCase();
  const distances = names.map((name) =>
    word.length > 2 && name.toLowerCase().startsWith(word) ? 1 : editDistance(word, name.toLowerCase()),
  );
  return names[distances.indexOf(Math.min(...distances))];
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 0; line < from.length; line++) {
    const next = [line + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = row[column]! + (from[line] === to[column] ? 0 : 1);
      next.push(Math.min(replace, row[column + 1]! + 1, next[column]! + 1));
    }
    row = next;
  }
  return row[to.length]!;
}
