/** The same runs for both servers, written straight into their tables: through MLflow's API that would take ten minutes. */
export const RUNS = 20_000;

const runs = `(SELECT n, md5(n::text) AS id, 'run ' || n AS name FROM generate_series(1, ${RUNS}) AS n) AS r`;
const metrics = `LATERAL (SELECT 'm' || k AS key, abs(hashtext(n || '/' || k)::float8) / 2 ^ 31 AS value FROM generate_series(0, 9) AS k) AS m`;
const params = `(SELECT 'p' || k AS key, (abs(hashtext(k || '/' || n) % 4))::text AS value FROM generate_series(0, 9) AS k) AS p`;
const tags = `(VALUES ('mlflow.runName', r.name), ('mlflow.user', 'tester'), ('mlflow.source.name', 'train.py')) AS t(key, value)`;

export const fillOurs = `
  INSERT INTO "ExperimentRun" (id, "projectId", "experimentId", name, state, "user", "startTime", params, tags)
  SELECT r.id, e."projectId", e.id, r.name, 'FINISHED', 'tester', n,
    (SELECT jsonb_object_agg(key, value) FROM ${params}), (SELECT jsonb_object_agg(key, value) FROM ${tags})
  FROM ${runs}, "Experiment" e WHERE e.number = 1;
  INSERT INTO "Metric" ("runId", "experimentId", key, value, step, timestamp)
  SELECT r.id, e.id, key, value, 0, n FROM ${runs}, ${metrics}, "Experiment" e WHERE e.number = 1 ORDER BY n;
  INSERT INTO "MetricPoint" SELECT id, step, timestamp, value FROM "Metric"`;

export const fillTheirs = `
  INSERT INTO runs (run_uuid, experiment_id, name, status, user_id, start_time, source_type, lifecycle_stage, artifact_uri)
  SELECT id, 1, name, 'FINISHED', 'tester', n, 'UNKNOWN', 'active', 'mlflow-artifacts:/1/' || id || '/artifacts' FROM ${runs};
  INSERT INTO params (run_uuid, key, value) SELECT id, key, value FROM ${runs}, LATERAL ${params} ORDER BY n;
  INSERT INTO tags (run_uuid, key, value) SELECT id, key, value FROM ${runs}, LATERAL ${tags} ORDER BY n;
  INSERT INTO latest_metrics (run_uuid, key, value, step, timestamp, is_nan) SELECT id, key, value, 0, n, false FROM ${runs}, ${metrics} ORDER BY n;
  INSERT INTO metrics (run_uuid, key, value, step, timestamp, is_nan) SELECT run_uuid, key, value, step, timestamp, is_nan FROM latest_metrics`;
