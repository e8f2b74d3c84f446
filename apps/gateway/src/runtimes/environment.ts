import type { EnvironmentReport, Mismatch } from '@slipway/specs';
import { RevisionType } from '../deployments/revisions.ts';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';

const MismatchType = valueType<Mismatch>(
  'EnvironmentMismatch',
  "Something that a model's files ask for and that its server does not have.",
  (t) => ({
    name: t.exposeString('name', doc('A package, or `python`.')),
    wanted: t.exposeString('wanted', doc('What the model asks for, such as `==1.3.2`.')),
    installed: t.exposeString('installed', nullable('The version that serves it. Null if there is none.')),
    source: t.exposeString('source', doc('The file that asks for it.')),
    reason: t.exposeString('reason', doc('Why it could not be had.')),
  }),
);

const EnvironmentType = valueType<EnvironmentReport>('ServerEnvironment', 'What a model is served with.', (t) => ({
  python: t.exposeString('python', doc("Python's version.")),
  packages: t.exposeStringList('packages', doc('Like `numpy==2.2.6`.')),
  mismatches: t.expose('mismatches', { type: [MismatchType], ...doc('Empty if the model has all that it asks for.') }),
}));

builder.objectField(RevisionType, 'environment', (t) =>
  t.field({
    type: EnvironmentType,
    ...nullable("That of its latest replica. Null before one has started, and where the runtime's Python is not ours."),
    async resolve({ workloadId }, _, { load }) {
      const [row] = workloadId ? await load.serverEnvironments(workloadId) : [];
      return (row?.report as EnvironmentReport | undefined) ?? null;
    },
  }),
);
