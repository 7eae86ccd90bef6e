import { errorFieldOf } from "../../events/error-field.js";
import { fieldAt } from "../../events/fields.js";
import { applySpec } from "../../messages/apply-spec.js";
import { parseFormatSpec } from "../../messages/format-spec.js";
import { nearestName } from "../../options/nearest-name.js";
import { show } from "../../options/read-options.js";
import { parseTime, PatternMistake } from "../../time/strftime.js";
import { faultOfTimeLayout, partsOfTime, showsMicroseconds, TIME_LAYOUTS } from "../time-options.js";
import { writeText } from "../write-string.js";
import { timeWriter } from "../write-time.js";
import { VALUE_NAMES, WRITER_NAMES } from "./names.js";
import { type Getter, type Layout, type Part, printed, reshaped } from "./part.js";

const TOKEN = /\{\{|\}\}|\{([^{}:]*)(?::([^{}]*))?\}|[{}]|[^{}]+/g;

/** Parses our own grammar, `{name:spec}`. It throws a `PatternMistake`. */
export function parseLayout(text: string, layout: Layout): Part[] {
  return [...text.matchAll(TOKEN)].map(({ 0: source, 1: name, 2: spec = "", index }) => {
    if (source === "{" || source === "}")
      throw new PatternMistake(`a lone ${show(source)}; write it twice for a brace`, index);
    if (name === undefined) return source === "{{" || source === "}}" ? source[0]! : source;
    const specIndex = index + name.length + 2;
    if (name === "time" && !Object.hasOwn(layout.custom, name)) {
      const fault = spec === "iso" || spec === "epoch" ? undefined : faultOfTimeLayout(spec);
      if (fault) throw new PatternMistake(`a time takes ${TIME_LAYOUTS}. ${fault}`, specIndex);
      return timePart(spec || "%F %T.%L", layout, specIndex);
    }

    const get = getterOf(name, layout);
    const writer = Object.hasOwn(WRITER_NAMES, name) ? WRITER_NAMES[name] : undefined;
    if (!get && !writer) {
      const names = ["time", ...Object.keys({ ...VALUE_NAMES, ...WRITER_NAMES, ...layout.custom }), "fields.NAME"];
      throw new PatternMistake(
        `unknown name ${show(name)}. Did you mean "${nearestName(name, names)}"? The names are ${names.join(", ")}`,
        index + 1,
      );
    }
    if (name === "color" || name === "/color") layout.inColor = name === "color";
    if (name === "error" && !get && spec === "" && text.includes("{fields}"))
      return (out, event, palette) => errorFieldOf(event) ?? writer!(out, event, palette);
    if (spec === "") return get ? printed(get) : writer!;

    const parsed = parseFormatSpec(spec, String);
    if (!parsed)
      throw new PatternMistake(`${show(spec)} is not [[fill]align][sign][#][0][width][.precision][type]`, specIndex);
    const none = (): undefined => undefined;
    if (!get) return reshaped(writer!, (written) => applySpec(written, parsed, none));
    // What is missing keeps its width, whatever its type would have been.
    const blank = applySpec("", { ...parsed, type: "" }, none);
    return (out, event) => {
      const value = get(event);
      writeText(out, value === undefined ? blank : applySpec(value, parsed, none));
    };
  });
}

export function timePart(flags: string, { zone, needs }: Layout, index = 0): Part {
  try {
    const time = flags === "iso" || flags === "epoch" ? flags : parseTime(flags);
    needs.microseconds ||= showsMicroseconds(time);
    const write = timeWriter(partsOfTime(time, zone), zone);
    return (out, event) => (event.lacks?.includes("time") ? undefined : write(out, event.time));
  } catch (error) {
    throw error instanceof PatternMistake ? new PatternMistake(error.message, index + error.index) : error;
  }
}

function getterOf(name: string, layout: Layout): Getter | undefined {
  if (Object.hasOwn(layout.custom, name)) return layout.custom[name];
  if (Object.hasOwn(VALUE_NAMES, name)) return VALUE_NAMES[name]!(layout);
  const field = /^fields\.(.+)/.exec(name)?.[1];
  return field === undefined ? undefined : (event) => fieldAt(event.fields, field);
}
