// The room's events in plain words.

/** @typedef {import('./api.js').RoomEvent} RoomEvent */

/** @param {RoomEvent} event */
function culprit({ station, screen, still, part }) {
  const owner = station || screen || still;

  return owner && part ? `${owner} (${part})` : owner || `The ${part || 'room'}`;
}

/** @param {RoomEvent} event */
function caller({ name, address }) {
  return name || address || 'someone';
}

/** @param {RoomEvent} event */
function fileName({ file }) {
  return file.slice(file.lastIndexOf('/') + 1);
}

/** @param {string | number} view */
function viewName(view) {
  if (String(view).includes(':')) return `the ${String(view).replace(':', ' ')}`;
  return Number(view) ? `seat ${view}` : `the ${view} view`;
}

/**
 * Why a camera raises the alarm.
 * @param {Record<string, any>} report
 */
export function describeCause({ station, cause }) {
  return cause === 'motion' ? `Motion at ${station}.` : `The camera of ${station} is ${cause}.`;
}

/** @param {RoomEvent} event @param {string} sentence */
function perhapsRestored({ restored }, sentence) {
  return restored ? `${sentence} (From before the restart.)` : sentence;
}

/**
 * An empty sentence leaves the event out.
 * @type {Record<string, (event: RoomEvent) => string>}
 */
const SENTENCES = {
  'ready': () => 'The room started.',
  'reload': () => 'The room file was read again.',
  'stop': () => 'The room stopped.',
  'start': () => 'The meeting began.',
  'end': () => 'The meeting ended.',
  'join': e => `${e.station} joined${e.seat ? ` in seat ${e.seat}` : ''}.`,
  'leave': e => `${e.station} left.`,
  'seat': e => (e.seat ? `${e.station} moved to seat ${e.seat}.` : `${e.station} has no seat.`),
  'mute': e => `${e.station} was ${e.on ? 'muted' : 'unmuted'}.`,
  'volume': e => `${e.station} is heard at ${e.db} dB.`,
  'listen': e => `${e.station} hears the others at ${e.db} dB.`,
  'view': e => `${e.station} asked to watch ${viewName(e.watch || 'room')}.`,
  'camera': e => `${e.station} asked for camera control.`,
  'capture': e => `The microphone of ${e.station} was adjusted.`,
  'lock': e => `The meeting was ${e.on ? 'locked' : 'unlocked'}.`,
  'layout': e => `The layout is now ${e.layout}.`,
  'show': e => `${e.screen} shows ${viewName(e.view)}.`,
  'wrong-code': e => `A wrong code came from ${e.station || caller(e)}` +
    (e.pause ? `, who must wait ${e.pause} s.` : '.'),
  'wrong-login': e => `A wrong password came from ${caller(e)}.`,
  'refused': e => `The lock kept ${e.station || caller(e)} out.`,
  'fault': e => `${culprit(e)} failed: ${e.reason}`,
  'recovered': e => `${culprit(e)} works again.`,
  'recording': e => `Recording to ${fileName(e)}.`,
  'recorded': e => `Saved ${fileName(e)}, ${Math.round(e.seconds)} s long.`,
  'call-start': e => `${e.direction === 'out' ? 'Calling' : 'A call came from'} ${caller(e)}.`,
  'call-end': e => `The call with ${caller(e)} ended: ${e.reason}`,
  'call-refused': e => `A call from ${caller(e)} was refused: ${e.reason}`,
  'registered': e => `The line is registered at ${e.registrar}.`,
  'web': e => (e.url ? `Guests can join at ${e.url}` : ''),
  'arming': e => perhapsRestored(e, `The alarm will be armed in ${Math.round(e.delay)} s.`),
  'armed': e => perhapsRestored(e, 'The alarm is armed.'),
  'disarmed': () => 'The alarm was disarmed.',
  'entry': e => `${describeCause(e)} The alarm follows in ${Math.round(e.delay)} s.`,
  'alarm': e => perhapsRestored(e, `Alarm! ${describeCause(e)}`),
  'cleared': () => 'The alarm was cleared.',
  'lost': e => `The camera of ${e.station} is ${e.on ? 'lost' : 'back'}.`,
  'covered': e => `The camera of ${e.station} is ${e.on ? '' : 'no longer '}covered.`,
  'alarm-code': e => `The alarm's code came from ${e.station || caller(e)}.`,
  'acknowledged': e => `The alarm was acknowledged${e.number ? ` by ${e.number}` : ''}.`,
  'unacknowledged': () => 'Nobody acknowledged the alarm, and the calls have ended.',
  'steering': e => `${e.station} ${e.camera ? `steers ${e.camera}` : 'has no camera to steer'}.`,
  'steer-refused': e => `${e.station} could not steer: ${e.reason}`,
  'clipping': e => `A clip of ${e.station} began.`,
  'clipped': e => (e.bytes ? `Archived ${Math.round(e.seconds)} s of ${e.station}.`
    : `A clip of ${e.station} was lost.`),
  'frozen': e => `${e.station} is frozen${e.mono ? ' in monochrome' : ''}.`,
  'live': e => `${e.station} no longer shows a still.`,
  // For a screen, "show" says it.
  'loaded': e => (e.screen ? '' : `${e.station} shows ${e.name}.`),
  'saved': e => `Saved the still ${e.name}.`,
  'printed': e => `Printed ${e.name}.`,
  'motion': () => '',
  'pan': () => '',
  'steer': () => '',
  'talk': () => '',
  'signal': () => '',
};

/** @param {RoomEvent} event */
export function sentenceFor(event) {
  const sentence = SENTENCES[event.event];

  return sentence ? sentence(event) : [event.station, event.event].filter(Boolean).join(': ');
}
