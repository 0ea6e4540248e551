// Evaluating a pattern once for each of several surroundings: each graph of GRAPH ?g, or each outer solution of
// EXISTS. All surroundings are evaluated together, told apart by a variable that every solution then binds.
import { PeriplusError } from "../rdf/index.ts";
import { type Group, join, NOTHING, type Operation, type Slot, select, union } from "./algebra.ts";
import { mapChildren, namesIn } from "./algebra-walk.ts";
import { isNearestFilter, NEAREST } from "./distance-measures.ts";

interface Surroundings {
  /** One solution for each. */
  unit: Operation;
  /** The variable that tells them apart, unless there is only one. */
  keys: readonly string[];
  /** All that `unit` binds. */
  variables: readonly string[];
  /** The graph that patterns match in, when that is what varies. */
  graph?: Slot;
}

export function scopeToGraph(pattern: Operation, graph: Slot): Operation {
  const keys = namesIn([graph]);
  return scope(pattern, { unit: { kind: "graphs", graph }, keys, variables: keys, graph });
}

export function scopeToSolutions(pattern: Operation, unit: Operation, key: string, variables: readonly string[]) {
  return scope(pattern, { unit, keys: [key], variables: [key, ...variables] });
}

function isLeaf(operation: Operation): boolean {
  return ["triple", "related", "path", "values", "service", "graphs", "table"].includes(operation.kind);
}

/** Leaves of a nested GRAPH have their graph already, and keep it. */
function takesGraph(operation: Operation, { graph }: Surroundings): boolean {
  return graph !== undefined && (operation.kind === "triple" || operation.kind === "path") && !operation.graph;
}

function scope(operation: Operation, around: Surroundings): Operation {
  if (operation.kind === "join" || isLeaf(operation)) return scopeJoin(operation, around);
  const scoped = scopeChildren(operation, around);
  const including = (names: readonly string[], added: readonly string[]) => [...new Set([...names, ...added])];
  switch (scoped.kind) {
    case "minus":
      return { ...scoped, ambient: including(scoped.ambient, around.variables) };
    case "select": {
      const variables = including(scoped.variables, around.variables);
      return { ...scoped, variables, slicedPer: including(scoped.slicedPer, around.keys) };
    }
    case "group":
      return scopeGroup(scoped, around);
    default:
      return scoped;
  }
}

/** An EXISTS takes its outer solutions when it is evaluated, but must be given its graph here. */
function scopeChildren(operation: Operation, around: Surroundings, map = (child: Operation) => scope(child, around)) {
  return mapChildren(operation, map, (pattern) => (around.graph ? scope(pattern, around) : pattern));
}

function scopeJoin(operation: Operation, around: Surroundings): Operation {
  const group = operation.kind === "join" ? operation : join([operation]);
  if (around.graph && around.keys.length > 0 && group.filters.some(isNearestFilter)) {
    throw new PeriplusError(
      "unsupported",
      `<${NEAREST.iri}> cannot rank each graph of GRAPH ?g: name the graph, or rank outside GRAPH`,
    );
  }
  const scopeInput = (input: Operation): Operation => {
    if (takesGraph(input, around)) return { ...scopeChildren(input, around), graph: around.graph } as Operation;
    return isLeaf(input) ? input : scope(input, around);
  };
  const scoped = scopeChildren(group, around, scopeInput) as typeof group;
  const bindsKey = group.inputs.some((input) => takesGraph(input, around) && input.kind === "triple");
  return bindsKey ? scoped : { ...scoped, inputs: [around.unit, ...scoped.inputs] };
}

function scopeGroup(group: Group, around: Surroundings): Operation {
  const grouped = { ...group, keys: [...new Set([...group.keys, ...around.variables])] };
  if (group.keys.length > 0) return grouped;
  if (around.keys.length === 0) return join([around.unit, group]);
  // Without GROUP BY there is a group even where there is no solution.
  const barren: Operation = { kind: "minus", left: around.unit, right: select(group.input, around.keys), ambient: [] };
  return union([grouped, join([barren, { ...group, input: NOTHING }])]);
}
