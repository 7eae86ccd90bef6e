import { type Found, inTurn, matching, type Surroundings } from "./detector.js";

export const STATEMENT_HINT = String.raw`\)=\(|params: |PARAMETERS: |Failing row|input syntax|(?:password|by) '`;

/** Whether a statement, or a list of columns, has a name that is a secret key. */
export function namesSecret(sql: string, isSecretKey: (key: string) => boolean): boolean {
  return sql.match(/\w+/g)?.some(isSecretKey) ?? false;
}

/** The values after a statement, as Drizzle, TypeORM and Knex print them. They end with a stack or the text. */
const BOUND_VALUES =
  /(?:\nparams: | -- PARAMETERS: | - invalid input syntax for type [\w ]{1,40}: )([^]*?)(?=\n +at |$)/g;

function findBoundValues(text: string, found: Found, { isSecretKey }: Surroundings): void {
  let statementStart = 0;
  for (const { 0: whole, 1: values, index } of text.matchAll(BOUND_VALUES)) {
    const end = index + whole.length;
    if (namesSecret(text.slice(statementStart, index), isSecretKey)) found(end - values!.length, end);
    statementStart = end;
  }
}

const findKeyValues = /* @__PURE__ */ matching(
  [/Key \((?<columns>[\w", ():]{1,200}?)\)=\((?<secret>[^\n]{1,1024}?)\) (?:already|is not|is still|conflicts)/dg],
  (_, { groups }, isSecretKey) => namesSecret(groups!.columns!, isSecretKey),
);

const findLiterals = /* @__PURE__ */ matching([
  // PostgreSQL does not say which column holds what, so any may be a secret.
  /Failing row contains \((?<secret>[^]*?)(?=\)\.(?:$|["\n])|$)/dg,
  /\b(?:(?:with|login|encrypted) password|identified by) '(?<secret>[^'\n]{1,1024})'/dgi,
]);

/** The values that databases and their drivers repeat in an error's text. */
export const findInStatements = /* @__PURE__ */ inTurn(findBoundValues, findKeyValues, findLiterals);
