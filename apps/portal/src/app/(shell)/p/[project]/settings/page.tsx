'use client';

export { SettingsPage as default } from '@/features/projects/settings.tsx';
