/**
 * The revision of the solver, under which points are stored. Raise it with any change that moves the solution of a
 * model, from the reading of its mesh to its quantities, and then run `npm run record`.
 */
export const SOLVER_REVISION = 5;

/** The revision of whatever was stored without one. */
export const FIRST_REVISION = 1;
