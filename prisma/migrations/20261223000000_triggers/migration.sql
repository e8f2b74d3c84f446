-- CreateEnum
CREATE TYPE "DeliveryChannel" AS ENUM ('EMAIL', 'SLACK', 'WEBHOOK');

-- CreateEnum
CREATE TYPE "DeliveryState" AS ENUM ('PENDING', 'DELIVERED', 'FAILED');

-- CreateEnum
CREATE TYPE "TriggerKind" AS ENUM ('SCHEDULE', 'BACKFILL', 'EVENT', 'RERUN');

-- CreateEnum
CREATE TYPE "TriggerState" AS ENUM ('RUNNING', 'PAUSED', 'SUCCEEDED', 'FAILED', 'PENDING_KILL', 'KILLED', 'INVALID');

-- CreateEnum
CREATE TYPE "FiringCause" AS ENUM ('SCHEDULE', 'CATCH_UP', 'BACKFILL', 'EVENT', 'MANUAL', 'RERUN');

-- CreateEnum
CREATE TYPE "FiringState" AS ENUM ('PENDING', 'RUNNING', 'SUCCEEDED', 'FAILED', 'CANCELLED', 'SKIPPED');

-- AlterTable
ALTER TABLE "Pipeline" ADD COLUMN     "checkedRevision" INTEGER,
ADD COLUMN     "isChecked" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "problem" TEXT,
ALTER COLUMN "updatedAt" SET DEFAULT CURRENT_TIMESTAMP;

-- AlterTable
ALTER TABLE "Run" ADD COLUMN     "chain" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "env" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "redoesId" BIGINT;

-- AlterTable
ALTER TABLE "Job" ADD COLUMN     "redoesId" BIGINT;

-- CreateTable
CREATE TABLE "Notification" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "spec" JSONB NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Notification_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Delivery" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "event" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "triggerId" TEXT,
    "rule" TEXT NOT NULL,
    "channel" "DeliveryChannel" NOT NULL,
    "recipient" TEXT NOT NULL,
    "to" JSONB NOT NULL,
    "notice" JSONB NOT NULL,
    "state" "DeliveryState" NOT NULL,
    "tries" INTEGER NOT NULL DEFAULT 0,
    "attempts" JSONB NOT NULL DEFAULT '[]',
    "dueAt" TIMESTAMPTZ(3),
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Delivery_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Trigger" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "kind" "TriggerKind" NOT NULL,
    "spec" JSONB NOT NULL,
    "pipeline" TEXT,
    "isDeclared" BOOLEAN NOT NULL,
    "sourceTreeId" TEXT,
    "listensTo" TEXT[],
    "state" "TriggerState" NOT NULL,
    "message" TEXT,
    "isChecked" BOOLEAN NOT NULL DEFAULT true,
    "nextSlot" TIMESTAMPTZ(3),
    "total" INTEGER,
    "batchLeft" INTEGER NOT NULL DEFAULT 0,
    "nextBatchAt" TIMESTAMPTZ(3),
    "dueAt" TIMESTAMPTZ(3),
    "ownerId" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Trigger_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Firing" (
    "id" BIGSERIAL NOT NULL,
    "triggerId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "parameterSet" TEXT NOT NULL,
    "cause" "FiringCause" NOT NULL,
    "logicalTime" TIMESTAMPTZ(3) NOT NULL,
    "event" TEXT,
    "chain" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "isCounted" BOOLEAN NOT NULL DEFAULT true,
    "state" "FiringState" NOT NULL,
    "reason" TEXT,
    "message" TEXT,
    "runId" TEXT,
    "jobId" TEXT,
    "redoneById" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "startedAt" TIMESTAMPTZ(3),
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Firing_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "Notification_projectId_name_key" ON "Notification"("projectId", "name");

-- CreateIndex
CREATE INDEX "Delivery_projectId_createdAt_id_idx" ON "Delivery"("projectId", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Delivery_triggerId_createdAt_id_idx" ON "Delivery"("triggerId", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Delivery_dueAt_idx" ON "Delivery"("dueAt");

-- CreateIndex
CREATE INDEX "Delivery_finishedAt_idx" ON "Delivery"("finishedAt");

-- CreateIndex
CREATE INDEX "Trigger_projectId_createdAt_id_idx" ON "Trigger"("projectId", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Trigger_projectId_kind_idx" ON "Trigger"("projectId", "kind");

-- CreateIndex
CREATE INDEX "Trigger_dueAt_idx" ON "Trigger"("dueAt");

-- CreateIndex
CREATE INDEX "Trigger_sourceTreeId_idx" ON "Trigger"("sourceTreeId");

-- CreateIndex
CREATE UNIQUE INDEX "Trigger_projectId_name_key" ON "Trigger"("projectId", "name");

-- CreateIndex
CREATE UNIQUE INDEX "Firing_runId_key" ON "Firing"("runId");

-- CreateIndex
CREATE UNIQUE INDEX "Firing_jobId_key" ON "Firing"("jobId");

-- CreateIndex
CREATE INDEX "Firing_triggerId_state_id_idx" ON "Firing"("triggerId", "state", "id");

-- CreateIndex
CREATE INDEX "Firing_triggerId_logicalTime_id_idx" ON "Firing"("triggerId", "logicalTime", "id");

-- CreateIndex
CREATE UNIQUE INDEX "Firing_triggerId_key_parameterSet_key" ON "Firing"("triggerId", "key", "parameterSet");

-- CreateIndex
CREATE INDEX "Pipeline_isChecked_idx" ON "Pipeline"("isChecked");

-- CreateIndex
CREATE INDEX "Run_redoesId_idx" ON "Run"("redoesId");

-- CreateIndex
CREATE INDEX "Job_redoesId_idx" ON "Job"("redoesId");

-- AddForeignKey
ALTER TABLE "Notification" ADD CONSTRAINT "Notification_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Delivery" ADD CONSTRAINT "Delivery_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Trigger" ADD CONSTRAINT "Trigger_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Trigger" ADD CONSTRAINT "Trigger_sourceTreeId_fkey" FOREIGN KEY ("sourceTreeId") REFERENCES "Tree"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Trigger" ADD CONSTRAINT "Trigger_ownerId_fkey" FOREIGN KEY ("ownerId") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Firing" ADD CONSTRAINT "Firing_triggerId_fkey" FOREIGN KEY ("triggerId") REFERENCES "Trigger"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Firing" ADD CONSTRAINT "Firing_runId_fkey" FOREIGN KEY ("runId") REFERENCES "Run"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Firing" ADD CONSTRAINT "Firing_jobId_fkey" FOREIGN KEY ("jobId") REFERENCES "Job"("id") ON DELETE SET NULL ON UPDATE CASCADE;

