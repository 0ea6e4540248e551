// Writing terms as N-Triples inside DuckDB, which is several times as fast as doing it in JavaScript.
import { XSD } from "../rdf/index.ts";
import { BLANK_PREFIX, dictionaryRows } from "./dictionary.ts";
import { DEFAULT_GRAPH } from "./format.ts";
import type { Snapshot } from "./snapshot.ts";
import { cases, type Sql, sql, subquery } from "./sql.ts";

export function isBlankText(text: Sql): Sql {
  return sql`starts_with(${text}, ${BLANK_PREFIX})`;
}

export function nodeAsNTriples(text: Sql): Sql {
  return cases([[isBlankText(text), text]], sql`'<' || ${text} || '>'`);
}

/** A JSON string, which is also a valid N-Triples and Turtle string. */
export function quoted(text: Sql): Sql {
  return sql`to_json(${text}::VARCHAR)::VARCHAR`;
}

export function literalAsNTriples(lexical: Sql, type: Sql): Sql {
  const suffix = cases(
    [
      [sql`${type} = ${XSD.string}`, ""],
      [sql`starts_with(${type}, '@')`, type],
    ],
    sql`'^^<' || ${type} || '>'`,
  );
  return sql`${quoted(lexical)} || ${suffix}`;
}

/** One N-Quads line for each of `triples`, which has the columns of a table of triples. */
export function nquadsLines(snapshot: Snapshot, triples: Sql): Sql {
  const dictionary = subquery(dictionaryRows(snapshot));
  // A missing entry must not drop its row in silence.
  const node = (text: Sql) => sql`coalesce(${nodeAsNTriples(text)}, error('IO Error: the dictionary lacks a node'))`;
  const object = cases([[sql`o IS NULL`, literalAsNTriples(sql`lex`, sql`type`)]], node(sql`objects.text`));
  const graph = cases([[sql`g = ${DEFAULT_GRAPH}`, ""]], sql`' ' || ${node(sql`graphs.text`)}`);
  return sql`
    WITH triples AS NOT MATERIALIZED ${subquery(triples)}
    SELECT concat(${node(sql`subjects.text`)}, ' ', ${node(sql`predicates.text`)}, ' ', ${object}, ${graph}, ${" .\n"})
    FROM triples
    LEFT JOIN (FROM ${dictionary} WHERE id IN (SELECT p FROM triples)) predicates ON p = predicates.id
    LEFT JOIN (FROM ${dictionary} WHERE id IN (SELECT g FROM triples)) graphs ON g = graphs.id
    LEFT JOIN ${dictionary} subjects ON s = subjects.id
    LEFT JOIN ${dictionary} objects ON o = objects.id`;
}
