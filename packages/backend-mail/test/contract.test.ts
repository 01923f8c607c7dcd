import { EventSeverity } from '@vibe/api';
import { testBackend } from '@vibe/backend-testkit';
import { test } from 'vitest';
import { startSmtp } from '../../../test/support/smtp.ts';
import { baseBuilder } from './support/set-up.ts';

function tagsIn(text) {
  const section = /^-- Tags --\n\n([^]*?)(\n\n|\n$(?![^]))/m.exec(text)?.[1] ?? '';
  return Object.fromEntries([...section.matchAll(/^(.*?): {2,}(.*)$/gm)].map(([, name, value]) => [name, value]));
}

testBackend(test, {
  kinds: ['events', 'check'],
  patience: 30_000,
  async setUp() {
    const server = await startSmtp();
    const builder = baseBuilder().withSmtpServer(server.host, server.port).withMinimumSeverity(EventSeverity.DEBUG);
    return {
      createBackend: () => builder.build(),
      received: () =>
        server.mails.map(({ headers, text }) => ({
          path: headers.get('x-vibe-path'),
          tags: tagsIn(text),
          message: text,
        })),
      tearDown: () => server.stop(),
    };
  },
});
