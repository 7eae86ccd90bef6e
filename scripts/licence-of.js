import fs from "node:fs";

/** A comment with the licence of a package that is built into one of our files. */
export function licenceOf(name) {
  const file = fs.readdirSync(`node_modules/${name}`).find((each) => /^licen[cs]e/i.test(each));
  return `\n/*! This file includes ${name}.\n\n${fs.readFileSync(`node_modules/${name}/${file}`, "utf8")}*/\n`;
}
