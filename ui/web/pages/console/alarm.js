// The alarm's state and buttons, which are on every page.

import { find, messageOf, setAttribute, setText } from '../public/dom.js';
import { command, toast } from './api.js';
import { describeCause } from './sentences.js';

/** @typedef {import('./api.js').Alarm} Alarm */

const TICK_MS = 250;
const TITLE = document.title;

const bar = find('#alarm', HTMLElement);
const countdown = find('#countdown', HTMLElement);

let deadline = 0;
let ticker = 0;

function tick() {
  setText(countdown, `${Math.max(0, Math.round((deadline - performance.now()) / 1000))} s`);
}

/**
 * The room tells the time left only when something else changes.
 * @param {number} seconds
 */
function countDown(seconds) {
  clearInterval(ticker);
  countdown.hidden = !seconds;
  if (!seconds) return;
  deadline = performance.now() + seconds * 1000;
  ticker = setInterval(tick, TICK_MS);
  tick();
}

/** @param {import('./api.js').Calls} [calls] */
function describeCalls(calls) {
  if (calls?.state === 'calling') return `Calling ${calls.number}.`;
  if (calls?.state === 'waiting') return 'Nobody has acknowledged yet.';
  if (calls?.state === 'unacknowledged') return 'Nobody acknowledged the calls.';
  return calls?.state === 'acknowledged' ? 'Acknowledged.' : '';
}

/** @param {Alarm} alarm @returns {{ title: string, tone: string, detail: string }} */
function describe({ state, cameras, 'seconds-left': left }) {
  const causes = cameras.filter(camera => camera.alarm).map(describeCause).join(' ');
  const blind = cameras.filter(camera => camera.lost || camera.covered)
    .map(({ station, lost }) => describeCause({ station, cause: lost ? 'lost' : 'covered' }))
    .join(' ');
  const watch = cameras.length === 1 ? '1 camera keeps' : `${cameras.length} cameras keep`;

  if (state === 'alarm') return { title: 'Alarm', tone: 'bad', detail: causes };
  if (state === 'arming') return { title: 'Arming', tone: 'warn', detail: blind || 'Leave now.' };
  if (state === 'disarmed') return { title: 'Disarmed', tone: '', detail: blind };
  if (left) return { title: 'Someone came in', tone: 'warn', detail: 'Disarm now.' };
  return { title: 'Armed', tone: blind ? 'warn' : 'good', detail: blind || `${watch} watch.` };
}

/** @param {Record<string, boolean>} offered By the command of each button. */
function offer(offered) {
  const focused = document.activeElement;

  for (const [name, on] of Object.entries(offered)) find(`#${name}`, HTMLElement).hidden = !on;
  // Not to the next button, which a second press would undo the first with.
  if (focused instanceof HTMLElement && focused.hidden && bar.contains(focused)) bar.focus();
}

/** @param {import('./api.js').State} state */
export function showAlarm({ alarm, 'alarm-calls': calls }) {
  const raised = alarm?.state === 'alarm';

  bar.hidden = !alarm;
  setText(find('title', HTMLElement), raised ? `Alarm! ${TITLE}` : TITLE);
  countDown(alarm?.['seconds-left'] || 0);
  if (!alarm) return;

  const { title, tone, detail } = describe(alarm);

  setAttribute(bar, 'data-level', tone);
  setText(find('#alarm-state', HTMLElement), title);
  setText(find('#alarm-detail', HTMLElement),
    [detail, describeCalls(calls), alarm.problem].filter(Boolean).join(' '));
  offer({
    arm: alarm.state === 'disarmed',
    disarm: alarm.state !== 'disarmed',
    clear: raised,
    acknowledge: ['calling', 'waiting', 'unacknowledged'].includes(calls?.state || ''),
  });
}

for (const button of bar.querySelectorAll('button')) {
  button.addEventListener('click', async () => {
    const reply = await command(button.id);

    if (reply?.warning) toast(messageOf(reply.warning), 'warn');
  });
}
