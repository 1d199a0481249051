// Calls to the job. The token goes in a header, and so never into a URL or a cookie.

const TOKEN = 'millrace-token';
const PATIENCE_MILLIS = 30_000;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;

export const useToken = token => sessionStorage.setItem(TOKEN, token);

export async function get(path, reviver) {
  const headers = hasToken() ? {Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}`} : {};
  const response = await fetch(path, {headers, signal: AbortSignal.timeout(PATIENCE_MILLIS)});
  const body = JSON.parse(await response.text(), reviver);
  if (!response.ok) throw new Refusal(response.status, body.error);
  return body;
}

/** A reviver that keeps the digits of a number which a double would change, such as a 64-bit id. */
export function exactNumbers(name, value, context) {
  return typeof value === 'number' && context && String(value) !== context.source ? JSON.rawJSON(context.source) : value;
}

export const pause = millis => new Promise(resolve => setTimeout(resolve, millis));
