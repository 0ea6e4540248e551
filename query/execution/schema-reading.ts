import { call, iri, join, select, triple, variable } from "../algebra.ts";
import type { ReadNodes } from "../entailment/index.ts";
import { textOfNode } from "../translator/index.ts";
import { finalStatement, rowsOf, termColumns } from "./answers.ts";
import type { Execution } from "./execution.ts";

/** Reads the triples of all graphs, as they are stored. */
export function nodeReader(execution: Execution): ReadNodes {
  const { session, snapshot } = execution.setting;
  return async (predicates, withSubjects) => {
    const [first, ...alternatives] = predicates.filter((one) => snapshot.predicateId(one) !== undefined);
    if (first === undefined) return [];
    const [subject, object, graph] = ["subject", "object", "graph"].map(variable);
    const variables = withSubjects ? [subject.name, object.name] : [object.name];
    const anywhere = [undefined, graph].map((slot) => ({ ...triple(subject, iri(first), object, slot), alternatives }));
    const stated = join([{ kind: "union", inputs: anywhere }], [call("!", call("isliteral", object))]);
    const query = { form: "select", variables, pattern: select(stated, variables, { distinct: true }) } as const;
    const statement = await finalStatement(query, await execution.solve(query, { rewrite: false }), termColumns);
    const rows: string[][] = [];
    for await (const chunk of statement ? session.chunks(statement) : []) {
      for (const row of rowsOf(chunk, variables.length)) {
        rows.push(row.flatMap((node) => (node && node.termType !== "Literal" ? textOfNode(node) : [])));
      }
    }
    return rows;
  };
}
