// Requests to the server. Every address is relative, and so carries the token.

/** A `status` of 0 says that the server did not answer. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {(id: string, route?: string) => string} */
export const shiftPath = (id, route = "") => `api/shifts/${encodeURIComponent(id)}${route}`;

/**
 * @param {string} method
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {unknown} [body] A file is sent as it is, and anything else as JSON.
 * @returns {Promise<any>}
 */
export async function request(method, path, query = {}, body = undefined) {
  const isFile = body instanceof File;
  let response;
  try {
    response = await fetch(`${path}?${new URLSearchParams(query)}`, {
      method,
      headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? body : JSON.stringify(body),
    });
  } catch {
    const cause = "the server is not answering";
    throw new Refusal(
      0,
      isFile ? `${body.name} could not be read or is too large, or ${cause}` : cause,
    );
  }
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.error);
  return answer;
}
