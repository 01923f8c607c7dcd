// Runs the JDK's JConsole under Xvfb, checks each of its tabs, and saves pictures of them in .cache/jconsole.
// Build first, then: node scripts/jmx/jconsole.js [seconds to let the charts grow]
import { startSampleApp } from './sample-app.js';
import { driveSwing } from './swing.js';
import { freshFolder, jdkProgram } from './tools.js';

const jmx = await startSampleApp();
await driveSwing({
  program: jdkProgram('jconsole'),
  args: ['-interval=1', `127.0.0.1:${jmx.port}`],
  driver: 'JConsoleDriver',
  folder: freshFolder('jconsole'),
});
