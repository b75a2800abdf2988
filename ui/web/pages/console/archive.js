// The archive: choosing a camera, a day and a page of its timeline.

import { find, isPressed, setOptions, setPressed, setText } from '../public/dom.js';
import { ask } from './api.js';
import { formatCount, formatDay, formatSize } from './formats.js';
import { createLoader } from './listing.js';
import { showTimeline } from './timeline.js';

/** @typedef {{ clips: number, stills: number, bytes: number }} Tally */
/** @typedef {Tally & { station: string }} CameraTally */
/** @typedef {Tally & { day: string }} DayTally */

const PAGE_SIZE = 48;
/** Stills come, and the archive ends its loading, without an event. */
const REFRESH_MS = 10000;
const LOADING_MS = 1000;

const camera = find('#archive-camera', HTMLSelectElement);
const day = find('#archive-day', HTMLSelectElement);
const before = find('#archive-before', HTMLInputElement);
const kinds = [...find('#kinds', HTMLElement).querySelectorAll('button')];
const newer = find('#newer', HTMLButtonElement);
const older = find('#older', HTMLButtonElement);
const notice = find('#archive-notice', HTMLElement);

/**
 * The "after" of each page up to this one, less the first.
 * @type {string[]}
 */
let trail = [];
let next = '';
let isOpen = false;
let timer = 0;

/** @param {Tally} tally */
function describeTally({ clips, stills }) {
  return [clips && formatCount(clips, 'clip'), stills && formatCount(stills, 'still')]
    .filter(Boolean).join(', ') || 'empty';
}

/**
 * The room lists the days of one camera at a time.
 * @param {string[]} stations
 */
async function listDays(stations) {
  /** @type {Map<string, DayTally>} */
  const days = new Map();

  for (const station of stations) {
    for (const tally of (await ask('archive', { station })).days) {
      const { clips = 0, stills = 0 } = days.get(tally.day) || {};

      days.set(tally.day, { ...tally, clips: tally.clips + clips, stills: tally.stills + stills });
    }
  }
  return [...days.values()].sort((one, other) => other.day.localeCompare(one.day));
}

async function load() {
  /** @type {CameraTally[]} */
  const cameras = (await ask('archive')).cameras;
  const names = cameras.map(({ station }) => station);
  const station = names.includes(camera.value) ? camera.value : '';
  const days = await listDays(station ? [station] : names);
  const date = days.some(tally => tally.day === day.value) ? day.value : '';
  const page = await ask('timeline', {
    station: station || undefined,
    day: date || undefined,
    to: (date && before.value) || undefined,
    kind: kinds.find(isPressed)?.value,
    after: trail[trail.length - 1],
    limit: PAGE_SIZE,
  });

  return { cameras, station, days, date, page };
}

/** @param {number} delay */
function refreshAfter(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => (document.hidden ? refreshAfter(delay) : refreshArchive()), delay);
}

/** @param {HTMLSelectElement} menu @param {string[][]} options @param {string} value */
function offer(menu, options, value) {
  const values = [...menu.options].map(option => option.value);
  const onlyCounts = JSON.stringify(values) === JSON.stringify(options.map(([key]) => key));

  // New counts are not worth closing a menu that may be open.
  if (!onlyCounts || menu !== document.activeElement) setOptions(menu, options, value);
}

const reload = createLoader(load, ({ cameras, station, days, date, page }) => {
  /** @type {Record<string, string>} */
  const notices = {
    loading: 'The archive is still being read, so this is not all of it.',
    fault: `Nothing is being archived: ${page.reason}`,
  };
  /** @param {'clips' | 'stills' | 'bytes'} member */
  const sum = member => cameras.reduce((total, tally) => total + tally[member], 0);

  offer(camera, [['', 'All cameras'], ...cameras.map(each => [each.station, each.station])],
    station);
  offer(day, [['', 'All days'],
    ...days.map(tally => [tally.day, `${formatDay(tally.day)} · ${describeTally(tally)}`])], date);
  before.disabled = !date;
  next = page.next || '';
  older.disabled = !next;
  newer.disabled = !trail.length;
  find('#archive-pages', HTMLElement).hidden = !next && !trail.length;
  setText(notice, notices[page.state] || '');
  setText(find('#archive-total', HTMLElement), !sum('bytes') ? '' :
    `${describeTally({ clips: sum('clips'), stills: sum('stills'), bytes: 0 })} · ` +
    formatSize(sum('bytes')));
  showTimeline(page.entries);
  refreshAfter(page.state === 'loading' ? LOADING_MS : REFRESH_MS);
}, message => {
  setText(notice, message);
  refreshAfter(REFRESH_MS);
});

export function refreshArchive() {
  if (isOpen) reload();
}

/** @param {boolean} open */
export function showArchive(open) {
  if (open && !isOpen) reload();
  isOpen = open;
}

/** @param {string[]} to */
function turn(to) {
  trail = to;
  next = '';
  scrollTo(0, 0);
  reload();
}

for (const control of [camera, day, before]) control.addEventListener('change', () => turn([]));
for (const button of kinds) {
  button.addEventListener('click', () => {
    kinds.forEach(each => setPressed(each, each === button));
    turn([]);
  });
}
newer.addEventListener('click', () => turn(trail.slice(0, -1)));
older.addEventListener('click', () => next && turn([...trail, next]));
