// Sizes, counts and times in words.

const calendar = new Intl.DateTimeFormat([], { dateStyle: 'medium', timeStyle: 'short' });
const days = new Intl.DateTimeFormat([],
  { weekday: 'short', year: 'numeric', month: 'short', day: 'numeric', timeZone: 'UTC' });

/** @param {number} bytes */
export function formatSize(bytes) {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

/** @param {number} count @param {string} thing */
export function formatCount(count, thing) {
  return `${count.toLocaleString()} ${thing}${count === 1 ? '' : 's'}`;
}

/** @param {number} seconds */
export function formatLength(seconds) {
  const whole = Math.round(seconds);

  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')}`;
}

/**
 * In the browser's zone.
 * @param {string} time
 */
export function formatTime(time) {
  return calendar.format(new Date(time));
}

/** @param {string} day Such as 2026-03-02, which is that day in any zone. */
export function formatDay(day) {
  return days.format(new Date(day));
}
