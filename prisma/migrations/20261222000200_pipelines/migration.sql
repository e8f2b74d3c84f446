-- CreateEnum
CREATE TYPE "RunState" AS ENUM ('RUNNING', 'STOPPING', 'SUCCEEDED', 'FAILED', 'CANCELLED');

-- CreateEnum
CREATE TYPE "StepState" AS ENUM ('PENDING', 'RUNNING', 'SUCCEEDED', 'FAILED', 'SKIPPED', 'CANCELLED');

-- CreateEnum
CREATE TYPE "StepOrigin" AS ENUM ('EXECUTED', 'CACHED', 'RESUMED', 'PINNED');

-- CreateEnum
CREATE TYPE "StepOption" AS ENUM ('SKIP', 'FORCE', 'PIN');

-- AlterEnum
ALTER TYPE "WorkloadKind" ADD VALUE 'STEP';

-- AlterTable
ALTER TABLE "Output" ADD COLUMN     "json" TEXT;

-- CreateTable
CREATE TABLE "Pipeline" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "revision" INTEGER NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Pipeline_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "PipelineRevision" (
    "id" TEXT NOT NULL,
    "pipelineId" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "spec" TEXT NOT NULL,
    "sourceTreeId" TEXT,
    "createdById" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "PipelineRevision_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Run" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "pipelineId" TEXT,
    "revision" INTEGER,
    "spec" TEXT NOT NULL,
    "terms" JSONB NOT NULL,
    "sourceTreeId" TEXT,
    "params" JSONB NOT NULL,
    "logicalTime" TIMESTAMPTZ(3) NOT NULL,
    "hasOwnTime" BOOLEAN NOT NULL,
    "readsCache" BOOLEAN NOT NULL,
    "parentId" TEXT,
    "callerId" TEXT,
    "depth" INTEGER NOT NULL,
    "state" "RunState" NOT NULL,
    "isExiting" BOOLEAN NOT NULL DEFAULT false,
    "verdict" "RunState",
    "reason" TEXT,
    "message" TEXT,
    "deadline" TIMESTAMPTZ(3),
    "createdById" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Run_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Step" (
    "id" TEXT NOT NULL,
    "runId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "index" INTEGER NOT NULL,
    "position" INTEGER NOT NULL,
    "isHandler" BOOLEAN NOT NULL,
    "plan" JSONB,
    "item" TEXT,
    "option" "StepOption",
    "waitsFor" INTEGER NOT NULL DEFAULT 0,
    "dueAt" TIMESTAMPTZ(3),
    "awaits" TEXT,
    "state" "StepState" NOT NULL,
    "origin" "StepOrigin",
    "reason" TEXT,
    "message" TEXT,
    "isFresh" BOOLEAN NOT NULL DEFAULT false,
    "fingerprint" JSONB,
    "cacheMiss" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "reusedFromId" TEXT,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "itemCount" INTEGER,
    "itemsDone" INTEGER NOT NULL DEFAULT 0,
    "startedAt" TIMESTAMPTZ(3),
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Step_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "StepOutput" (
    "stepId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "treeId" TEXT,
    "isFolder" BOOLEAN NOT NULL,
    "json" TEXT,
    "madeById" TEXT,

    CONSTRAINT "StepOutput_pkey" PRIMARY KEY ("stepId","name")
);

-- CreateTable
CREATE TABLE "CacheEntry" (
    "projectId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "identity" TEXT NOT NULL,
    "stepId" TEXT NOT NULL,
    "sawTime" BOOLEAN NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "CacheEntry_pkey" PRIMARY KEY ("projectId","key")
);

-- CreateIndex
CREATE INDEX "Pipeline_projectId_createdAt_id_idx" ON "Pipeline"("projectId", "createdAt", "id");

-- CreateIndex
CREATE UNIQUE INDEX "Pipeline_projectId_name_key" ON "Pipeline"("projectId", "name");

-- CreateIndex
CREATE INDEX "PipelineRevision_sourceTreeId_idx" ON "PipelineRevision"("sourceTreeId");

-- CreateIndex
CREATE UNIQUE INDEX "PipelineRevision_pipelineId_number_key" ON "PipelineRevision"("pipelineId", "number");

-- CreateIndex
CREATE UNIQUE INDEX "Run_callerId_key" ON "Run"("callerId");

-- CreateIndex
CREATE INDEX "Run_projectId_createdAt_id_idx" ON "Run"("projectId", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Run_projectId_name_createdAt_id_idx" ON "Run"("projectId", "name", "createdAt", "id");

-- CreateIndex
CREATE INDEX "Run_pipelineId_idx" ON "Run"("pipelineId");

-- CreateIndex
CREATE INDEX "Run_parentId_idx" ON "Run"("parentId");

-- CreateIndex
CREATE INDEX "Run_sourceTreeId_idx" ON "Run"("sourceTreeId");

-- CreateIndex
CREATE INDEX "Run_state_idx" ON "Run"("state");

-- CreateIndex
CREATE INDEX "Step_runId_index_position_idx" ON "Step"("runId", "index", "position");

-- CreateIndex
CREATE INDEX "Step_runId_dueAt_idx" ON "Step"("runId", "dueAt");

-- CreateIndex
CREATE INDEX "Step_runId_isHandler_state_idx" ON "Step"("runId", "isHandler", "state");

-- CreateIndex
CREATE INDEX "Step_awaits_idx" ON "Step"("awaits");

-- CreateIndex
CREATE INDEX "Step_reusedFromId_idx" ON "Step"("reusedFromId");

-- CreateIndex
CREATE UNIQUE INDEX "Step_runId_name_index_key" ON "Step"("runId", "name", "index");

-- CreateIndex
CREATE INDEX "StepOutput_treeId_idx" ON "StepOutput"("treeId");

-- CreateIndex
CREATE INDEX "CacheEntry_projectId_identity_createdAt_idx" ON "CacheEntry"("projectId", "identity", "createdAt");

-- CreateIndex
CREATE INDEX "CacheEntry_stepId_idx" ON "CacheEntry"("stepId");

-- AddForeignKey
ALTER TABLE "Pipeline" ADD CONSTRAINT "Pipeline_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PipelineRevision" ADD CONSTRAINT "PipelineRevision_pipelineId_fkey" FOREIGN KEY ("pipelineId") REFERENCES "Pipeline"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PipelineRevision" ADD CONSTRAINT "PipelineRevision_sourceTreeId_fkey" FOREIGN KEY ("sourceTreeId") REFERENCES "Tree"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PipelineRevision" ADD CONSTRAINT "PipelineRevision_createdById_fkey" FOREIGN KEY ("createdById") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_pipelineId_fkey" FOREIGN KEY ("pipelineId") REFERENCES "Pipeline"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_sourceTreeId_fkey" FOREIGN KEY ("sourceTreeId") REFERENCES "Tree"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_createdById_fkey" FOREIGN KEY ("createdById") REFERENCES "User"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_parentId_fkey" FOREIGN KEY ("parentId") REFERENCES "Run"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_callerId_fkey" FOREIGN KEY ("callerId") REFERENCES "Step"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Step" ADD CONSTRAINT "Step_runId_fkey" FOREIGN KEY ("runId") REFERENCES "Run"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Step" ADD CONSTRAINT "Step_reusedFromId_fkey" FOREIGN KEY ("reusedFromId") REFERENCES "Step"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "StepOutput" ADD CONSTRAINT "StepOutput_stepId_fkey" FOREIGN KEY ("stepId") REFERENCES "Step"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "StepOutput" ADD CONSTRAINT "StepOutput_treeId_fkey" FOREIGN KEY ("treeId") REFERENCES "Tree"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "CacheEntry" ADD CONSTRAINT "CacheEntry_stepId_fkey" FOREIGN KEY ("stepId") REFERENCES "Step"("id") ON DELETE CASCADE ON UPDATE CASCADE;

