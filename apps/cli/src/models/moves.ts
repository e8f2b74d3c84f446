/** Moves of aliases, and requests for them. */
import { graphql, type ResultOf } from '@slipway/client';
import { age, table } from '../terminal/table.ts';
import { paint, printable, say } from '../terminal/text.ts';

/** The exit code of a command that could only ask for a move: 1 is a failure, and 2 bad usage. */
export const AWAITS_APPROVAL = 3;

export const MoveFields = graphql(`
  fragment MoveFields on AliasMove {
    id state model { name } alias fromVersion toVersion requestedBy decidedBy comment createdAt updatedAt
  }
`);

export const flattenMove = (move: ResultOf<typeof MoveFields>) => ({ ...move, model: move.model.name });
export type Move = ReturnType<typeof flattenMove>;

export function describeMoves(moves: Move[]): string {
  if (moves.length === 0) return '';
  return table(moves, {
    ID: ({ id }) => id,
    MODEL: ({ model }) => model,
    ALIAS: ({ alias }) => alias,
    FROM: ({ fromVersion }) => fromVersion,
    TO: ({ toVersion }) => toVersion,
    STATE: ({ state }) => state,
    BY: ({ requestedBy }) => requestedBy,
    'DECIDED-BY': ({ decidedBy }) => decidedBy,
    AGE: ({ updatedAt }) => age(updatedAt),
    COMMENT: ({ comment }) => comment,
  });
}

/** The command carries on to print its result. A script that would go on to deploy the alias stops after it. */
export function reportRequests(project: string, requests: Move[]): void {
  for (const { id, model, alias, toVersion } of requests) {
    const deed = toVersion === null ? 'its removal' : `its move to version ${toVersion}`;
    const why = printable(`models:/${model}@${alias} is protected, so ${deed} waits for one of the group's admins.`);
    say(
      `${paint('yellow', 'not yet:', process.stderr)} ${why}\nThey can run: slipway -p ${project} model approve ${id}`,
    );
    process.exitCode = AWAITS_APPROVAL;
  }
}
