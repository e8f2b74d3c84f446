import { type Ledger, openLedger } from '@slipway/core/usage/ledger';
import { sumUsage, type UsageRow } from '@slipway/core/usage/report';
import type { WorkloadKind } from '@slipway/db';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { WorkloadKindType } from '../workloads/schema.ts';

const Dimension = builder.enumType('UsageDimension', {
  description: 'What use can be told apart by.',
  values: {
    MONTH: { value: 'month', ...doc('The month.') },
    DAY: { value: 'day', ...doc('The day.') },
    GROUP: { value: 'group', ...doc('The group.') },
    USER: { value: 'user', ...doc('Who asked for the work.') },
    KIND: { value: 'kind', ...doc('Job or deployment.') },
    PROJECT: { value: 'project', ...doc('The project.') },
    INSTANCE_TYPE: { value: 'instanceType', ...doc('The instance type.') },
  } as const,
});

const asked = (what: string) => nullable(`${what} Null unless it was asked for in \`by\`.`);

const Row = valueType<UsageRow>('Usage', 'What was reserved, times the hours from admission to the end.', (t) => ({
  month: t.exposeString('month', asked('Such as `2026-01`.')),
  day: t.exposeString('day', asked('Such as `2026-01-31`.')),
  group: t.exposeString('group', asked('Its name at the time.')),
  user: t.exposeString('user', asked('Their username.')),
  kind: t.field({
    type: WorkloadKindType,
    ...asked('Of workload.'),
    resolve: ({ kind }) => kind as WorkloadKind | undefined,
  }),
  project: t.exposeString('project', asked('Its name.')),
  instanceType: t.exposeString('instanceType', asked('Its name.')),
  hours: t.exposeFloat('hours', doc('Hours of being admitted, whatever the size.')),
  cpuHours: t.exposeFloat('cpuHours', doc('Core hours.')),
  memoryGibHours: t.exposeFloat('memoryGibHours', doc('Gibibyte hours.')),
  gpuHours: t.exposeFloat('gpuHours', doc('Device hours.')),
  cost: t.exposeFloat('cost', nullable('At the prices of the time. Null where none applied.')),
  running: t.exposeBoolean('running', doc('Whether some of this work has not ended yet.')),
}));

const Report = valueType<Ledger>('UsageReport', 'Use over whole months.', (t) => ({
  from: t.exposeString('from', doc('The first month.')),
  to: t.exposeString('to', doc('The last month.')),
  timeZone: t.exposeString('timeZone', doc('Where its days and months begin.')),
  currency: t.exposeString('currency', doc('Of `cost`.')),
  total: t.field({
    type: Row,
    description: 'All of it.',
    resolve: async (ledger, _, { db }) => (await sumUsage(db, ledger, []))[0] as UsageRow,
  }),
  rows: t.field({
    type: [Row],
    description: 'One for each combination that has use, sorted by `by`.',
    args: { by: t.arg({ type: [Dimension], ...required('What to tell apart.') }) },
    resolve: (ledger, { by }, { db }) => sumUsage(db, ledger, by),
  }),
}));

builder.queryField('usage', (t) =>
  t.field({
    ...openTo('user'),
    type: Report,
    description:
      "The caller's own use, and that of the groups they manage. As CSV: `/api/usage/summary.csv` and `detail.csv`.",
    args: {
      from: t.arg.string(doc('The first month, such as `2026-01`; `to` unless given.')),
      to: t.arg.string(doc('The last month; this one unless given.')),
      group: t.arg.string(doc('Only this group.')),
      user: t.arg.string(doc('Only this username.')),
    },
    resolve: (_, args, context) => openLedger(context, args),
  }),
);
