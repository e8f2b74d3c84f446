CREATE TYPE "DeploymentEventKind" AS ENUM ('REVISED', 'CONFIGURED', 'SERVING', 'FAILED', 'STEPPED', 'PROMOTED', 'ROLLED_BACK', 'SCALED', 'STOPPED', 'STARTED');

CREATE TYPE "FetchState" AS ENUM ('PENDING', 'DONE', 'FAILED');

CREATE TYPE "AssignmentState" AS ENUM ('PENDING', 'READY', 'FAILED');

ALTER TYPE "DeploymentState" ADD VALUE 'IDLE';

ALTER TABLE "Deployment" ADD COLUMN     "lastRevision" INTEGER,
ADD COLUMN     "operation" JSONB,
ADD COLUMN     "promoted" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "scale" INTEGER NOT NULL DEFAULT 1,
ADD COLUMN     "scaledAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

ALTER TABLE "DeploymentRevision" ADD COLUMN     "chain" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "createdById" TEXT,
ADD COLUMN     "originId" TEXT,
ADD COLUMN     "problem" TEXT,
ADD COLUMN     "servedAt" TIMESTAMPTZ(3),
ADD COLUMN     "serverId" TEXT,
ADD COLUMN     "serving" JSONB,
ADD COLUMN     "weight" DOUBLE PRECISION,
ALTER COLUMN "runtime" DROP NOT NULL,
ALTER COLUMN "treeId" DROP NOT NULL,
ALTER COLUMN "workloadId" DROP NOT NULL;

ALTER TABLE "Workload" ADD COLUMN     "extraMessage" TEXT,
ADD COLUMN     "extraReplicas" INTEGER NOT NULL DEFAULT 0;

ALTER TABLE "Replica" ADD COLUMN     "drainingAt" TIMESTAMPTZ(3);

CREATE TABLE "DeploymentEvent" (
    "id" BIGSERIAL NOT NULL,
    "deploymentId" TEXT NOT NULL,
    "kind" "DeploymentEventKind" NOT NULL,
    "revision" INTEGER NOT NULL,
    "message" TEXT NOT NULL,
    "actor" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "DeploymentEvent_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "EndpointClient" (
    "id" TEXT NOT NULL,
    "deploymentId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "hint" TEXT NOT NULL,
    "createdBy" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3),

    CONSTRAINT "EndpointClient_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Trial" (
    "revisionId" TEXT NOT NULL,
    "isShadow" BOOLEAN NOT NULL,
    "step" INTEGER NOT NULL DEFAULT 0,
    "startedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "endedAt" TIMESTAMPTZ(3),
    "requests" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "errors" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "refused" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "latency" DOUBLE PRECISION[] DEFAULT ARRAY[]::DOUBLE PRECISION[],
    "compared" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "agreed" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "skipped" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "disagreements" JSONB NOT NULL DEFAULT '[]',

    CONSTRAINT "Trial_pkey" PRIMARY KEY ("revisionId")
);

CREATE TABLE "Traffic" (
    "deploymentId" TEXT NOT NULL,
    "time" TIMESTAMPTZ(3) NOT NULL,
    "revision" INTEGER NOT NULL,
    "requests" DOUBLE PRECISION NOT NULL,
    "errors" DOUBLE PRECISION NOT NULL,
    "refused" DOUBLE PRECISION NOT NULL,
    "latency" DOUBLE PRECISION[],
    "load" DOUBLE PRECISION NOT NULL,
    "loadAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Traffic_pkey" PRIMARY KEY ("deploymentId","time","revision")
);

CREATE TABLE "Router" (
    "id" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL,
    "load" JSONB NOT NULL,
    "drained" TEXT[],
    "seenAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Router_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "ModelFetch" (
    "revisionId" TEXT NOT NULL,
    "state" "FetchState" NOT NULL DEFAULT 'PENDING',
    "message" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ModelFetch_pkey" PRIMARY KEY ("revisionId")
);

CREATE TABLE "ModelAssignment" (
    "revisionId" TEXT NOT NULL,
    "serverId" TEXT NOT NULL,
    "state" "AssignmentState" NOT NULL DEFAULT 'PENDING',
    "message" TEXT,
    "memoryBytes" DOUBLE PRECISION,
    "loadMs" DOUBLE PRECISION,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ModelAssignment_pkey" PRIMARY KEY ("revisionId")
);

CREATE INDEX "DeploymentEvent_deploymentId_id_idx" ON "DeploymentEvent"("deploymentId", "id");

CREATE UNIQUE INDEX "EndpointClient_hash_key" ON "EndpointClient"("hash");

CREATE UNIQUE INDEX "EndpointClient_deploymentId_name_key" ON "EndpointClient"("deploymentId", "name");

CREATE INDEX "Traffic_time_idx" ON "Traffic"("time");

CREATE INDEX "ModelAssignment_serverId_state_idx" ON "ModelAssignment"("serverId", "state");

CREATE INDEX "DeploymentRevision_originId_idx" ON "DeploymentRevision"("originId");

CREATE INDEX "DeploymentRevision_serverId_idx" ON "DeploymentRevision"("serverId");

ALTER TABLE "DeploymentRevision" ADD CONSTRAINT "DeploymentRevision_serverId_fkey" FOREIGN KEY ("serverId") REFERENCES "Deployment"("id") ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE "DeploymentRevision" ADD CONSTRAINT "DeploymentRevision_createdById_fkey" FOREIGN KEY ("createdById") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "DeploymentEvent" ADD CONSTRAINT "DeploymentEvent_deploymentId_fkey" FOREIGN KEY ("deploymentId") REFERENCES "Deployment"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "EndpointClient" ADD CONSTRAINT "EndpointClient_deploymentId_fkey" FOREIGN KEY ("deploymentId") REFERENCES "Deployment"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Trial" ADD CONSTRAINT "Trial_revisionId_fkey" FOREIGN KEY ("revisionId") REFERENCES "DeploymentRevision"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Traffic" ADD CONSTRAINT "Traffic_deploymentId_fkey" FOREIGN KEY ("deploymentId") REFERENCES "Deployment"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "ModelFetch" ADD CONSTRAINT "ModelFetch_revisionId_fkey" FOREIGN KEY ("revisionId") REFERENCES "DeploymentRevision"("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "ModelAssignment" ADD CONSTRAINT "ModelAssignment_revisionId_fkey" FOREIGN KEY ("revisionId") REFERENCES "DeploymentRevision"("id") ON DELETE CASCADE ON UPDATE CASCADE;


-- Until now every revision took over as blueGreen does, and held the number of replicas.
UPDATE "Deployment" d SET "lastRevision" = d.revision, scale = (r.spec #>> '{replicas,min}')::int,
  operation = jsonb_build_object(
    'replicas', r.spec->'replicas' || '{"concurrency": 8, "scaleDownAfter": "5m"}',
    'endpoint', '{"access": "private", "maxBody": "64Mi", "maxQueue": 1024, "timeout": "60s"}'::jsonb,
    'strategy', 'blueGreen')
FROM "DeploymentRevision" r WHERE r."deploymentId" = d.id AND r.number = d.revision;

UPDATE "DeploymentRevision" r SET spec = r.spec - 'replicas', "createdById" = w."createdById",
  chain = ARRAY(SELECT jsonb_array_elements_text(coalesce(w.spec->'chain', '[]'))),
  "originId" = (SELECT min("originId") FROM "Mount" WHERE "workloadId" = w.id AND role = 'MODEL'),
  "servedAt" = (SELECT min("readyAt") FROM "Attempt" WHERE "workloadId" = w.id),
  weight = CASE WHEN r.number = d."servingRevision" THEN 1 END,
  serving = jsonb_build_object('model', d.name) ||
    '{"protocol": "oip", "binaryTensors": false, "generate": null, "streams": false, "rowWise": false, "metricsPath": null}'
FROM "Workload" w, "Deployment" d WHERE w.id = r."workloadId" AND d.id = r."deploymentId";

ALTER TABLE "Deployment" ALTER "lastRevision" SET NOT NULL, ALTER operation SET NOT NULL;
ALTER TABLE "DeploymentRevision" ALTER "createdById" SET NOT NULL;

CREATE TRIGGER announce AFTER UPDATE OF weight ON "DeploymentRevision"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ROUTES');
CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON "EndpointClient"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ROUTES');
CREATE TRIGGER announce AFTER INSERT OR UPDATE OF "isShadow", "endedAt" ON "Trial"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ROUTES');

-- Histograms of latency, added bucket by bucket.
CREATE FUNCTION add_counts(a float8[], b float8[]) RETURNS float8[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN ARRAY(SELECT coalesce(x, 0) + coalesce(y, 0) FROM unnest(a, b) WITH ORDINALITY AS pair(x, y, n) ORDER BY n);
CREATE AGGREGATE sum_counts(float8[]) (SFUNC = add_counts, STYPE = float8[], INITCOND = '{}');
