-- AlterEnum
ALTER TYPE "WorkloadKind" ADD VALUE 'FETCH';

-- AlterTable
ALTER TABLE "ModelFetch" ADD COLUMN     "archive" JSONB,
ADD COLUMN     "dueAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
ADD COLUMN     "lacksRoom" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "lease" TEXT,
ADD COLUMN     "tries" INTEGER NOT NULL DEFAULT 0;

-- CreateTable
CREATE TABLE "FetchedContent" (
    "projectId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "digest" TEXT NOT NULL,

    CONSTRAINT "FetchedContent_pkey" PRIMARY KEY ("projectId","key")
);

-- CreateIndex
CREATE INDEX "ModelFetch_state_dueAt_idx" ON "ModelFetch"("state", "dueAt");

-- AddForeignKey
ALTER TABLE "FetchedContent" ADD CONSTRAINT "FetchedContent_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

