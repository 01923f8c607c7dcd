import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runScript } from '../../../test/support/child.ts';
import { parseProperties } from '../src/config/properties.ts';
import { readSettings } from '../src/config/property-settings.ts';
import { eventually, newFactory, newFolder, record, reportedErrors } from './support/helpers.ts';

const FILE = `# Größen in ms
OPTION_ENABLE_MEASUREMENT=false
OPTION_BACKGROUND_TIME=5000
OPTION_ENABLE_AUTOSNAPSHOT=true
OPTION_ENABLE_MEMORY_SAVINGS=true
OPTION_POINT_IDLETIME=2m
OPTION_WORKINGPATH=/var/my größe
OPTION_EXCEPTION_HANDLING=1
OPTION_CONFIG_AUTOFILE=false
OPTION_DISABLE_DEVIATION=true
`;

const read = (content) => readSettings(Buffer.from(content), 'a.properties');
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a properties file', () => {
  test.each([
    ['UTF-8', FILE],
    ['UTF-8 with a mark', `\ufeff${FILE}`],
    ['UTF-16', utf16(`\ufeff${FILE}`)],
    ['UTF-16, big-endian', utf16(`\ufeff${FILE}`).swap16()],
    ['UTF-16 with no mark', utf16(FILE)],
    ['Latin-1', Buffer.from(FILE, 'latin1')],
    ['a Latin-1 comment in UTF-8', Buffer.concat([Buffer.from('# café\n', 'latin1'), Buffer.from(FILE)])],
    ['Ctrl-Z at the end', `${FILE}\x1a`],
    ['CRLF', FILE.replaceAll('\n', '\r\n')],
    ['CR', FILE.replaceAll('\n', '\r')],
    ['colons', FILE.replaceAll('=', ' : ')],
    ['spaces', FILE.replaceAll('=', ' \t').replaceAll('\n', ' \n\n  ')],
    ['escapes', FILE.replace('my größe', 'my\\ gr\\u00f6\\u00DFe').replace('5000', '50\\\n    00')],
    ['other letter cases', FILE.toLowerCase().replaceAll('true', 'TRUE').replace('false', 'Off')],
    ['a repeated key', `! first\\\nOPTION_BACKGROUND_TIME=1\n${FILE}`],
  ])('reads the same with %s', (_, content) => {
    expect(read(content)).toEqual({
      ...{ enabled: false, backgroundTime: 5000, autoSnapshot: true, memorySavings: true, idleTime: 120_000 },
      ...{ workingPath: resolve('/var/my größe'), exceptionHandling: 1, autoReload: false, disableDeviation: true },
    });
  });

  test.each([
    ['a\\=b\\:c=d=e', 'a=b:c', 'd=e'],
    ['a==b', 'a', '=b'],
    ['a', 'a', ''],
    ['a=C\\:\\\\b\\\\', 'a', 'C:\\b\\'],
    ['a=\\ b\\t\\  ', 'a', ' b\t '],
    ['a=b\\\n  #c\\', 'a', 'b#c'],
  ])('takes %j apart as Java does', (line, key, value) => {
    expect(parseProperties(Buffer.from(line), 'a')).toMatchObject([{ key, value }]);
  });

  test.each([
    ['OPTION_ENABLE=true', "'OPTION_ENABLE' is no key. The keys are OPTION_ENABLE_MEASUREMENT,"],
    ['OPTION_ENABLE_MEASUREMENT=ture', "OPTION_ENABLE_MEASUREMENT must be true or false, but is 'ture'"],
    ['OPTION_BACKGROUND_TIME=60.000', 'OPTION_BACKGROUND_TIME must be a whole number of milliseconds'],
    ['OPTION_BACKGROUND_TIME=0', 'OPTION_BACKGROUND_TIME must be a duration above zero'],
    [
      'OPTION_EXCEPTION_HANDLING=3',
      'OPTION_EXCEPTION_HANDLING must be 0 (count), 1 (messages) or 2 (stacks), but is 3',
    ],
    ['OPTION_WORKINGPATH=', 'OPTION_WORKINGPATH must be the path of a folder'],
    ['OPTION_WORKINGPATH="a b"', 'OPTION_WORKINGPATH must be written without quotes'],
    ['OPTION_WORKINGPATH=C:\\temp', 'OPTION_WORKINGPATH has a single backslash'],
    ['OPTION_WORKINGPATH=C:\\users', 'four hexadecimal digits must follow \\u'],
  ])('names the line of %s', (line, message) => {
    expect(() => read(`# note\r\n\r\n${line}`)).toThrow(`a.properties, line 3: ${message}`);
  });
});

describe('a path in a properties file', () => {
  const pathIn = (value) => read(Buffer.concat([Buffer.from('\nOPTION_WORKINGPATH='), Buffer.from(value)])).workingPath;
  const r = String.raw;

  test.each([
    ['D:/数据/данные', 'D:/数据/данные'],
    ['C:\\\\Übung\\\\Äpfel\\\\', 'C:\\Übung\\Äpfel\\'],
    [r`\\\\server\\share`, r`\\server\share`],
    ['C\\:\\\\a\\#1\\\\\\u6570', 'C:\\a#1\\数'],
    ['gr\\u00f6\\u00dfe\\ 2', 'größe 2'],
    ['/var/lib/\\\n   shop', '/var/lib/shop'],
    ['/var/a\\ \\#1', '/var/a #1'],
    ['/var/C#/100%/می\u200cشود', '/var/C#/100%/می\u200cشود'],
    [Buffer.from('C:/Übung/ação', 'latin1'), 'C:/Übung/ação'],
  ])('%s is read', (typed, path) => expect(pathIn(typed)).toBe(resolve(path)));

  test.each([
    ...[r`C:\Übung\Äpfel`, r`D:\数据`, r`данные\отчёт`, r`C:\_a`, r`C:\.cache`, r`C:\$Data`, r`C:\#1`, r`a\!b`]
      .concat([r`\\nas\#recycle`, r`C:\\a\é`, 'C:\\uface', '.\\u2024', 'E:\\ ', 'logs\\ ', r`\数据`])
      .map((typed) => [typed, 'has a single backslash']),
    ...['E:\\', 'E:\\\nOPTION_DISABLE_DEVIATION=true', 'logs\\\r\n\r\n', 'logs\\\n# note', 'a\\\noption_x true'].map(
      (typed) => [typed, 'ends in a single backslash'],
    ),
    [r`\\server\\share`, 'starts with two backslashes'],
    ['/var/a # the folder', 'seems to end in a comment'],
    ['=/var/a', 'starts or ends with a stray separator'],
    ['“/var/a”', 'must be written without quotes'],
    ...['~/a', '%TEMP%/a', '${user.home}/a', '$HOME/a'].map((typed) => [typed, 'has a variable']),
    ['D:/??', 'has lost characters'],
    ['\u202aC:/a', 'has an invisible character'],
    // D:/данные in Windows-1251, D:/数据 in GBK, D:/表 in Shift JIS and D:/Łódź in Windows-1250.
    ...['e4e0ededfbe5', 'cafdbedd', '955c2f61', 'a3f3649f'].map((hex) => [
      Buffer.from(`443a2f${hex}`, 'hex'),
      'is neither UTF-8 nor Latin-1',
    ]),
  ])('%j is refused: it %s', (typed, problem) => {
    expect(() => pathIn(typed)).toThrow(`a.properties, line 2: OPTION_WORKINGPATH ${problem}`);
  });
});

describe('configure()', () => {
  const AUTO = 'OPTION_CONFIG_AUTOFILE=true\n';

  async function configured(content) {
    const [factory, path] = [newFactory(), join(newFolder(), 'a.properties')];
    writeFileSync(path, content);
    await factory.configure(path);
    return { factory, path };
  }

  test('reads jmconfig.properties by default, and keeps no process alive', async () => {
    const folder = newFolder();
    writeFileSync(
      join(folder, 'jmconfig.properties'),
      FILE.replace('AUTOFILE=false', 'AUTOFILE=true').replace('/var/', ''),
    );
    const result = await runScript(
      `import { measure } from '@vibe/measure';
       process.chdir(process.env.FOLDER);
       measure.start('open');
       await measure.configure();
       console.log(measure.enabled);`,
      { env: { FOLDER: folder } },
    );
    expect(result).toMatchObject({ code: 0, stdout: 'false\n', stderr: '' });
  });

  test('changes nothing when it refuses', async () => {
    const { factory, path } = await configured('');
    writeFileSync(path, 'OPTION_ENABLE_MEASUREMENT=false\nnonsense');
    await expect(factory.configure(path)).rejects.toThrow(`${path}, line 2`);
    await expect(factory.configure({ enabled: false, idleTime: 'soon' })).rejects.toThrow(
      'idleTime must be a duration',
    );
    await expect(factory.configure(`${path}x`)).rejects.toThrow(`Could not read ${path}x`);
    writeFileSync(path, '#'.repeat(2 ** 20 + 1));
    await expect(factory.configure(path)).rejects.toThrow('may have 1048576 bytes at most');
    expect(factory.enabled).toBe(true);
  });

  test('follows edits and replacements, and keeps the last good settings in between', async () => {
    const errors = reportedErrors();
    const { factory, path } = await configured(AUTO);
    const replace = (content) => (writeFileSync(`${path}~`, content), renameSync(`${path}~`, path));
    replace(`${AUTO}OPTION_ENABLE_MEASUREMENT=false`);
    await eventually(() => expect(factory.enabled).toBe(false));
    replace(`${AUTO}OPTION_ENABLE_MEASUREMENT=true\nOPTION_OOPS=1`);
    await eventually(() => expect(errors).toEqual([expect.stringContaining("line 3: 'OPTION_OOPS' is no key")]));
    rmSync(path);
    await eventually(() => expect(errors[1]).toContain('ENOENT'));
    writeFileSync(path, '');
    await eventually(() => expect(errors[2]).toContain('the file is empty'));
    expect(factory.enabled).toBe(false);
    writeFileSync(path, AUTO);
    await eventually(() => expect(factory.enabled).toBe(true));
    expect(errors).toHaveLength(3);
  });

  test('leaves a switch that was thrown at run time when another key is edited', async () => {
    const { factory, path } = await configured(`${AUTO}OPTION_ENABLE_MEASUREMENT=true\n`);
    record(factory, 'a', 1);
    factory.enabled = false;
    writeFileSync(path, 'OPTION_DISABLE_DEVIATION=true', { flag: 'a' });
    await eventually(() => expect(factory.point('a').read()).not.toHaveProperty('deviation'));
    expect(factory.enabled).toBe(false);
  });

  test('follows only the latest file, only if it asks, and only until close()', async () => {
    const off = `${AUTO}OPTION_ENABLE_MEASUREMENT=false`;
    const [unasked, closed, replaced, witness] = await Promise.all(['', AUTO, AUTO, AUTO].map(configured));
    await closed.factory.close();
    await replaced.factory.configure((await configured('')).path);
    for (const { path } of [unasked, closed, replaced, witness]) writeFileSync(path, off);
    await eventually(() => expect(witness.factory.enabled).toBe(false));
    writeFileSync(witness.path, AUTO);
    await eventually(() => expect(witness.factory.enabled).toBe(true));
    expect([unasked, closed, replaced].map(({ factory }) => factory.enabled)).toEqual([true, true, true]);
  });
});
