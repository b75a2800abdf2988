// The room's state and events as they happen, through restarts and lost connections.

import { API, request } from './api.js';

const RETRY_MS = 1000;
const SILENCE_MS = 10000;

/**
 * @param {object} handlers
 * @param {(state: import('./api.js').State) => void} handlers.onState
 * @param {(event: import('./api.js').RoomEvent) => void} handlers.onEvent
 * @param {(online: boolean) => void} handlers.onConnection
 * @returns {(wishes: { levels: boolean, activity: boolean }) => void} Connects, or connects again
 *   if the meters that are wished for have changed.
 */
export function createFeed({ onState, onEvent, onConnection }) {
  /** @type {EventSource | null} */
  let source = null;
  let url = '';
  let timer = 0;

  /** @param {() => void} step @param {number} delay */
  function schedule(step, delay) {
    clearTimeout(timer);
    timer = setTimeout(step, delay);
  }

  function lose() {
    if (source) source.close();
    onConnection(false);
    // A stream does not say why it failed. A request does, if the login has expired.
    schedule(() => request(`${API}state`).then(connect, lose), RETRY_MS);
  }

  // An idle room is silent, but so is one whose power was cut. Starting over tells them apart.
  function expectMore() {
    schedule(connect, SILENCE_MS * 3);
  }

  function connect() {
    if (source) source.close();
    source = new EventSource(url);
    source.addEventListener('open', () => onConnection(true));
    source.addEventListener('error', lose);
    source.addEventListener('message', ({ data }) => onEvent(JSON.parse(data)));
    source.addEventListener('state', ({ data }) => {
      expectMore();
      onState(JSON.parse(data));
    });
    schedule(lose, SILENCE_MS);
  }

  return ({ levels, activity }) => {
    const wanted = `${API}events?levels=${Number(levels)}&activity=${Number(activity)}`;

    if (wanted === url) return;
    url = wanted;
    connect();
  };
}
