/**
 * What a router tells the gateway, which autoscaling, canaries, draining and the plots go by:
 *
 *   POST /api/routing/reports   RouterReport -> 204         Authorization: Bearer <the routing key>
 *
 * A report is sent every second while there is anything to tell, and otherwise every `HEARTBEAT_MS`. One is sent at once
 * when a request begins to be held, or an origin has drained. One that got no answer is sent again unchanged.
 */
import { z } from 'zod';

export const ROUTER_REPORT_PATH = '/api/routing/reports';
export const HEARTBEAT_MS = 5000;

const FIRST_BOUND_MS = 0.125;
const GROWTH = 2 ** 0.25;
export const LATENCY_BUCKETS = 100;

/** The last bucket takes whatever is slower than an hour. */
export const latencyBoundMs = (bucket: number): number => FIRST_BOUND_MS * GROWTH ** bucket;

export function latencyBucketOf(ms: number): number {
  const bucket = Math.ceil(Math.log(ms / FIRST_BOUND_MS) / Math.log(GROWTH));
  return bucket > 0 ? Math.min(bucket, LATENCY_BUCKETS - 1) : 0;
}

const countSchema = z.int().min(0);

const disagreementSchema = z.object({
  requestId: z.string().max(128),
  /** Such as: output "label", value 3: 7 here, 1 in the shadow. */
  difference: z.string().max(500),
});
export type Disagreement = z.infer<typeof disagreementSchema>;
export const MAX_DISAGREEMENTS = 20;

/** Of the predictions that ended since the last report. Calls for metadata and health do not count. */
const trafficSchema = z.object({
  /** The deployment's id. */
  deployment: z.string(),
  /** 0 for requests that reached none. A shadow's copies count under its revision. */
  revision: z.int32().min(0),
  requests: countSchema,
  /** Those that ended with 500 or above. */
  errors: countSchema,
  /** Those that ended with 400 to 499, but not those whose caller left while a revision had them. */
  refused: countSchema,
  /** Counts by `latencyBucketOf`, of all but the refused. Zeros at the end may be left out. A stream counts until its first event. */
  latency: z.array(countSchema).max(LATENCY_BUCKETS),
  /** For a shadow. A copy that fails where the original did not is a disagreement. */
  comparison: z
    .object({
      compared: countSchema,
      agreed: countSchema,
      /** Copies that were not sent, because the shadow had fallen behind. */
      skipped: countSchema,
      disagreements: z.array(disagreementSchema).max(MAX_DISAGREEMENTS),
    })
    .optional(),
});
export type TrafficReport = z.infer<typeof trafficSchema>;

export const routerReportSchema = z.object({
  /** Unique to one router process. With `sequence` it makes a repeated report recognisable. */
  router: z.string().regex(/^[\w-]{1,64}$/),
  sequence: z.int32().min(0),
  /** True in its last. */
  leaving: z.boolean(),
  /** By deployment id, for those with any: the admitted requests under way, held ones too, on average since the last report. */
  load: z.record(z.string(), z.number().min(0).max(1e9)),
  /** Those of its table's `draining` at which it has no call under way. */
  drained: z.array(z.string()),
  traffic: z.array(trafficSchema),
});
export type RouterReport = z.infer<typeof routerReportSchema>;
