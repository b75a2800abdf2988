// Requests to the room, and the shape of what it answers.

import { find, messageOf } from '../public/dom.js';

/**
 * @typedef {object} Station
 * @property {string} name
 * @property {string} kind
 * @property {boolean} joined
 * @property {number} seat 0 for none
 * @property {boolean} camera
 * @property {boolean} signal
 * @property {boolean} muted
 * @property {boolean} talking
 * @property {number} level in dBFS
 * @property {number} volume in dB
 */
/** @typedef {{ name: string, output: string, view: string, state: string }} Screen */
/** @typedef {{ call: number, name: string, address: string, state: string }} Call */
/**
 * @typedef {object} State
 * @property {boolean} meeting
 * @property {boolean} locked
 * @property {boolean} recording
 * @property {string} layout
 * @property {Station[]} stations
 * @property {Screen[]} screens
 * @property {string} [url] of the join page
 * @property {string} [phone] absent if the room has no line
 * @property {string} [registration]
 * @property {Call[]} [calls]
 */
/** @typedef {{ event: string, time: string } & Record<string, any>} RoomEvent */

export const API = '/api/v1/';

const PATIENCE_MS = 15000;
const TOAST_MS = 8000;

let toastTimer = 0;

/**
 * Rejects with the room's own words if it refuses, and goes to the login page if it asks for that.
 * @param {string} path @param {RequestInit} [options]
 */
export async function request(path, options) {
  const giveUp = new AbortController();

  setTimeout(() => giveUp.abort(), PATIENCE_MS);

  const response = await fetch(path, { cache: 'no-store', signal: giveUp.signal, ...options })
    .catch(() => {
      throw new Error('The room does not answer.');
    });

  if (response.status === 401) location.replace('/login');
  if (!response.ok) {
    const reply = await response.json().catch(() => ({}));

    throw new Error(reply.error || `The room answered ${response.status}.`);
  }
  return response;
}

/** @param {string} text */
function toast(text) {
  const element = find('#toast', HTMLElement);

  element.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.textContent = ''), TOAST_MS);
}

/**
 * Tells the user why if it fails, and the caller whether it worked.
 * @param {string} path @param {object} body
 */
export async function post(path, body = {}) {
  const headers = { 'Content-Type': 'application/json' };

  try {
    await request(path, { method: 'POST', headers, body: JSON.stringify(body) });
    toast('');
    return true;
  } catch (error) {
    toast(messageOf(error));
    return false;
  }
}

/** @param {string} name @param {object} [parameters] */
export function command(name, parameters) {
  return post(API + name, parameters);
}
