import * as z from 'zod';
import { group, name, number } from './schema-values.js';

const failure = z.strictObject({ above: number.optional(), below: number.optional() }).optional();

const common = {
  time: number.optional().describe('Default: the end. "sum" integrates over the history'),
  failure,
  error: z.enum(['estimate', 'bounds']).optional(),
};

const reduce = z.enum(['mean', 'max', 'min']).default('mean');
const axis = z.enum(['x', 'y', 'z', 'normal']);

export const quantity = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('displacement'),
    group,
    component: z.enum([...axis.options, 'magnitude']),
    reduce,
    ...common,
  }),
  z.strictObject({
    type: z.enum(['stress', 'creep-strain']),
    group,
    component: z.enum(['xx', 'yy', 'zz', 'xy', 'yz', 'xz', 'yx', 'zy', 'zx']),
    reduce,
    ...common,
  }),
  z.strictObject({ type: z.literal('von-mises'), group, reduce, ...common }),
  z.strictObject({ type: z.literal('reaction'), group, component: z.enum(['x', 'y', 'z']), ...common }),
  z.strictObject({ type: z.literal('strain-energy'), group: group.optional(), ...common }),
  z.strictObject({ type: z.enum(['contact-force', 'friction-work']), interface: name, ...common }),
  z.strictObject({ type: z.enum(['contact-pressure', 'slip']), interface: name, reduce, ...common }),
  z.strictObject({
    type: z.literal('contact-area'),
    interface: name,
    state: z.enum(['closed', 'slip', 'stick']).default('closed'),
    ...common,
  }),
  z.strictObject({
    type: z.literal('stress-intensity'),
    tip: group.describe('The point, or in 3D the edges, where the crack ends'),
    lips: z.tuple([group, group]).describe('The upper and the lower'),
    mode: z.literal([1, 2, 3]),
    radius: number.optional().describe('How much of the lips is used; default, a quarter of their length'),
    ...common,
  }),
  z.strictObject({ type: z.literal('expression'), value: number, ...common }),
]);

export type QuantitySpec = z.output<typeof quantity>;
