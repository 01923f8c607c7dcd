import { createReadStream } from 'node:fs';
import { invalidArgument, TimeSlice } from '@vibe/api';
import type { SaxesParser } from 'saxes';
import { badFile, failedTo, messageOf, show } from '../common/errors.js';
import { isPath, toPath } from '../common/files.js';
import { XmlDecoder } from './decode-xml.js';
import { Element } from './element.js';
import type { SavedFile } from './format.js';
import { type ChildReader, SavedFileBuilder } from './saved-file-builder.js';

/** A file, or a stream. */
export type Source = string | URL | AsyncIterable<Uint8Array | string>;

/** About a dozen points, so that the event loop need not wait for a whole chunk. */
const PIECE_LENGTH = 4096;

/** Reads and checks a whole file. */
export async function readXml(source: Source): Promise<SavedFile> {
  if (!isPath(source) && typeof (source as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator] !== 'function') {
    throw invalidArgument('What is loaded', 'a path or a readable stream', source);
  }
  const name = nameOf(source);
  try {
    const builder = new SavedFileBuilder();
    const parser = new (await import('saxes')).SaxesParser();
    listen(parser, builder.readRoot, name);
    await feed(parser, isPath(source) ? createReadStream(toPath(source)) : source, name);
    return builder.build();
  } catch (cause) {
    throw failedTo(`read ${name}`, cause);
  }
}

function nameOf(source: Source): string {
  if (isPath(source)) return String(source);
  return 'path' in source && typeof source.path === 'string' ? source.path : 'the stream';
}

function listen(parser: SaxesParser, readRoot: ChildReader, source: string): void {
  const readers = [readRoot];
  let tagLine = 1;
  const refuse = (problem: string): never => {
    throw badFile(source, parser.line, problem);
  };
  const refuseText = (text: string): void => {
    if (readers.length > 1 && text.trim() !== '') refuse(`the text ${show(text.trim())} does not belong here`);
  };
  parser.on('error', ({ message }) => refuse(`the XML is damaged: ${message.replace(/^\d+:\d+: |\.$/g, '')}`));
  parser.on('doctype', () => refuse('a DOCTYPE is not allowed, and its entities are not expanded'));
  parser.on('text', refuseText);
  parser.on('cdata', refuseText);
  parser.on('opentagstart', () => (tagLine = parser.line));
  parser.on('closetag', () => readers.pop());
  parser.on('opentag', ({ name, attributes }) => {
    try {
      const element = new Element(name, attributes);
      const readChild = readers.at(-1)!(element);
      if (!readChild) throw new Error(`<${name}> does not belong here`);
      element.finish();
      readers.push(readChild);
    } catch (error) {
      throw badFile(source, tagLine, messageOf(error), error);
    }
  });
}

async function feed(parser: SaxesParser, chunks: AsyncIterable<Uint8Array | string>, source: string): Promise<void> {
  const decoder = new XmlDecoder(source);
  const slice = new TimeSlice();
  const write = async (text: string): Promise<void> => {
    for (let start = 0; start < text.length; start += PIECE_LENGTH) {
      const [good, rest] = text.slice(start, start + PIECE_LENGTH).split('\ufffd', 2);
      parser.write(good!);
      if (rest !== undefined) {
        throw badFile(source, parser.line, `a character is not valid ${decoder.encoding}. Save the file as UTF-8`);
      }
      if (slice.isOver()) await slice.next();
    }
  };
  for await (const chunk of chunks) await write(decoder.write(chunk));
  await write(decoder.end());
  parser.close();
}
