// What one time step takes and gives.
import type { ContactFields, InterfaceHistory } from '../../interfaces/laws/law.js';
import type { MaterialState } from '../../substructures/materials/law.js';
import type { PlasticField } from '../../substructures/plastic-field.js';
import type { Instance } from '../model/instance/instance.js';
import type { IterationStatus } from './iterate.js';
import type { ReducedBasis, Start } from './reduced-basis.js';

/** The converged fields at the end of a time step. */
export interface StepFields extends Start, ContactFields {
  readonly displacement: Float64Array;
  /** Only where materials yield. */
  readonly plastic?: PlasticField;
  /** In the first step of the last of many cycles: the end of the cycle before, which is not kept as a step. */
  readonly resumed?: InterfaceHistory;
}

/** What the interface laws started a step from. */
export const historyBefore = (steps: readonly StepFields[], step: number): InterfaceHistory | undefined =>
  steps[step].resumed ?? steps[step - 1];

export interface StepInput {
  readonly instance: Instance;
  readonly before?: { readonly fields: StepFields; readonly state: MaterialState };
  readonly start?: Start;
  /** Where a better start is sought. */
  readonly basis?: ReducedBasis;
  /** How many such steps it wears for. */
  readonly repeats?: number;
  /** Whether a load a little higher is known to cause a collapse, so that the iteration would be slow. */
  readonly nearCollapse?: boolean;
}

export interface StepOutcome {
  readonly status: IterationStatus;
  readonly history: number[];
  /** Of a step that failed although it was cut: the share of it that was solved. */
  readonly reached?: number;
  /** Once converged. Call it before the engine's next step; the displacement goes into `room` if that is given. */
  readonly fields?: (room?: Float64Array) => StepFields;
}
