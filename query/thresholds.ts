/** The sizes at which the translator changes its method. None changes an answer, so tests move them to try each. */
export const THRESHOLDS = {
  /** A table this large takes long enough to scan that it pays to find out first which part of it is wanted. */
  largeTable: 200_000,
  /** Beyond this many solutions, their ids are spread too widely for that. */
  fewSolutions: 100_000,
  /** DuckDB itself passes this many join keys on to a scan, though it then still opens every file. */
  keysPassedOn: 50,
  manyFiles: 24,
  /** From this many comparisons on, it pays to set apart the rows that keep a join from using a hash table. */
  manyComparisons: 4_000_000,
  /** Each round of a path's recursion reads the steps again, so a few are kept in memory. Many stay in their files. */
  fewSteps: 200_000,
};

export type Thresholds = typeof THRESHOLDS;
