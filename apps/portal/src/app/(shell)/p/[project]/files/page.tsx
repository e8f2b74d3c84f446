'use client';

export { FilesPage as default } from '@/features/files/list.tsx';
