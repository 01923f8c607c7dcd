// Compares the public API of each package's entries with its committed report, or with --update rewrites the reports.
import { mkdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { packages, root } from './packages.js';

const isUpdate = process.argv.includes('--update');
const reportTempFolder = join(root, '.cache/api-reports');
mkdirSync(reportTempFolder, { recursive: true });

function configFor({ folder, file, name }) {
  const mainEntryPointFilePath = join(folder, `dist/${file}.d.ts`);
  const compilerOptions = { module: 'nodenext', target: 'es2022', strict: true, skipLibCheck: true, types: ['node'] };
  const silent = { default: { logLevel: 'none' } };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [mainEntryPointFilePath] } },
      // A type that is not exported by name is public all the same once a signature uses it.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder,
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: silent,
        tsdocMessageReporting: silent,
      },
    },
  });
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const entries = packages.flatMap(({ name, folder, entries }) =>
  entries.map(({ file }) => ({ folder, file, name: file === 'index' ? name : `${name}-${file}` })),
);

for (const entry of entries) {
  const { folder, name } = entry;
  const report = relative(root, join(folder, `${name}.api.md`));
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  const { errorCount, apiReportChanged } = Extractor.invoke(configFor(entry), {
    localBuild: isUpdate,
    messageCallback,
  });
  const current = readFileSync(join(reportTempFolder, `${name}.api.md`), 'utf8');
  if (errorCount > 0) fail(`The declarations of ${name} do not compile.`);
  if (/[:<,|=>] ?any\b/.test(current)) fail(`A public type of ${name} has \`any\`.`);
  if (apiReportChanged && !isUpdate) {
    fail(
      `The public API differs from ${report}. If that is meant, and breaks no program, run \`npm run api -- --update\`.`,
    );
  }
}
