import {
  deleteTrigger,
  killTrigger,
  pauseTrigger,
  rerunRuns,
  resumeTrigger,
  runTrigger,
} from '@slipway/core/triggers/control';
import { builder, doc, required, type Types } from '../graphql/builder.ts';
import { deleted, mutation, returning } from '../graphql/define.ts';
import { FiringType, TriggerType } from '../graphql/refs.ts';

function triggerRef(t: PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>) {
  return { project: t.string(required("The project's name.")), name: t.string(required("The trigger's name.")) };
}

const deeds = {
  pauseTrigger: [pauseTrigger, 'Stops a trigger from firing until it is resumed. Its runs go on.'],
  resumeTrigger: [
    resumeTrigger,
    "Goes on without replaying the pause. An INVALID trigger becomes the caller's, and a FAILED one tries again the slots that got no run.",
  ],
  killTrigger: [killTrigger, 'Ends a trigger for good, and cancels its runs.'],
} as const;

for (const [name, [act, description]] of Object.entries(deeds)) {
  mutation(name, {
    description,
    access: 'user',
    input: triggerRef,
    resolve: (ref, context) => context.change((change) => act(change, ref)),
    payload: returning('trigger', TriggerType, 'The trigger.'),
  });
}

mutation('runTrigger', {
  description: 'Fires a schedule or an event trigger once, as of now, also while it is paused.',
  access: 'user',
  input: (t) => ({ ...triggerRef(t), event: t.field({ type: 'JSON', ...doc('What expressions read as `event`.') }) }),
  resolve: ({ event, ...ref }, context) => context.change((change) => runTrigger(change, ref, event)),
  payload: (t) => ({
    firings: t.field({
      type: [FiringType],
      description: 'One for each parameter set. It is PENDING if pacing or an earlier run holds it back.',
      resolve: (firings) => firings,
    }),
  }),
});

mutation('deleteTrigger', {
  description: 'Deletes a trigger with its firings. Its runs stay, and those that are live go on.',
  access: 'user',
  input: triggerRef,
  resolve: (ref, context) => context.change((change) => deleteTrigger(change, ref)).then(() => ref.name),
  payload: deleted('name'),
});

const RerunMode = builder.enumType('RerunMode', {
  description:
    "How a run is repeated. Either way it keeps its parameters and time, and takes its pipeline's newest revision, or the one that `trigger` is pinned to.",
  values: {
    RESUME: { value: 'resume', ...doc('Steps that succeeded and have not changed are kept.') },
    RESTART: { value: 'restart', ...doc('Every step executes.') },
  } as const,
});

mutation('rerunRuns', {
  description: 'Repeats runs or jobs together, as a trigger of the kind RERUN.',
  access: 'user',
  input: (t) => ({
    project: t.string(required("The project's name.")),
    runs: t.idList(doc('The ids of up to 1,000 runs or jobs that have ended.')),
    trigger: t.string(doc("In place of `runs`: this trigger's first 1,000 that did not succeed.")),
    mode: t.field({ type: RerunMode, ...doc('RESUME unless given.') }),
    from: t.stringList(doc('For RESUME: steps that execute again, with all that follows them.')),
    upTo: t.stringList(doc('Only these steps and those before them.')),
    maxConcurrency: t.int(doc('How many go at once; 10 unless given.')),
    name: t.string(doc('For the new trigger. One is made up unless given.')),
  }),
  resolve: (input, context) => context.change((change) => rerunRuns(change, input)),
  payload: returning('trigger', TriggerType, 'The new trigger.'),
});
