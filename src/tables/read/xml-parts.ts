import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { Problem } from '../../platform/errors/problem.js';
import { fault, refusal, tooLarge } from '../faults.js';

// Far beyond what a spreadsheet writes; they bound what the XML parser holds at one time.
const MAX_PARTS = 10_000;
const MAX_DEPTH = 64;
const MAX_BYTES_BETWEEN_TAGS = 2 ** 20;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their namespace prefix. */
export interface XmlListener {
  open(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The XML files in a ZIP archive, which is unpacked piece by piece and only up to a limit. */
export class XmlParts {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
    private readonly maxUnpackedBytes: number,
  ) {}

  private unpackedBytes = 0;

  static async open(file: Buffer, maxUnpackedBytes: number): Promise<XmlParts> {
    try {
      // yauzl fails a stream that gives more bytes than its entry declares, so the declared sizes can be trusted.
      const zip = await yauzl.fromBufferPromise(file, { validateEntrySizes: true });
      if (zip.entryCount > MAX_PARTS) throw new Error('Too many parts.');
      const entries = new Map<string, yauzl.Entry>();
      let declaredBytes = 0;
      for await (const entry of zip.eachEntry()) {
        entries.set(entry.fileName.toLowerCase(), entry);
        declaredBytes += entry.uncompressedSize;
      }
      if (declaredBytes > maxUnpackedBytes) throw tooLarge('unpacked', maxUnpackedBytes / 2 ** 20);
      return new XmlParts(zip, entries, maxUnpackedBytes);
    } catch (error) {
      throw asRefusal(error);
    }
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  async read(path: string, listener: XmlListener): Promise<void> {
    const steps = this.readInSteps(path, listener);
    while (!(await steps.next()).done);
  }

  /** Pauses after each piece, so that the caller can take what its listener has gathered, or stop. */
  async *readInSteps(path: string, listener: XmlListener): AsyncGenerator<void> {
    const parser = new SaxesParser({ position: false, xmlns: false });
    let depth = 0;
    let sinceTag = 0;
    parser.on('opentag', (tag) => {
      if (++depth > MAX_DEPTH) throw new Error('Nested too deeply.');
      sinceTag = 0;
      listener.open(localName(tag.name), tag.attributes);
    });
    parser.on('closetag', (tag) => {
      depth--;
      listener.close?.(localName(tag.name));
    });
    parser.on('text', (text) => listener.text?.(text));
    parser.on('cdata', (text) => listener.text?.(text));
    try {
      const entry = this.entries.get(path.toLowerCase());
      if (!entry) throw new Error(`${path} is missing.`);
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        this.count(chunk.length);
        if (sinceTag > MAX_BYTES_BETWEEN_TAGS) throw new Error('Too long a text.');
        sinceTag += chunk.length;
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      parser.close();
    } catch (error) {
      throw asRefusal(error);
    }
  }

  /** A sheet is read twice at most, for its header and for its rows, unless many sheets name the same part. */
  private count(bytes: number): void {
    this.unpackedBytes += bytes;
    if (this.unpackedBytes > 2 * this.maxUnpackedBytes) throw tooLarge('unpacked', this.maxUnpackedBytes / 2 ** 20);
  }
}

function localName(name: string): string {
  const colon = name.indexOf(':');
  return colon < 0 ? name : name.slice(colon + 1);
}

function asRefusal(error: unknown): Problem {
  return error instanceof Problem ? error : refusal(fault('damagedWorkbook'));
}
