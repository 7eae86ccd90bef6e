const BY_HOURS = {
  "-8": "PST",
  "-7": "PDT MST",
  "-6": "MDT",
  "-5": "EST",
  "-4": "EDT",
  0: "UTC GMT WET",
  1: "CET WEST",
  2: "CEST EET",
  3: "EEST MSK",
  8: "HKT SGT",
  9: "JST KST",
  10: "AEST",
  11: "AEDT",
  12: "NZST",
  13: "NZDT",
};

/** The abbreviations that have one usual meaning, with their offsets in milliseconds. */
export const OFFSETS = new Map(
  Object.entries(BY_HOURS).flatMap(([hours, names]) => names.split(" ").map((name) => [name, +hours * 3_600_000])),
);

/** Each of these is in use for several offsets, so it tells none. */
export const AMBIGUOUS = ["CST", "CDT", "IST", "BST", "AST"];
