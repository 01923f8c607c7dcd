import fc from 'fast-check';

const PIECES = [...' ,="\'\\\n\r\t\0#%_/añ語😀\u2028\ud800', '0', 'false', '\\\\', '\nforged value=1\n', ' x=1 1'];

export const awkwardText = fc
  .array(fc.oneof({ arbitrary: fc.constantFrom(...PIECES), weight: 9 }, fc.string({ unit: 'binary', maxLength: 2 })), {
    minLength: 1,
    maxLength: 6,
  })
  .map((pieces) => pieces.join(''))
  .filter(Boolean);

const wellFormed = (text) => Buffer.from(text).toString();

/** The documented spelling of a name, worked out character by character. */
export function storedName(text) {
  return [...wellFormed(text)]
    .map((character, index, all) => {
      const code = character.codePointAt(0);
      if (code < 0x20 || (code >= 0x7f && code < 0xa0)) return encodeURIComponent(character);
      return character === '\\' && [undefined, ...'\\,= "'].includes(all[index + 1]) ? '%5C' : character;
    })
    .join('');
}

export const storedString = (text) => wellFormed(text).replaceAll('\n', '\\n').replaceAll('\r', '\\r');
