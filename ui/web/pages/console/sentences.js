// The room's events in plain words.

/** @typedef {import('./api.js').RoomEvent} RoomEvent */

/** @param {RoomEvent} event */
function culprit({ station, screen, part }) {
  const owner = station || screen;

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
  return Number(view) ? `seat ${view}` : `the ${view} view`;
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
  'talk': () => '',
  'signal': () => '',
};

/** @param {RoomEvent} event */
export function sentenceFor(event) {
  const sentence = SENTENCES[event.event];

  return sentence ? sentence(event) : [event.station, event.event].filter(Boolean).join(': ');
}
