// The server to compare with: no framework, no login, no checks, no log, and prepared statements written by hand.
import { createServer } from 'node:http';
import pg from 'pg';
import { answers } from './bare-statements.js';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10, options: '-c jit=off' });

createServer((request, response) => {
  let body = '';
  request.on('data', (chunk) => (body += chunk));
  request.on('end', () => {
    const name = request.url ?? '';
    const answer = answers.get(name);
    if (!answer) return void response.writeHead(404, { 'content-length': 0 }).end();
    const { id } = JSON.parse(body) as { id: number };
    pool.query({ name, text: answer.sql, values: [id], rowMode: 'array' }, (error, result) => {
      const json = error ? JSON.stringify(error.message) : answer.json(result.rows, id);
      const headers = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(json) };
      response.writeHead(error ? 500 : 200, headers).end(json);
    });
  });
}).listen(Number(process.env.PORT), '127.0.0.1');
