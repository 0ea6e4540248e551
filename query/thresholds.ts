/** The sizes at which the translator changes its method. None changes an answer, so tests move them to try each. */
export const THRESHOLDS = {
  /** A table this large takes long enough to scan that it pays to find out first which part of it is wanted. */
  largeTable: 200_000,
  /** Beyond this many solutions, their ids are spread too widely for that. */
  fewSolutions: 100_000,
  /** DuckDB itself passes this many join keys on to a scan, though it then still opens every file. */
  keysPassedOn: 50,
  manyFiles: 24,
  /** Collecting a node of the result, so that the dictionary is read only once, costs as much as reading this many. */
  entriesANode: 6,
  /** From this many rows on, the nodes of a result are written from cached blocks of the dictionary. */
  manyNodeRows: 200,
  /** A side of a spatial join with this many geometries has its features marked, though the index alone would do. */
  manyGeometries: 10_000,
  /** From this many comparisons on, it pays to set apart the rows that keep a join from using a hash table. */
  manyComparisons: 4_000_000,
  /** Each round of a path's recursion reads the steps again, so a few are kept in memory. Many stay in their files. */
  fewSteps: 200_000,
  /** A statement that reads fewer rows than this is done before a cluster's tasks would be. */
  distributedRows: 1_000_000,
  /** The same for a stage that works on geometries. */
  distributedGeometries: 20_000,
  /** A task should read at least this many rows, to be worth sending. */
  shardRows: 250_000,
  /** Sorting a row into a file and reading it back costs as much as reading a broadcast row this many times. */
  repartitionCost: 2,
};

export type Thresholds = typeof THRESHOLDS;
