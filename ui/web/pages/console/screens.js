// The screens, and what each shows.

import { find, setAttribute, setOptions, setText } from '../public/dom.js';
import { command } from './api.js';
import { bindControl } from './control.js';
import { createRows } from './rows.js';
import { VIEW_OPTIONS } from './views.js';

/** @typedef {import('./api.js').Screen} Screen */

/** @type {Record<string, string>} */
const STATES = { starting: 'Starting', on: 'On', fault: 'Not working', closed: 'Closed' };

/** @param {HTMLElement} row @param {Screen} first @returns {(now: Screen) => void} */
function setUp(row, { name: screen, view: firstView }) {
  const menu = find('select', HTMLSelectElement, row);
  const detail = find('.detail', HTMLElement, row);
  const setView = bindControl(menu, view => command('view', { screen, view }));

  find('.name', HTMLElement, row).textContent = screen;
  menu.setAttribute('aria-label', `View of ${screen}`);
  setOptions(menu, VIEW_OPTIONS, firstView);
  return now => {
    setText(detail, `${STATES[now.state] || now.state} · ${now.output}`);
    setAttribute(detail, 'data-tone', now.state === 'fault' ? 'bad' : '');
    setView(now.view);
  };
}

export const showScreens = createRows('#screens', '#screen-row', screen => screen.name, setUp);
