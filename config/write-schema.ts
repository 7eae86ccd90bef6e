// The last step of the build: writes the JSON Schema that editors use.
import { writeFileSync } from "node:fs";
import { configShape } from "./config-shape.js";

const schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "rxlog configuration",
  ...configShape({}).schema,
};
writeFileSync(process.argv[2]!, JSON.stringify(schema));
