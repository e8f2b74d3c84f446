'use client';

export { ProjectLayout as default } from '@/shell/project.tsx';
