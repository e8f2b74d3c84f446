import type { UserChange } from '@slipway/core/change';
import type { Core } from '@slipway/core/core';
import type { Tracker } from '@slipway/core/experiments/tracker';
import { validate } from '@slipway/specs';
import { z } from 'zod';
import type { Answer } from './json.ts';

export interface Call extends Tracker {
  core: Core;
  /** A transaction, which is undone if the client has hung up: it will send the request again. */
  change<T>(work: (change: UserChange, tracker: Tracker) => Promise<T>): Promise<T>;
}

export type Method = 'GET' | 'POST' | 'PATCH' | 'DELETE';

export interface Endpoint {
  method: Method;
  /** After `/api/2.0/mlflow/`. */
  path: string;
  permission: 'read' | 'write';
  /** `input` has the path's parameters, the query and the body. Nothing stands for `{}`. */
  answer(input: unknown, call: Call): Promise<Answer> | Promise<void>;
}

function endpoint(permission: Endpoint['permission']) {
  return <Shape extends z.ZodRawShape>(
    route: `${Method} ${string}`,
    shape: Shape,
    answer: (input: z.output<z.ZodObject<Shape>>, call: Call) => Promise<Answer> | Promise<void>,
  ): Endpoint => {
    const [method, path] = route.split(' ') as [Method, string];
    // Not strict: newer clients send fields that older servers do not know.
    const schema = z.object(shape);
    return { method, path, permission, answer: (input, call) => answer(validate(schema, input), call) };
  };
}

export const reading = endpoint('read');
export const writing = endpoint('write');
