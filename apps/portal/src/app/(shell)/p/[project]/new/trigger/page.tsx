'use client';

export { NewTriggerPage as default } from '@/features/triggers/form/page.tsx';
