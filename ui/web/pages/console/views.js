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

export const VIEW_OPTIONS = [
  ['room', 'Room layout'],
  ['quad', 'Quad'],
  ['auto', 'Auto'],
  ['speaker', 'Speaker'],
  ['sequence', 'Sequence'],
  ...seatOptions(MOST_SEATS),
];
