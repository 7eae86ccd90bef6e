// Draws docs/console.svg from the real, coloured output of the main example.
import { execFileSync } from "node:child_process";
import fs from "node:fs";

const COLORS = { 30: "#1e1e2e", 31: "#f38ba8", 32: "#a6e3a1", 35: "#cba6f7", 36: "#89dceb" };
const [CELL, LINE, MARGIN] = [7.8, 19, 14];

const env = { ...process.env, FORCE_COLOR: "1", TZ: "UTC" };
const output = execFileSync(process.execPath, ["--import", "tsx", "examples/service.ts"], { env, encoding: "utf8" });
const lines = output.split("\n\n")[0].replaceAll(`${process.cwd()}/`, "").split("\n");

let widest = 0;
const shapes = lines.flatMap((line, row) => {
  const look = {};
  let column = 0;
  return [...line.matchAll(/\x1b\[(\d+)m|[^\x1b ]+| /g)].flatMap(([text, code]) => {
    if (code === "1" || code === "2" || code === "22") look.weight = code;
    else if (code?.startsWith("3")) look.color = COLORS[code];
    else if (code) look.ground = code === "43";
    if (code) return [];
    const [x, y, width] = [MARGIN + column * CELL, MARGIN + row * LINE, text.length * CELL].map(
      (length) => +length.toFixed(1),
    );
    widest = Math.max(widest, (column += text.length));
    if (text === " ") return [];
    const style = `${look.weight === "1" ? ' font-weight="bold"' : ""}${look.weight === "2" ? ' opacity=".6"' : ""}`;
    const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const ground = look.ground
      ? `<rect x="${x}" y="${y + 1}" width="${width}" height="${LINE - 2}" fill="#f9e2af"/>`
      : "";
    return `${ground}<text x="${x}" y="${y + 14}" textLength="${width}" fill="${look.color ?? "#cdd6f4"}"${style}>${escaped}</text>`;
  });
});

const size = `width="${Math.ceil(widest * CELL + 2 * MARGIN)}" height="${lines.length * LINE + 2 * MARGIN}"`;
const head = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Menlo,Consolas,DejaVu Sans Mono,monospace" font-size="13">`;
fs.writeFileSync("docs/console.svg", [head, `<rect ${size} rx="8" fill="#1e1e2e"/>`, ...shapes, "</svg>\n"].join("\n"));
