import { linesOf, type Pack, packOf } from '../lines/pack.js';
import { areAlike, isAboutRequest, namesLines, type Refusal } from '../server/answers.js';
import type { LineSender } from '../server/line-sender.js';
import type { Witnesses } from './witnesses.js';

const NO_LINES: Pack = { bytes: Buffer.from('\n'), count: 0 };

/**
 * Finds out whether a refusal is the fault of its lines, by what the server does and not by what it says: it takes
 * other lines, or it answers a write of no lines in another way. An inquiry makes two requests at most.
 */
export class Inquiry {
  readonly #sender: LineSender;
  readonly #witnesses: Witnesses;
  readonly #signal: AbortSignal;
  #emptyWrite: ReturnType<LineSender['write']> | undefined;
  #hasCalledWitness = false;

  constructor(sender: LineSender, witnesses: Witnesses, signal: AbortSignal) {
    this.#witnesses = witnesses;
    this.#sender = sender;
    this.#signal = signal;
  }

  /**
   * The pack, less a line that was delivered on the way, if it holds the fault. Nothing, if the server may refuse all.
   * `receiptsBefore` is the sender's count from when these lines were last seen.
   */
  async blame(pack: Pack, refusal: Refusal, receiptsBefore: number): Promise<Pack | undefined> {
    if (this.#sender.receipts > receiptsBefore || namesLines(refusal)) return pack;
    if (isAboutRequest(refusal)) {
      const verdict = await (this.#emptyWrite ??= this.#sender.write(NO_LINES, this.#signal));
      if (verdict.kind === 'outage') return undefined;
      if (verdict.kind === 'receipt' || !areAlike(verdict, refusal)) return pack;
    }
    if (pack.count === 1 || this.#hasCalledWitness) return undefined;
    this.#hasCalledWitness = true;
    const lines = linesOf(pack);
    const witness = lines.splice(this.#witnesses.pick(lines), 1);
    const verdict = await this.#sender.write(packOf(witness), this.#signal);
    if (verdict.kind !== 'outage') this.#witnesses.note(witness[0]!, verdict.kind === 'receipt');
    if (verdict.kind !== 'receipt') return undefined;
    return verdict.dropped > 0 ? pack : packOf(lines);
  }
}
