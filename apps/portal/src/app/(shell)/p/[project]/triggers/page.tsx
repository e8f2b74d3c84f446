'use client';

export { TriggersPage as default } from '@/features/triggers/list.tsx';
