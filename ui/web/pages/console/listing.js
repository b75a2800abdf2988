// Fetching a list that the room may take a while over, and that may be asked for again meanwhile.

import { messageOf } from '../public/dom.js';

const GATHER_MS = 100;

/**
 * @template Reply
 * @param {() => Promise<Reply>} load
 * @param {(reply: Reply) => void} show Gets only the reply to the latest call.
 * @param {(message: string) => void} [showFailure]
 * @returns {() => void} Loads it. Many calls at once make one request.
 */
export function createLoader(load, show, showFailure = () => {}) {
  let latest = 0;

  return () => {
    const mine = setTimeout(() => load().then(
      reply => mine === latest && show(reply),
      error => mine === latest && showFailure(messageOf(error))), GATHER_MS);

    clearTimeout(latest);
    latest = mine;
  };
}
