-- AlterTable
ALTER TABLE "DatasetVersion" ADD COLUMN     "baseId" TEXT;

-- CreateIndex
CREATE INDEX "DatasetVersion_baseId_idx" ON "DatasetVersion"("baseId");
