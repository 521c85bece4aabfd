/** The most that an input may ask for. Past a limit comes a quick refusal, in place of exhausted memory. */
export const LIMITS = {
  /** Bytes in one file, and in a mesh with all that it includes, once decompressed. */
  fileBytes: 2 ** 30,
  /** Bytes in a file that is decoded whole as text: a study, a table, or a mesh in UTF-16. */
  textBytes: 2 ** 28,
  /** How many times gzip may expand a file past its first 16 MiB. Meshes expand 3 to 10 times. */
  gzipRatio: 200,
  /** Nodes in a mesh, read or refined. */
  nodes: 15_000_000,
  /** Elements in a mesh, read or refined, faces and edges included. */
  elements: 15_000_000,
  /** Members of all the groups of a mesh together. */
  groupMembers: 60_000_000,
  /** Lines that define sets and surfaces in an Abaqus file, counted for each instance. */
  setLines: 3_000_000,
  /** Files included within one another, and files included in all. */
  includeDepth: 16,
  includes: 10_000,
} as const;

/** The same, for study files and tables of points. */
export const STUDY_LIMITS = {
  /** Bytes in a study file. */
  bytes: 2 ** 22,
  /** How far YAML aliases may multiply a study. */
  aliases: 1000,
  /** Nesting in one expression, and terms in it once its definitions are written out. */
  expressionDepth: 200,
  expressionTerms: 100_000,
  /** Definitions within one another. */
  definitionDepth: 32,
  /** Time steps in a history. */
  steps: 100_000,
  /** Points in a sweep. */
  points: 1_000_000,
  /** Monte Carlo samples. */
  samples: 100_000_000,
  /** Pieces of an automatic partition. */
  pieces: 4096,
} as const;
