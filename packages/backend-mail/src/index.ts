export { MailBackend, type MailBackendBuilder, type MailStats } from './backend.js';
export type { MailTlsOptions, MailTransport } from './settings.js';
