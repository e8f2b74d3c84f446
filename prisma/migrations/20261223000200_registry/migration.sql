-- CreateEnum
CREATE TYPE "ModelStage" AS ENUM ('NONE', 'STAGING', 'PRODUCTION', 'ARCHIVED');

-- CreateEnum
CREATE TYPE "AliasMoveState" AS ENUM ('PENDING', 'DONE', 'REJECTED', 'WITHDRAWN', 'SUPERSEDED');

-- AlterTable
ALTER TABLE "DatasetVersion" ADD COLUMN     "originId" TEXT;

-- AlterTable
ALTER TABLE "Model" ADD COLUMN     "protectedAliases" TEXT[] DEFAULT ARRAY[]::TEXT[],
ADD COLUMN     "tags" JSONB NOT NULL DEFAULT '{}';

-- AlterTable
ALTER TABLE "ModelVersion" ADD COLUMN     "card" TEXT,
ADD COLUMN     "metrics" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "mlflowRunLink" TEXT,
ADD COLUMN     "mlflowSource" TEXT,
ADD COLUMN     "originId" TEXT,
ADD COLUMN     "stage" "ModelStage" NOT NULL DEFAULT 'NONE',
ADD COLUMN     "tags" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "updatedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP;

-- AlterTable
ALTER TABLE "ModelAlias" ADD COLUMN     "chain" TEXT[] DEFAULT ARRAY[]::TEXT[];

-- AlterTable
ALTER TABLE "Deployment" ADD COLUMN     "followProblem" TEXT,
ADD COLUMN     "follows" TEXT;

-- AlterTable
ALTER TABLE "Mount" ADD COLUMN     "originId" TEXT;

-- CreateTable
CREATE TABLE "AliasMove" (
    "id" TEXT NOT NULL,
    "modelId" TEXT NOT NULL,
    "alias" TEXT NOT NULL,
    "fromVersion" INTEGER,
    "toVersion" INTEGER,
    "state" "AliasMoveState" NOT NULL,
    "requestedBy" TEXT NOT NULL,
    "stepId" TEXT,
    "chain" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "decidedBy" TEXT,
    "comment" TEXT,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "AliasMove_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "AliasMove_modelId_updatedAt_id_idx" ON "AliasMove"("modelId", "updatedAt", "id");

-- CreateIndex
CREATE INDEX "AliasMove_modelId_state_idx" ON "AliasMove"("modelId", "state");

-- CreateIndex
CREATE INDEX "AliasMove_stepId_idx" ON "AliasMove"("stepId");

-- CreateIndex
CREATE INDEX "DatasetVersion_originId_idx" ON "DatasetVersion"("originId");

-- CreateIndex
CREATE INDEX "StepOutput_madeById_idx" ON "StepOutput"("madeById");

-- CreateIndex
CREATE INDEX "ModelVersion_originId_idx" ON "ModelVersion"("originId");

-- CreateIndex
CREATE INDEX "Mount_originId_idx" ON "Mount"("originId");

-- AddForeignKey
ALTER TABLE "AliasMove" ADD CONSTRAINT "AliasMove_modelId_fkey" FOREIGN KEY ("modelId") REFERENCES "Model"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- What is known of the lineage of earlier versions, revisions and fan-outs.
UPDATE "ModelVersion" SET "originId" = coalesce("experimentRunId", "madeById"), "updatedAt" = "createdAt";
UPDATE "Mount" m SET "originId" = r."modelVersionId" FROM "DeploymentRevision" r WHERE r."workloadId" = m."workloadId" AND m.role = 'MODEL';
UPDATE "StepOutput" o SET "madeById" = coalesce(s."reusedFromId", s.id) FROM "Step" s
WHERE s.id = o."stepId" AND s."itemCount" IS NOT NULL AND o."madeById" IS NULL;
