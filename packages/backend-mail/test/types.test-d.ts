import { Vibe } from '@vibe/api';
import { MailBackend } from '@vibe/backend-mail';
import { createTransport } from 'nodemailer';
import { expectTypeOf } from 'vitest';

const backend = MailBackend.builder()
  .withTransport(createTransport({ host: 'localhost' }))
  .withTransport(createTransport({ pool: true }))
  .withTransport(createTransport({ sendmail: true }))
  .build();

expectTypeOf(backend.stats.read().sent).toBeNumber();
Vibe.builder().withBackend(backend).build().export(backend.stats).at('mail').done();

// @ts-expect-error There is no such severity.
MailBackend.builder().withMinimumSeverity('FATAL');
