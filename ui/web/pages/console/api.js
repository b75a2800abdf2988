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
 * @typedef {object} Sensor A camera, as the alarm sees it.
 * @property {string} station
 * @property {boolean} alarm
 * @property {string | null} cause
 * @property {boolean} lost
 * @property {boolean} covered
 * @property {boolean} motion
 * @property {boolean} held
 * @property {number} activity in per cent
 * @property {number} threshold
 * @property {number} area in per cent
 * @property {string} mask
 * @property {boolean} tuned
 */
/**
 * @typedef {{ state: string, 'seconds-left': number, problem?: string, cameras: Sensor[] }} Alarm
 */
/** @typedef {{ state: string, number: string | null }} Calls The alarm's. */
/**
 * @typedef {object} Head What moves a camera.
 * @property {string} station
 * @property {string | null} reason for its fault
 * @property {string} move
 * @property {boolean} moving
 * @property {string[]} moves
 * @property {number} presets
 * @property {string | null} operator
 */
/** @typedef {{ station: string, clipping: boolean, 'by-hand': boolean }} Clipper */
/** @typedef {{ station: string, name: string | null, time: string, mono: boolean }} Held */
/**
 * @typedef {object} Room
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
 * @property {string[]} watched the stations whose cameras can be seen without joining
 * @property {Alarm} [alarm]
 * @property {Head[]} [pan]
 * @property {{ cameras: Clipper[] }} [archive]
 * @property {{ held: Held[] }} [stills]
 */
/** @typedef {Room & { 'alarm-calls'?: Calls }} State */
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

/** @param {string} text @param {string} [tone] */
export function toast(text, tone = 'bad') {
  const element = find('#toast', HTMLElement);

  // An open dialog is in front of all that is not in it.
  const front = document.querySelector('dialog[open]') || document.body;

  if (element.parentNode !== front) front.append(element);
  element.textContent = text;
  element.dataset.tone = tone;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.textContent = ''), TOAST_MS);
}

/** @param {string} path @param {object} body @returns {Promise<Record<string, any>>} */
async function send(path, body) {
  const headers = { 'Content-Type': 'application/json' };
  const response = await request(path, { method: 'POST', headers, body: JSON.stringify(body) });

  return response.status === 204 ? {} : response.json();
}

/**
 * Gives the reply. If it fails, tells the user why, and gives null.
 * @param {string} path @param {object} body
 */
export async function post(path, body = {}) {
  try {
    const reply = await send(path, body);

    toast('');
    return reply;
  } catch (error) {
    toast(messageOf(error));
    return null;
  }
}

/** @param {string} name @param {object} [parameters] */
export function command(name, parameters) {
  return post(API + name, parameters);
}

/**
 * A command that the user did not give.
 * @param {string} name @param {object} parameters
 */
export function ask(name, parameters = {}) {
  return send(API + name, parameters);
}

/** @param {string} station @param {number} width */
export function cameraUrl(station, width) {
  return `${API}camera.jpg?station=${encodeURIComponent(station)}&width=${width}`;
}

/** @param {string} name */
export function stillUrl(name) {
  return `${API}stills/${encodeURIComponent(name)}`;
}
