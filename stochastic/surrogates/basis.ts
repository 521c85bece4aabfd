/** A surrogate as plain data. `basisWeights` turns it into weights on the snapshots. */
export type Basis = { kind: string };
