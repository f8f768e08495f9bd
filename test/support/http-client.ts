import { request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { request as httpsRequest } from 'node:https';

export interface RequestOptions {
  headers?: Record<string, string>;
  json?: unknown;
  form?: Record<string, string>;
  body?: string | Buffer;
  signal?: AbortSignal;
  /** Another loopback address to come from, such as 127.0.0.2. */
  localAddress?: string;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  /** Parsed, if the answer is JSON. */
  body: ReturnType<typeof JSON.parse>;
}

/** Real HTTP with nothing added: no redirect is followed, no cookie kept, and the path goes as written. */
export class HttpClient {
  constructor(
    readonly url: string,
    readonly headers: Record<string, string> = {},
  ) {}

  with(headers: Record<string, string>) {
    return new HttpClient(this.url, { ...this.headers, ...headers });
  }

  get(path: string, options?: RequestOptions) {
    return this.request('GET', path, options);
  }

  post(path: string, json?: unknown, options?: RequestOptions) {
    return this.request('POST', path, { json, ...options });
  }

  /** The rows of a query that must succeed. */
  async query(query: string, params?: Record<string, unknown>) {
    const answer = await this.post('/api/query', { query, params });
    if (answer.status !== 200) throw new Error(`${query} gave ${answer.text}`);
    return answer.body;
  }

  request(method: string, path: string, options: RequestOptions = {}): Promise<Answer> {
    const [body, type] = encode(options);
    const headers = {
      ...(type && { 'content-type': type }),
      ...(body !== undefined && { 'content-length': Buffer.byteLength(body) }),
      ...this.headers,
      ...options.headers,
    };
    const { signal, localAddress } = options;
    const prefix = new URL(this.url).pathname.replace(/\/$/, '');
    const request = this.url.startsWith('https:') ? httpsRequest : httpRequest;
    return new Promise((resolve, reject) => {
      request(this.url, { method, path: prefix + path, headers, signal, localAddress }, (response) => {
        response
          .toArray()
          .then((chunks) => {
            const bytes = Buffer.concat(chunks);
            const text = bytes.toString();
            const isJson = /[/+]json\b/.test(response.headers['content-type'] ?? '') && text !== '';
            const status = response.statusCode ?? 0;
            resolve({ status, headers: response.headers, bytes, text, body: isJson ? JSON.parse(text) : undefined });
          })
          .catch(reject);
      })
        .on('error', reject)
        .end(body);
    });
  }
}

function encode({ json, form, body }: RequestOptions): [body?: string | Buffer, type?: string] {
  if (form) return [new URLSearchParams(form).toString(), 'application/x-www-form-urlencoded'];
  return json === undefined ? [body] : [JSON.stringify(json), 'application/json'];
}
