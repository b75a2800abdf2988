// A motion mask as the room has it: a grid of cells, written as hex digits.

export const COLUMNS = 32;
export const ROWS = 18;

/** @typedef {{ x: number, y: number }} Cell */
/** @typedef {{ x: number, y: number, width: number, height: number }} Box */

/** @param {string} digits May be empty. @returns {boolean[]} Row after row; true is ignored. */
export function readGrid(digits) {
  return Array.from({ length: COLUMNS * ROWS },
    (_, i) => (parseInt(digits[i >> 2] || '0', 16) & (8 >> (i & 3))) !== 0);
}

/** @param {boolean[]} cells */
export function writeGrid(cells) {
  const bits = cells.map(Number).join('');

  return bits.replace(/.{4}/g, four => parseInt(four, 2).toString(16));
}

/** @param {number} x @param {number} y @returns {Cell} The nearest that there is. */
export function cellAt(x, y) {
  return {
    x: Math.min(Math.max(Math.floor(x), 0), COLUMNS - 1),
    y: Math.min(Math.max(Math.floor(y), 0), ROWS - 1),
  };
}

/** @param {Cell} one @param {Cell} other @returns {Box} With both in it. */
export function boxBetween(one, other) {
  return {
    x: Math.min(one.x, other.x),
    y: Math.min(one.y, other.y),
    width: Math.abs(one.x - other.x) + 1,
    height: Math.abs(one.y - other.y) + 1,
  };
}

/** @param {boolean[]} cells @param {Box} box @param {boolean} ignored */
export function fill(cells, { x, y, width, height }, ignored) {
  for (let row = y; row < y + height; row++)
    cells.fill(ignored, row * COLUMNS + x, row * COLUMNS + x + width);
}

/** @param {boolean[]} cells @returns {string} The ignored ones, as an SVG path. */
export function outline(cells) {
  return cells.map((on, i) => (on ? `M${i % COLUMNS} ${Math.floor(i / COLUMNS)}h1v1h-1z` : ''))
    .join('');
}

/** @param {boolean[]} cells */
export function describeGrid(cells) {
  const count = cells.filter(Boolean).length;

  if (count === cells.length) return 'All of the picture is ignored: no motion counts.';
  return count ? `${(100 * count / cells.length).toFixed(1)} % of the picture is ignored.`
    : 'None of the picture is ignored.';
}
