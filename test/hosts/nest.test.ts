import { expect, onTestFinished, test, vi } from 'vitest';
import { startNode } from '../support/child.js';
import { hostTool, projectWithEverything } from '../support/installs.js';
import { startOtlpReceiver } from '../support/otlp.js';

const MAIN = `
  import { Injectable, Module } from '@nestjs/common';
  import { NestFactory } from '@nestjs/core';
  import { Check, EventSeverity, Vibe } from '@vibe/api';
  import { MonitoringModule } from './monitoring.module';
  import { OrdersController } from './orders.controller';

  @Injectable()
  class Pool {
    isClosed = false;
    constructor(vibe: Vibe) {
      const check = Check.builder().whenSupplier(() => this.isClosed).done().withSeverity(EventSeverity.ERROR).build();
      vibe.export(check).at('poolDown').done();
    }
    onModuleDestroy() {
      this.isClosed = true;
    }
  }

  @Module({ imports: [MonitoringModule], controllers: [OrdersController], providers: [Pool] })
  class AppModule {}

  NestFactory.create(AppModule, { logger: false }).then(async (app) => {
    await app.enableShutdownHooks().listen(0, '127.0.0.1');
    console.log(await app.getUrl());
  });`;

test('the NestJS recipe injects the Vibe, and on SIGTERM delivers the last values and no alert, and ends by the signal', async () => {
  using project = await projectWithEverything();
  project.writeRecipe(['monitoring.module.ts', 'orders.controller.ts']);
  project.write('main.ts', MAIN);
  const options = '--module commonjs --target es2021 --experimentalDecorators --emitDecoratorMetadata --strict';
  await project.node(
    await hostTool('typescript/bin/tsc'),
    ...options.split(' '),
    '--skipLibCheck',
    '--types',
    'node',
    'main.ts',
  );

  const { url: endpoint, points, records, stop } = await startOtlpReceiver();
  onTestFinished(stop);
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint };
  const { child, output, exited } = startNode(['--import', '@vibe/agent', 'main.js'], {
    cwd: project.folder,
    env,
    timeout: 120_000,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const url = await vi.waitFor(() => /^http:.*/m.exec(output.stdout)[0], 60_000);
  for (let i = 0; i < 3; i++) expect(await (await fetch(`${url}/orders`, { method: 'POST' })).text()).toBe('Thanks');
  child.kill('SIGTERM');

  expect(await exited).toMatchObject({ signal: 'SIGTERM', stderr: 'Vibe: pushing by OTLP\n' });
  expect(points('orders.placed').at(-1).value).toBe(3);
  expect(points('measure').at(-1).count).toBe(3);
  expect(records()).toEqual([]);
});
