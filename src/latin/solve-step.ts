import { Column, solveInside } from './column.js';
import type { Engine } from './engine.js';
import { newtonPrice } from './handover.js';
import { respondToLoads } from './load-response.js';
import type { StepFields, StepInput, StepOutcome } from './step.js';

/** One iteration of columns whose anchors move. */
function iterateFromAnchors({ stage }: Engine, columns: readonly Column[]): void {
  columns.forEach((column, c) => column.writeColumn(c));
  stage.run(
    columns.length,
    'inside',
    columns.map(({ anchor }) => anchor!.accuracy),
  );
  columns.forEach((column, c) => {
    column.moveAnchor(c);
    column.follow(c);
    column.advance(c);
  });
}

/** One iteration of some columns. Those that look `inside` need a whole solve, and a second after the coarse problem. */
function iterateOnce(engine: Engine, columns: readonly Column[], inside: boolean): void {
  if (columns.length === 0) return;
  for (let c = 0; c < columns.length; c++) {
    columns[c].writeColumn(c);
    if (inside) columns[c].writeFlows(c);
  }
  engine.stage.run(columns.length, inside ? 'loaded' : 'boundary');
  for (let c = 0; c < columns.length; c++) columns[c].follow(c);
  if (inside && engine.coarse) solveInside(engine, columns);
  for (let c = 0; c < columns.length; c++) columns[c].advance(c);
}

/** Solves one time step of several points together, so that each factor is read once for all of them. */
export function solveStep(engine: Engine, inputs: readonly StepInput[], step: number): StepOutcome[] {
  const { stage } = engine;
  const columns = inputs.map((input) => new Column(engine, input, step));
  const loadings = columns.map(({ input, scales, iterate, anchor }) => ({
    ...input,
    scales,
    k: iterate.k,
    anchor: anchor && iterate.z,
  }));
  respondToLoads(engine, loadings, step).forEach((response, c) => columns[c].takeLoads(response));

  const price = newtonPrice(stage.operators);
  let active = columns;
  while (active.length > 0) {
    // Columns wait for one another to move their anchors, which reads the whole factor.
    const ready = active.filter(({ waits }) => !waits);
    const inside = ready.filter((column) => column.looksInside());
    iterateOnce(engine, inside, true);
    iterateOnce(engine, inside.length > 0 ? ready.filter((column) => !inside.includes(column)) : ready, false);
    if (ready.length === 0) iterateFromAnchors(engine, active);
    for (const column of ready.length > 0 ? ready : active) {
      column.checkAnchor();
      if (column.needsNewton(price)) column.handOver();
    }
    active = active.filter(({ iterate }) => !iterate.status);
  }

  const unknown = columns.filter(
    ({ iterate, solved, anchor }) => iterate.status!.kind === 'converged' && !solved && !anchor?.isReached,
  );
  solveInside(engine, unknown);
  return columns.map((column) => {
    const { status, history } = column.iterate;
    const fields = (room?: Float64Array): StepFields => column.solved ?? column.fields(unknown.indexOf(column), room);
    return { status: status!, history, fields: status!.kind === 'converged' ? fields : undefined };
  });
}
