'use client';

export { NotificationsPage as default } from '@/features/notifications/page.tsx';
