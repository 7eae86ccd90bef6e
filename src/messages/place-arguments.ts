import { isError, isFieldSet } from "../capture/kinds.js";
import { ifAllowed } from "../runtime/if-allowed.js";
import type { Template } from "./template.js";
import { templateOf } from "./template-of.js";

/** For each index that the template reads, the place in `args` of the argument that fills it; -1 for an index it skips. */
export function placeArguments({ parts, indexes }: Template, args: readonly unknown[], start: number): number[] {
  const places: number[] = [];
  let passedOver = 0;
  for (const index of indexes) {
    const part = parts.find((each) => typeof each !== "string" && each.from === index);
    const conversion = typeof part === "object" ? part.conversion : undefined;
    const isNumeric = conversion !== undefined && !"svjoO".includes(conversion);
    const passesOver = (arg: unknown): boolean => isFieldSet(arg) || (isNumeric && isError(arg));
    if (conversion && !"joO".includes(conversion)) while (passesOver(args[start + index + passedOver])) passedOver++;
    // An array stands for itself, as do the values of a statement. It is appended, with all that follows it.
    if (start + index + passedOver >= args.length || (isNumeric && isArray(args[start + index + passedOver]))) break;
    while (places.length < index) places.push(-1);
    places.push(start + index + passedOver);
  }
  return places;
}

/** `Array.isArray` throws for a revoked Proxy. */
const isArray = (value: unknown): boolean => ifAllowed(() => Array.isArray(value)) === true;

/** `%dms` is a conversion only while there are arguments for it. In "like '%foo%'" before an Error, it is text. */
export function fittingTemplate(text: string, args: readonly unknown[], start: number): Template {
  const template = templateOf(text);
  if (!template.strict) return template;
  const places = placeArguments(template, args, start);
  const fillers = places.filter((place) => !isError(args[place])).length;
  const isFilled = fillers > 0 && places.length === template.indexes.length;
  return isFilled || fillers > template.strict.indexes.length ? template : template.strict;
}
