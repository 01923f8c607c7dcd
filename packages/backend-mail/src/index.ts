export { MailBackend, type MailStats } from './backend.js';
export type { MailBackendBuilder } from './builder.js';
export type { MailTlsOptions, MailTransport } from './settings.js';
