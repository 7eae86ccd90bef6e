/** Whether a name fits a glob, in which `*` is any text and `?` any one character. It never backtracks far. */
export function matchesGlob(glob: string, name: string): boolean {
  let at = 0;
  let star = -1;
  let resume = 0;
  for (let index = 0; index < name.length;) {
    if (glob[at] === "*") {
      star = ++at;
      resume = index;
    } else if (glob[at] === "?" || glob[at] === name[index]) {
      at++;
      index++;
    } else if (star >= 0) {
      at = star;
      index = ++resume;
    } else {
      return false;
    }
  }
  while (glob[at] === "*") at++;
  return at === glob.length;
}

/** Makes a test for names that fit one of some globs, and none of those that start with `!`. */
export function globsTest(globs: readonly string[]): (name: string) => boolean {
  const excluded = globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const included =
    globs.length > 0 && excluded.length === globs.length ? ["*"] : globs.filter((glob) => !glob.startsWith("!"));
  return (name) =>
    included.some((glob) => matchesGlob(glob, name)) && !excluded.some((glob) => matchesGlob(glob, name));
}
