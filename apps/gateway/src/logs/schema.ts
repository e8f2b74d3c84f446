import { openWorkload } from '@slipway/core/access/open';
import type { LogLine } from '@slipway/core/logs/chunk';
import { type LogPage, MAX_LOG_PAGE_LINES, readLog, readLogFrom } from '@slipway/core/logs/read';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { live } from '../graphql/live.ts';
import { WorkloadType } from '../graphql/refs.ts';
import { logUrl } from './routes.ts';

const LogStream = builder.enumType('LogStream', {
  description: 'Where a line came from.',
  values: enumValues({
    STDOUT: "The command's standard output.",
    STDERR: "The command's standard error.",
    SYSTEM: 'Slipway itself, on staging, building and ending.',
  }),
});

const LogLineType = valueType<LogLine>('LogLine', 'One line of a log.', (t) => ({
  number: t.exposeInt('number', doc('From 1, without gaps.')),
  time: t.expose('time', { type: 'DateTime', ...doc('When it was written.') }),
  stream: t.expose('stream', { type: LogStream, ...doc('Where it came from.') }),
  text: t.exposeString('text', doc('Without its line end, and with secrets masked.')),
  replica: t.exposeString('replica', nullable('Which replica of a server wrote it.')),
}));

const LogPageType = valueType<LogPage>('LogPage', 'Consecutive lines of a log.', (t) => ({
  lines: t.expose('lines', { type: [LogLineType], ...doc('Oldest first.') }),
  total: t.exposeInt('total', doc('How many lines the whole log has.')),
  ended: t.exposeBoolean('ended', doc('Whether no more will be written.')),
}));

builder.objectFields(WorkloadType, (t) => ({
  log: t.field({
    type: LogPageType,
    description: 'A window of its log; the last lines unless `after` or `before` is given.',
    args: {
      after: t.arg.int(doc('Start after this line.')),
      before: t.arg.int(doc('End before this line.')),
      limit: t.arg.int(doc(`500 unless given, at most ${MAX_LOG_PAGE_LINES}.`)),
    },
    resolve: ({ id }, window, { db }) => readLog(db, id, window),
  }),
  logUrl: t.string({ ...doc('The path of the whole log, as text.'), resolve: ({ id }) => logUrl(id) }),
}));

builder.subscriptionField('log', (t) =>
  t.field({
    ...openTo('user'),
    type: LogPageType,
    description: 'A log as it is written. It ends when the workload has.',
    args: {
      workload: t.arg.id(required("The workload's or job's id.")),
      after: t.arg.int(doc('The last line already seen; 0 unless given.')),
    },
    subscribe(_, { workload: id, after }, context) {
      let seen = after ?? 0;
      return live(context, {
        open: () => openWorkload(context, id, 'read'),
        wanted: (event) => event.kind === 'LOG' && event.id === id,
        async *send(): AsyncGenerator<LogPage, boolean> {
          for await (const page of readLogFrom(context.db, id, seen)) {
            seen = page.lines.at(-1)?.number ?? seen;
            yield page;
            if (page.ended) return true;
          }
          return false;
        },
      });
    },
    resolve: (page) => page,
  }),
);
