// What the room's seats and views are called.

export const QUAD_SEATS = 4;
export const MOST_SEATS = 16;

/**
 * The entries of a menu of seats.
 * @param {number} count
 */
export function seatOptions(count) {
  return Array.from({ length: count }, (_, index) => [`${index + 1}`, `Seat ${index + 1}`]);
}

const VIEW_OPTIONS = [
  ['room', 'Room layout'],
  ['quad', 'Quad'],
  ['auto', 'Auto'],
  ['speaker', 'Speaker'],
  ['sequence', 'Sequence'],
  ...seatOptions(MOST_SEATS),
];

/**
 * The entries of a screen's menu.
 * @param {string[]} views Any of these that are of a camera or a still follow the usual ones.
 */
export function viewOptions(views) {
  const named = [...new Set(views)].filter(view => view.includes(':')).map(view =>
    [view, view.replace(/^camera:/, 'Camera: ').replace(/^still:/, 'Still: ')]);

  return [...VIEW_OPTIONS, ...named];
}
