import { afterN } from "rxlog";
import { expectMarbles, itKeepsTheContract } from "../support/operator-contract.js";

describe("afterN", () => {
  itKeepsTheContract(() => afterN(2));

  it("passes from hit n + 1", () => expectMarbles(afterN(2), "abcg|", "--cg|"));
});
